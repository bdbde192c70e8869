"""Synthetic look-alikes of the KLEMS releases, and Finland's workbook."""

import numpy as np
import pandas as pd
import pytest

from factordemand.data import limits, read_panel
from factordemand.data.recognise import recognise
from tests.data.economy import YEARS, assert_holds, economy, total
from tests.data.read_support import read, refusal, write
from tests.support import reference_file

LEAVES = ["AtB", "15t16", "20", "21t22", "E", "50", "51"]
FINEST = economy(LEAVES)
STEMS = {
    "output": "GO",
    "labour": "LAB",
    "capital": "CAP",
    "energy": "IIE",
    "materials": "IIM",
    "services": "IIS",
}
ORDER = ["TOT", "AtB", "D", "15t16", "20", "21t22", "E", "G", "50", "51", "Q"]


def variables():
    """A table for each variable, with totals and an empty industry."""
    totals = {"TOT": LEAVES, "D": LEAVES[1:4], "G": LEAVES[5:]}
    frame = pd.concat([FINEST, *(total(FINEST, code, parts) for code, parts in totals.items())])
    tables = {
        STEMS[item] + suffix: rows.pivot(index="industry", columns="period", values=measure).reindex(ORDER)
        for item, rows in frame.groupby("item")
        for suffix, measure in (("", "value"), ("_QI", "quantity"))
    }
    tables |= {f"II{s}": tables[f"IIE{s}"] + tables[f"IIM{s}"] + tables[f"IIS{s}"] for s in ("", "_QI")}
    return tables | {"VA": tables["GO"] - tables["II"]}


def cells(table):
    return [
        (code, ["" if pd.isna(c) else c for c in row])
        for code, row in zip(table.index, table.to_numpy().tolist(), strict=True)
    ]


def sheet_each(tables, heading="_{year}", keys=("desc", "code")):
    sheets = {
        name: [
            [*keys, *(heading.format(name=name, year=year) for year in YEARS)],
            *([f" Industry {code}", code, *row] for code, row in cells(table)),
        ]
        for name, table in tables.items()
    }
    return {
        "Notes": [["Basic tables"], ["GO", "Gross output"]],
        **sheets,
        "Sheet1": [["x", 2001, 2002], ["y", 1, 2]],
    }


def one_table(tables):
    rows = [
        [name, f"Industry {code}", code, *row] for name, table in tables.items() for code, row in cells(table)
    ]
    return [["Variable", "desc", "code", *(f"_{year}" for year in YEARS)], *rows]


def later_release(tables, countries=("XX",)):
    heading = ["nace_r2_code", "geo_code", "geo_name", "nace_r2_name", "var", *map(str, YEARS)]
    names = {
        name: name if name[:2] in ("LA", "CA") else f"{name}_CP".replace("_QI_CP", "_Q") for name in tables
    }
    return {
        names[name]: [
            heading,
            *(
                [code, geo, f"Land {geo}", f"Industry {code}", names[name], *row]
                for geo in countries
                for code, row in cells(table)
            ),
        ]
        for name, table in tables.items()
    }


def doubled(tables):
    return {name: 2 * table for name, table in tables.items()}


