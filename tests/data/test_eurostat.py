"""Synthetic accounts in each of the forms in which Eurostat gives a table."""

import gzip
import itertools
import json
import tomllib

import pytest

import factordemand as fd
from factordemand.data import DataSource, limits, read_panel
from factordemand.data.recognise import recognise
from tests.data.economy import YEARS, assert_holds, economy, total
from tests.data.read_support import as_text, read, refusal, write

FINEST = economy(["A01", "C16", "C17"], shares={"labour": 0.4, "materials": 0.6})
ALL = [FINEST, total(FINEST, "TOTAL", ["A01", "C16", "C17"])]
UNITS = {
    "CP_MEUR": "Current prices, million euro",
    "CP_MNAC": "Current prices, million units of national currency",
    "PYP_MNAC": "Previous year prices, million units of national currency",
    "CLV_PCH_PRE": "Chain linked volumes, percentage change on previous period",
    "THS_HW": "Thousand hours worked",
}
LINES = {
    "P1": "Output",
    "P2": "Intermediate consumption",
    "B1G": "Value added, gross",
    "D1": "Compensation of employees",
    "P51C": "Consumption of fixed capital",
    "SAL_DC": "Employees domestic concept, hours worked",
}
NACE = {"TOTAL": "All NACE activities", "A01": "Crop production", "C16": "Wood", "C17": "Paper"}
FLAGS = {
    ("CP_MNAC", "C16", "P2", 2001): "b",
    ("PYP_MNAC", "C17", "P1", 2005): "bp",
    ("CP_MNAC", "A01", "P1", 2014): "p",
}


def figures():
    found = {}
    for frame in ALL:
        for (code, item), rows in frame.groupby(["industry", "item"]):
            line = {"output": "P1", "materials": "P2", "labour": "D1"}[item]
            rows = rows.set_index("period")
            series = {("CP_MNAC", line): rows["value"], ("CP_MEUR", line): rows["value"] / 7}
            series |= {("CP_MNAC", "B1G"): rows["value"], ("CLV_PCH_PRE", "B1G"): rows["value"] * 0 + 1.5}
            if item == "labour":
                series["THS_HW", "SAL_DC"] = rows["quantity"]
            else:
                series["PYP_MNAC", line] = (
                    rows["quantity"] * (rows["value"] / rows["quantity"]).shift()
                ).dropna()
            found |= {(u, code, line, y): f for (u, line), own in series.items() for y, f in own.items()}
    return found


FIGURES = figures()
KEYS = list(itertools.product(UNITS, NACE, LINES))


def tsv():
    lines = ["freq,unit,nace_r2,na_item,geo\\TIME_PERIOD\t" + "\t".join(f"{year} " for year in YEARS)]
    for key in KEYS:
        cells = [f"{FIGURES.get((*key, year), ':')} {FLAGS.get((*key, year), '')}" for year in YEARS]
        lines.append("\t".join([f"A,{','.join(key)},XX", *cells]))
    return "\r\n".join(lines)


def sdmx():
    heading = "DATAFLOW,LAST UPDATE,freq,unit,nace_r2,na_item,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS"
    rows = [
        ["ESTAT:T(1.0)", "01/01/24 23:00:00", "A", *k[:3], "XX", str(k[3]), f, FLAGS.get(k, ""), ""]
        for k, f in FIGURES.items()
    ]
    return as_text([heading.split(","), *rows])


def sdmx_with_labels():
    heading = (
        "unit;Unit of measure;nace_r2;Classification;na_item;Indicator;TIME_PERIOD;Time;OBS_VALUE;OBS_FLAG"
    )
    rows = [
        [k[0], UNITS[k[0]], k[1], NACE[k[1]], k[2], LINES[k[2]], str(k[3]), "", f, FLAGS.get(k, "")]
        for k, f in FIGURES.items()
    ]
    return as_text([heading.split(";"), *rows], ";")


