"""The studies that the report is tested on."""

import pandas as pd

from tests.support import ROOT

DATA = ROOT / "data"

TITLE = '</title><script>alert("title")</script> 100% {real}'
INDUSTRIES = {"farms": "<b>R&D_1%</b>", "mills": "../x", "shops": "=1+1"}
ITEMS = {
    "labour": '<img src=x onerror="alert(1)">',
    "energy": r"[\input{x}$#~^",
    "materials": "=SUM(A1)",
    "machinery": "*Ærø 中文",
}


def accounts(file="cobb_douglas.csv"):
    return pd.read_csv(DATA / file, dtype={"period": str})


def every_system(items=None, **keys):
    """A study of all five systems on the three synthetic industries, under other names for their inputs."""
    labour, energy, materials, machinery = ((items or {}).get(name, name) for name in ITEMS)
    return {
        "cobb_douglas": {"capital": [machinery, "buildings"], "buildings": ["buildings"]},
        "ces": {"nesting": [machinery, labour, energy, "buildings", materials]},
        "efficiency": {"input": energy},
        "expenditure": {"goods": [energy, labour, materials]},
        "leontief": {"base": 2000, "lower": {"bought": [energy, materials]}},
        **keys,
    }


def with_a_short_industry(data):
    """Five years are too few for any system."""
    short = data[(data["industry"] == "farms") & (data["period"] > "2019")].assign(industry="kiosks")
    return pd.concat([data, short], ignore_index=True)


def with_hostile_names(data):
    return data.replace({"industry": INDUSTRIES, "item": ITEMS})
