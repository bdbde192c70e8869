"""Models of every system, estimated once for all tests: on synthetic data, and on the US accounts."""

import tempfile
import tomllib
from functools import cache

import pandas as pd

import factordemand
from factordemand.demo import ces, cobb_douglas, expenditure, leontief
from tests.support import ROOT, reference_file

NESTING = ["machinery", "labour", "energy", "buildings", "materials"]
CAPITAL = {"capital": ["machinery", "buildings"], "buildings": ["buildings"]}
KAPPAS = {"farms": 1.0, "mills": 1.25, "shops": 0.8}
GOODS = {"goods": ["petrol", "air_travel", "public_transport"], "long_run": ["cars"], "short_run": ["cars"]}

AWKWARD = {"machinery": "<b>R&D_1%</b>", "energy": "=1+1", "materials": "$brændsel$"}
AWKWARD |= {"farms": "../x", "mills": "_ø, 01"}

_STORE = tempfile.TemporaryDirectory(prefix="factordemand-")


def _example(file, **sections):
    return lambda: ({"data": str(ROOT / "data" / file), "synthetic": True, **sections}, None)


def _demo(module, industry):
    def study_and_data():
        economy, system = module.economy(1), module.__name__.rpartition(".")[2]
        study = tomllib.loads(economy.study) | {"synthetic": True}
        own = study[system].pop("industries", {}).get(industry, {})
        study[system] |= own | {"only": None}
        return study | {"industries": [industry]}, economy.accounts

    return study_and_data


def _awkward():
    accounts = pd.read_csv(ROOT / "data" / "cobb_douglas.csv").replace(AWKWARD)
    return {"synthetic": True, "cobb_douglas": {"capital": [AWKWARD["machinery"], "buildings"]}}, accounts


def _us(**sections):
    return lambda: ({"data": str(reference_file("us_klems/release_2023_klebm.csv")), **sections}, None)


SYNTHETIC = {
    "cobb_douglas": _example(
        "cobb_douglas.csv",
        cobb_douglas=CAPITAL | {"industries": {code: {"kappa": kappa} for code, kappa in KAPPAS.items()}},
    ),
    "cobb_douglas, quarterly": _demo(cobb_douglas, "55"),
    "cobb_douglas, awkward names": _awkward,
    "ces": _example("cobb_douglas.csv", ces={"nesting": NESTING, "sigma": {"buildings": 0, "materials": 0}}),
    "ces, a sigma of 1": _example(
        "cobb_douglas.csv", ces={"nesting": NESTING, "sigma": {"labour": 1}, "only": ["mills"]}
    ),
    "ces, host series": _example(
        "cobb_douglas.csv",
        ces={
            "nesting": NESTING,
            "sigma": {"energy": 0.05, "buildings": 0, "materials": 1},
            "only": ["mills"],
        },
        model={"host_series": True},
    ),
    "ces, quarterly": _demo(ces, "ces_c"),
    "expenditure": _example("expenditure.csv", expenditure=GOODS),
    "expenditure, scaled": _example(
        "expenditure.csv", expenditure=GOODS | {"closure": "scale"}, model={"host_series": True}
    ),
    "expenditure, quarterly": _demo(expenditure, "households"),
    "leontief": _demo(leontief, "gl_b"),
}
US = {
    "cobb_douglas, US": _us(cobb_douglas=CAPITAL),
    "ces, US": _us(ces={"nesting": NESTING, "sigma": {"buildings": 0, "materials": 0}}),
    "expenditure, US": _us(expenditure={"goods": ["energy", "labour", "materials"]}),
}


@cache
def estimated(case):
    """The stored run of a case."""
    study, data = (SYNTHETIC | US)[case]()
    return factordemand.run(study, data=data, store=_STORE.name, jobs=1)