LAYOUTS = {
    "2009.xlsx": sheet_each,
    "2017.xlsx": lambda tables: sheet_each(tables, "{name}{year}"),
    "korea.xlsx": lambda tables: sheet_each(tables, keys=("Industry", "EUKLEMS code")),
    "unnamed.xlsx": lambda tables: sheet_each(tables, "{year}", keys=("", "")),
    "2023.xlsx": later_release,
    "world.xlsx": lambda t: {"Notes": [["Release"]], "DATA_ALT": one_table(doubled(t)), "DATA": one_table(t)},
    "world.csv": one_table,
    "listed twice.csv": lambda tables: one_table(tables) + one_table({"GO": tables["GO"]})[1:],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_finest_industries(tmp_path, name):
    found = recognise(write(tmp_path, LAYOUTS[name](variables()), name))
    assert_holds(found.panel, FINEST)
    assert (found.toml(name), found.capital, found.labels["20"]) == (
        f'data = "{name}"\n',
        ("capital",),
        "Industry 20",
    )
    assert any("totals of other industries: TOT, D, G" in line for line in found.findings)


@pytest.mark.parametrize("form", ["long", "a column each"])
def test_init_maps_the_variables_of_a_table_with_a_row_a_year(tmp_path, form):
    rows = one_table(variables())[1:]
    table = pd.DataFrame(rows, columns=["var", "desc", "code", *YEARS]).melt(
        ["var", "desc", "code"], var_name="year"
    )
    if form != "long":
        table = table.pivot(index=["code", "desc", "year"], columns="var", values="value").reset_index()
    assert_holds(recognise(write(tmp_path, table.to_csv(index=False))).panel, FINEST)


def test_another_sheet_a_total_and_unsplit_inputs_can_be_asked_for(tmp_path):
    path = write(tmp_path, LAYOUTS["world.xlsx"](variables()), "world.xlsx")
    assert "also has KLEMS data on DATA_ALT" in read(path).remarks[0]
    panel = read(path, sheet="DATA_ALT", industries=["D", "20"], select={"variable": ["GO", "II", "LAB"]})
    assert (panel.industries, panel.items) == (("20", "D"), ("labour", "materials", "output"))
    assert panel.rows_of("D").query("item == 'materials'")["value"].tolist() == pytest.approx(
        list(2 * variables()["II"].loc["D"])
    )


def test_a_split_that_covers_few_years_is_not_used(tmp_path):
    tables = variables()
    tables["IIE_QI"].loc[:, :2008] = np.nan
    tables["IIS"].loc[:] = np.nan
    panel = read(write(tmp_path, sheet_each(tables), "k.xlsx"))
    assert (panel.items, len(panel.periods)) == (("capital", "labour", "materials", "output"), len(YEARS))


def test_a_total_stands_in_for_parts_without_capital_services(tmp_path):
    tables = variables()
    tables["CAP_QI"].loc[["15t16", "20", "21t22"]] = np.nan
    tables["CAP_QI"].loc[:, :1993] = np.nan
    panel = read(write(tmp_path, one_table(tables)))
    assert (panel.industries, str(panel.periods[0])) == (("50", "51", "AtB", "D", "E"), "1994")


@pytest.mark.parametrize("nothing", [0.0, "#DIV/0!", "n.a.", "-"])
def test_an_empty_industry_stops_nothing(tmp_path, nothing):
    tables = {name: table.astype(object).fillna(nothing) for name, table in variables().items()}
    assert_holds(read(write(tmp_path, one_table(tables))), FINEST)


@pytest.mark.parametrize("year", [1990, 2000])
def test_an_error_among_figures_is_refused(tmp_path, year):
    tables = {name: table.astype(object) for name, table in variables().items()}
    tables["LAB_QI"].loc["20", year] = "#REF!"
    assert "sheet 'LAB_QI', row 6, column" in refusal(write(tmp_path, sheet_each(tables), "k.xlsx"))


def test_growth_rates_check_sums_and_another_spelling_do_no_harm(tmp_path):
    tables = variables()
    sheets = sheet_each(tables | {"GO_Q": 100 * tables["GO_QI"].diff(axis=1) / tables["GO_QI"]})
    sheets["LAB"][2][1] = "ATB"
    sheets["GO"][1].append(1.5)
    sheets["II_QI"].append(["", "", *[0.5] * len(YEARS)])
    assert_holds(read(write(tmp_path, sheets, "k.xlsx")), FINEST)


def test_a_gap_costs_one_industry_its_shorter_run(tmp_path):
    tables = variables()
    tables["CAP"].loc["E", 1993] = np.nan
    panel = read(write(tmp_path, one_table(tables)))
    assert_holds(panel, FINEST.query("industry != 'E' or period > 1993"))
    assert "costs these industries years: E." in panel.remarks[-1]


def test_several_countries_need_a_choice(tmp_path):
    path = write(tmp_path, later_release(variables(), ("XX", "YY")), "k.xlsx")
    assert '# select.geo_code = "XX"' in recognise(path).toml("k.xlsx")
    assert_holds(read(path, select={"geo_code": "YY"}), FINEST)


def test_the_sheets_together_keep_the_limit_on_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 1000)
    assert "the limit is 1,000" in refusal(write(tmp_path, sheet_each(variables()), "k.xlsx"))


def test_finland_s_workbook_equals_its_tidy_file():
    tidy = pd.read_csv(reference_file("eu_klems/finland.csv"), dtype={"industry": str})
    # The tidy file has four decimals.
    assert_holds(read_panel(reference_file("eu_klems/FI_output_17ii.xlsx")), tidy, rtol=5e-5)
