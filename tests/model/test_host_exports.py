"""The exports of user costs and host series, ADAM's preset, and what TROLL and EViews need."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from factordemand.model.exporters.writing import TARGETS
from tests.model.every_system import SECTIONS, run_of
from tests.model.experiments import legend_of
from tests.model.reading import READERS
from tests.model.test_user_cost import costed

SCENARIO = {"until": 2028, "growth": {"output": 3, "prices": 2}}
ADAM = {"preset": "adam", "industries": {"a": "nz"}}
PRODUCERS = [name for name in SECTIONS if not name.startswith("expenditure")]


def delivered(run, format, folder, **options):
    fd.export(run, format, folder, scenario=SCENARIO, **options)
    read = READERS[format](folder)
    read.start = "2022"
    return read


def assert_solves_to(path, solved, folder):
    rows = legend_of(folder).query("kind == 'endogenous' and role not in ('desired_ratio', 'price_index')")
    assert {"expected_inflation", "long_run_unit_cost", "capacity", "value_added"} <= set(rows["role"])
    for row in rows.itertuples():
        key = f"{row.role}:{row.item}".rstrip(":")
        assert_allclose(
            solved.loc["2022":, row.name.lower()], path.loc["2022":, key], 1e-9, 1e-12, err_msg=key
        )


@pytest.mark.parametrize(
    ("name", "format"),
    dict.fromkeys([*((name, "frml") for name in PRODUCERS), *(("ces", f) for f in TARGETS)]),
)
@pytest.mark.parametrize("options", [{"host_series": True}, {"names": ADAM}], ids=["plain", "adam"])
def test_an_export_answers_interest_and_tax_as_the_simulator_does(options, name, format, tmp_path):
    read = delivered(costed(name), format, tmp_path, **options)
    named = legend_of(tmp_path).query("kind == 'exogenous'").set_index("role")["name"].str.lower()
    read.bank.loc["2025":, [named["interest"], named["tax"]]] += 0.01
    shocks = [{"variable": rate, "points": 1} for rate in ("interest", "tax")]
    paths = fd.simulate(costed(name), SCENARIO | {"shocks": shocks}, host_series=True).paths["a"]
    assert_solves_to(paths.shocked, read.solve(), tmp_path)


def test_the_adam_preset_has_that_models_names_and_forms(tmp_path):
    read = delivered(costed("ces"), "frml", tmp_path, names=ADAM)
    text = re.sub(r"\s+", " ", (tmp_path / "model.frm").read_text())
    formulas = {left: (code, right) for code, left, right in re.findall(r"FRML (\S+) (\S+) = (.*?) \$", text)}
    code, right = formulas["log(fKnmnzw)"]
    assert code == "_DJRD" and re.fullmatch(r"-?[\d.]+ \+ log\(fKnmnzwx\) \+ log\(fXnz\)", right)
    assert formulas["log(fKnmnzwx)"][1].startswith("-log(dtknz)")
    code, right = formulas["Dlog(fKnmnz)"]
    assert code == "_SJRD" and "Dlog(fKnmnzwx)" in right and right.endswith("+ gfknmnz")
    assert "normal" not in " ".join(read.bank)
    assert formulas["fImnz"][1] == "(fKnmnz - (1 - bfinvmnz)*fKnmnz(-1))*(pknmnz(-1)/pimnz(-1))*kfimnz"
    assert formulas["pwnzw"][1] == "(uimnz*fKnmnzw + lnz*Hqnzw + pvenz*fVenzw + pvmnz*fVmnzw + Spznz)/fXnz"
    assert {"pklnz", "pklenz", "pklemnz"} <= set(formulas)
    read.bank.loc["2025":, "jrfknmnzw"] = 0.1
    change = read.solve() / read.bank
    assert change.at["2025", "fknmnzw"] == pytest.approx(1.1) and change.at["2028", "fknmnz"] > 1.01


def test_stated_names_come_before_the_preset(tmp_path):
    names = {"output": "y{industry}", "inputs": {"energy": {"stands_for": "buildings", "price": "own"}}}
    fd.export(run_of("ces", "Y"), "frml", tmp_path, names=names, preset="adam")
    assert {"ya", "fKnba", "own", "fKnma"} <= set(legend_of(tmp_path)["name"])


@pytest.mark.parametrize("format", ["troll", "eviews"])
@pytest.mark.parametrize("empty", [np.nan, 0.0])
def test_the_exogenised_value_is_not_needed_while_its_switch_is_off(format, empty, tmp_path):
    read = delivered(run_of("cobb_douglas", "Y"), format, tmp_path)
    emptied = read.bank.assign(**{name: empty for name in read.bank if name.endswith("_x")})
    assert_allclose(read.solve(emptied)["q_labour_a"], read.bank["q_labour_a"])


@pytest.mark.parametrize("format", ["troll", "eviews"])
def test_a_name_of_more_than_24_characters_gets_a_warning(format, tmp_path):
    def warned(length):
        names = {"output": "x" * length}
        notes = fd.export(run_of("cobb_douglas", "Y"), format, tmp_path, names=names).notes
        return any("more than 24" in note and "x" * length in note for note in notes)

    assert warned(25) and not warned(24)