def jsonstat():
    layout = {"unit": UNITS, "nace_r2": NACE, "na_item": LINES, "time": {str(y): str(y) for y in YEARS}}
    keys = [(*key, year) for key in KEYS for year in YEARS]
    return json.dumps(
        {
            "id": list(layout),
            "size": [len(labels) for labels in layout.values()],
            "dimension": {
                name: {"category": {"index": list(own), "label": own}} for name, own in layout.items()
            },
            "value": {n: FIGURES[key] for n, key in enumerate(keys) if key in FIGURES},
            "status": {n: FLAGS[key] for n, key in enumerate(keys) if key in FLAGS},
        }
    )


def browser():
    """A sheet for each unit and line, with the flags in columns of their own."""
    sheets = {"Summary": [["National accounts by industry"], ["Sheet 1", "Annual"]]}
    for unit, line in dict.fromkeys((key[0], key[2]) for key in FIGURES if key[0] != "CP_MEUR"):
        rows = [
            [
                code,
                label,
                *(
                    c
                    for y in YEARS
                    for k in [(unit, code, line, y)]
                    for c in (FIGURES.get(k, ":"), FLAGS.get(k, ""))
                ),
            ]
            for code, label in NACE.items()
        ]
        sheets[f"Sheet {len(sheets)}"] = [
            ["Data extracted on 01/01/2024 from [ESTAT]"],
            ["Unit of measure", "", UNITS[unit]],
            ["National accounts indicator (ESA 2010)", "", LINES[line]],
            ["TIME", "TIME", *(cell for year in YEARS for cell in (str(year), ""))],
            ["NACE_R2 (Codes)", "NACE_R2 (Labels)"],
            *rows,
            ["Available flags:"],
            ["b", "break in time series"],
        ]
    return sheets


FORMS = {
    "t.tsv": tsv,
    "t.tsv.gz": lambda: gzip.compress(tsv().encode()),
    "t.csv": sdmx,
    "values.csv": lambda: sdmx().replace("OBS_VALUE", "values"),
    "labels.csv": sdmx_with_labels,
    "t.json": jsonstat,
    "t.xlsx": browser,
}


@pytest.mark.parametrize("name", FORMS)
def test_init_finds_the_accounts_and_their_breaks(tmp_path, name):
    found = recognise(write(tmp_path, FORMS[name](), name))
    assert found.to_fill_in == ()
    panel = read_panel(
        *(DataSource(**table) for table in tomllib.loads(found.toml(name))["data"]), directory=tmp_path
    )
    # A chained volume is at the prices of its first year.
    first = FINEST.groupby(["industry", "item"]).transform("first")
    scale = (first["value"] / first["quantity"]).where(FINEST["item"] != "labour", 1.0)
    assert_holds(panel, FINEST.assign(quantity=FINEST["quantity"] * scale))
    assert panel.breaks.astype(str).to_numpy().tolist() == [
        ["C16", "2001", "materials"],
        ["C17", "2005", "output"],
    ]


def test_a_flagged_break_is_told_merged_stored_and_verified(tmp_path):
    panel = recognise(write(tmp_path, tsv())).panel
    study = {"merge": {"industries": {"wood": ["C16", "C17"]}}, "cobb_douglas": {}}
    run = fd.run(study, data=panel, store=tmp_path, until="check")
    told = run.notices.query("topic == 'flagged_break'")
    assert told[["industry", "input"]].to_numpy().tolist() == [["wood", "materials"], ["wood", "output"]]
    assert fd.Panel.from_frame(run.table("data")).breaks.equals(panel.breaks)
    assert fd.verify(run).passed


def test_letters_after_a_figure_are_flags_only_in_eurostat_s_layout(tmp_path):
    keys = {"item": "output", "measure": "value"}
    assert "'5 b' is not a number" in refusal(write(tmp_path, "industry,2010,2011\na,5 b,6\n"), **keys)
    path = write(tmp_path, "unit,industry\\time\t2010\t2011\t2012\nX,a\t5 b\t1.234 e\t: @C\n")
    assert read(path, **keys).rows["value"].tolist() == [5, 1.234]


def test_a_packed_file_keeps_the_limit_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    assert "when unpacked" in refusal(write(tmp_path, gzip.compress(bytes(1_000_000))))
