import json
from dataclasses import replace

import jsonschema
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factordemand.errors import InputError
from factordemand.model.exporters.writing import TARGETS, export
from factordemand.model.expression import Call, Number, Operation, Variable, dlog
from factordemand.model.history import history
from factordemand.model.names import Names
from factordemand.model.printer import Notation, Printer
from factordemand.model.provenance import Provenance
from factordemand.model.scenario import Exogenise, Scenario, Shock
from factordemand.model.serial import model_from_dict, model_to_dict
from factordemand.model.simulation import simulate
from tests.model import blocks
from tests.model.experiments import experiments, legend_of
from tests.model.reading import READERS, Parser

ANNUAL = blocks.model_of(blocks.error_correction(), blocks.paasche(), blocks.budget())
QUARTERLY = blocks.model_of(blocks.error_correction(first="2000Q3", last="2005Q2"))
every_format = pytest.mark.parametrize("format", TARGETS)


def delivered(model, format, folder, **options):
    export(replace(model, provenance=Provenance("abc123", synthetic=True)), format, folder, **options)
    return READERS[format](folder)


def assert_reproduces(read):
    pd.testing.assert_frame_equal(read.solve(), read.bank, rtol=1e-11, atol=1e-13)


@every_format
@pytest.mark.parametrize(
    "model", [blocks.model_of(*ANNUAL.blocks[:2]), blocks.model_of(blocks.budget()), QUARTERLY]
)
def test_the_written_text_solves_as_the_simulator_does(model, format, tmp_path):
    read = delivered(model, format, tmp_path)
    legend = legend_of(tmp_path)
    legend["name"] = legend["name"].str.lower()
    assert sorted(legend["name"]) == sorted(read.bank.columns)
    assert_reproduces(read)
    for title, experiment in experiments(model, legend, read.bank, read.start, read.end).items():
        assert experiment.worst_error(read.solve(experiment.bank)) < 1e-11, title
        if title in ("without add-factors", "under a shock"):
            assert experiment.worst_error(read.bank) > 1e-3, title


@every_format
def test_data_keep_every_bit_and_the_header_names_the_run(format, tmp_path):
    read = delivered(ANNUAL, format, tmp_path)
    assert read.bank["q_labour_a"].tolist() == ANNUAL["A"].data["quantity:labour"].tolist()
    (model_file,) = (path for path in tmp_path.glob("model.*") if path.suffixes[0] not in (".schema", ".gcm"))
    head = model_file.read_text(encoding="utf-8")[:200]
    assert "abc123" in head
    assert ('"synthetic": true' if format == "json" else "synthetic data") in head


@every_format
def test_unequal_samples_solve_over_the_stated_span(format, tmp_path):
    model = blocks.model_of(
        blocks.error_correction("A"),
        blocks.error_correction("late", first="2004"),
        blocks.error_correction("short", last="2016"),
    )
    written = export(model, format, tmp_path)
    assert (str(written.start), str(written.end)) == ("2005", "2019")
    assert "from 2001: late from 2005" in written.notes[1]
    assert written.notes[2] == "Values after 2016 are projected, not data, for: short."
    read = READERS[format](tmp_path)
    assert (read.start, read.end) == ("2005", "2019")
    assert read.bank.loc[:"2003", "q_labour_late"].isna().all()
    assert_reproduces(read)


@every_format
def test_a_scenario_extends_the_databank(format, tmp_path):
    scenario = Scenario(
        until=2008,
        growth={"output": 2},
        exogenise=[Exogenise(input="capital", growth=1, start=2007)],
        shocks=[Shock(variable="output", percent=5)],
    )
    assert "shocks are left out" in export(QUARTERLY, format, tmp_path, scenario=scenario).notes[-2]
    read = READERS[format](tmp_path)
    assert (read.start, read.end) == ("2000q4", "2008q4")
    projected = simulate(QUARTERLY, scenario).paths["A"].reference
    assert read.bank["q_labour_a"].tolist() == projected["quantity:labour"].tolist()
    assert_reproduces(read)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario(until=2019), "`until` after 2019"),
        (Scenario(start=2010, until=2030), "cannot have a `start`"),
    ],
)
def test_a_scenario_cannot_rewrite_the_databanks_history(scenario, message, tmp_path):
    with pytest.raises(InputError, match=message):
        export(ANNUAL, "frml", tmp_path, scenario=scenario)


def test_json_follows_its_schema_and_holds_the_whole_model(tmp_path):
    export(ANNUAL, "json", tmp_path)
    document, schema = (json.loads((tmp_path / n).read_text()) for n in ("model.json", "model.schema.json"))
    jsonschema.validate(document, schema)
    jsonschema.validate(model_to_dict(ANNUAL), schema)
    block = model_from_dict(document)["A"]
    pd.testing.assert_frame_equal(block.data, history(ANNUAL["A"]), check_exact=True)
    pd.testing.assert_frame_equal(block.covariances[0], ANNUAL["A"].covariances[0], check_exact=True)
    document["blocks"][0]["equations"][0]["right"] = {"sqrt": 2}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, schema)


def test_a_formula_is_written_as_in_adam(tmp_path):
    names = Names(
        output="fX{industry}", inputs={"labour": {"quantity": "Hq{industry}", "desired": "Hqw{industry}"}}
    )
    export(QUARTERLY, "frml", tmp_path, names=names)
    text = " ".join((tmp_path / "model.frm").read_text().split())
    assert text.startswith("// Freq: q")
    assert (
        "FRML _SJRD Dlog(HqA) = -0.002 + 0.4*Dlog(fXA) - 0.25*log(HqA(-1)/HqwA(-1)) + 0.03*imp2001Q4"
        " + 0.00001*trend + 0.01*season1 $"
    ) in text


def test_an_unknown_format_or_a_file_for_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'eviews'"):
        export(ANNUAL, "evievs", tmp_path)
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write to"):
        export(ANNUAL, "json", tmp_path / "file")


@every_format
def test_awkward_names_stay_harmless(format, tmp_path):
    shares = {"<b>R&D_1%</b>": 0.2, "=1+1": 0.3, "../x": 0.1, "brændsel på ø": 0.4}
    codes = ["../up", "x $\nFRML _I y = 1 $ _", "=cmd|' /C'!A0", "£;*/ // ✓"]
    model = blocks.model_of(*(blocks.error_correction(code, last="2006", shares=shares) for code in codes))
    folder = tmp_path / "out"
    read = delivered(model, format, folder)
    assert len(read.equations) == 4 * 9
    assert "q_braendsel_paa_oe__up" in read.equations
    assert_reproduces(read)
    assert {path.parent for path in tmp_path.rglob("*") if path.is_file()} == {folder}
    legend = pd.read_csv(folder / "names.csv", dtype=str, keep_default_na=False)
    assert not legend.stack().str.match(r"[=+\-@]").any()
    assert "'=1+1" in set(legend["item"])
    if format != "json":
        assert "<b>" not in next(folder.glob("model.*")).read_text(encoding="utf-8")


def shared_wage(last="2019"):
    one, other = blocks.error_correction("A"), blocks.error_correction("B", last=last, seed=5)
    return blocks.model_of(
        one, replace(other, data=other.data.assign(**{"price:labour": one.data["price:labour"]}))
    )


@pytest.mark.parametrize("last", ["2019", "2015"])
@pytest.mark.parametrize("scenario", [None, Scenario(until=2025, growth={"prices": 2})])
def test_identical_series_can_share_a_name(last, scenario, tmp_path):
    names = Names(inputs={"labour": {"price": "wage"}})
    read = delivered(shared_wage(last), "frml", tmp_path, names=names, scenario=scenario)
    assert [name for name in read.bank if "wage" in name or "p_labour" in name] == ["wage"]
    assert_reproduces(read)


@pytest.mark.parametrize(
    ("format", "names", "message"),
    [
        (
            "frml",
            Names(output="x"),
            r"output in industry A and output in industry B, which differ: .* in 2000",
        ),
        ("frml", Names(quantity="q{item}"), r"Put \{industry\} in its pattern 'q\{item\}'"),
        ("frml", Names(quantity="q{industry}"), r"Put \{item\} in the pattern"),
        ("troll", Names(price="Q_{item}_{industry}"), "quantity:labour in industry A and price:labour"),
        ("frml", Names(price="dq_{item}_{industry}"), "the switch of quantity:labour"),
        ("modelflow", Names(price="q_{item}_{industry}_x"), "the exogenised value of quantity:labour"),
        ("eviews", Names(price="q_{item}_{industry}_0"), "the tool's own copy of quantity:labour"),
        ("json", Names(industries={"B": "a"}), r'under \[names.industries\], set "B"'),
    ],
)
def test_a_collision_says_what_to_set_and_writes_nothing(format, names, message, tmp_path):
    with pytest.raises(InputError, match=message):
        export(shared_wage(), format, tmp_path, names=names)
    assert not list(tmp_path.iterdir())


def test_codes_that_differ_only_in_illegal_characters_can_be_renamed(tmp_path):
    shares = {"r&d": 0.5, "r d": 0.5}
    model = blocks.model_of(*(blocks.error_correction(code, shares=shares) for code in ("31-33", "31.33")))
    with pytest.raises(InputError, match=r'under \[names.inputs."r d"\], set short'):
        export(model, "frml", tmp_path)
    inputs = {"r d": {"short": "other"}}
    with pytest.raises(InputError, match=r'under \[names.industries\], set "31.33"'):
        export(model, "frml", tmp_path, names=Names(inputs=inputs))
    names = Names(inputs=inputs | {"labuor": {"short": "l"}}, industries={"31.33": "man"})
    assert export(model, "frml", tmp_path, names=names).notes[-1].endswith("export: inputs.labuor.")
    assert "q_other_man" in READERS["frml"](tmp_path).equations


@pytest.mark.parametrize(
    ("format", "pattern", "name"),
    [
        ("eviews", "C", "C_"),
        ("troll", "t", "t_"),
        ("frml", "Dlog", "Dlog_"),
        ("modelflow", "konsum", "KONSUM_"),
        ("json", "1{industry}", "v1A"),
        ("json", "Ærø-{input}_{industry}", "Aeroe_A"),
    ],
)
def test_names_are_made_legal_for_the_target(format, pattern, name, tmp_path):
    export(QUARTERLY, format, tmp_path, names=Names(output=pattern))
    assert legend_of(tmp_path).set_index("role").loc["output", "name"] == name


@pytest.mark.parametrize("pattern", ["fX{industri}", "x{", "{industry.__class__}", ""])
def test_a_bad_pattern_is_refused(pattern):
    with pytest.raises(ValueError, match="pattern"):
        Names(output=pattern)


LEAVES = st.sampled_from([Variable("x"), Variable("y", lag=2), dlog(Variable("x") / Variable("y"))])
TREES = st.recursive(
    LEAVES | st.sampled_from([-2.0, -1e-7, 0.1, 3.0]).map(Number),
    lambda trees: st.builds(Operation, st.sampled_from(["+", "-", "*", "/", "**"]), trees, trees),
    max_leaves=8,
)


def level(name, lag):
    return {"x": 1.3, "y": 0.7}[name] ** (1 + lag)


def evaluated(node):
    match node:
        case Operation(operator, left, right):
            ufuncs = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power}
            return ufuncs[operator](evaluated(left), evaluated(right))
        case Call(_, argument):
            return np.log(evaluated(argument))
    return node.value if isinstance(node, Number) else level(node.role, node.lag)


@given(st.lists(TREES, min_size=10, max_size=10))
def test_any_expression_reads_back_with_its_value(trees):
    for tree in trees:
        read = Parser(Printer(Notation(), lambda variable: variable.role).text(tree), "**").parse()
        try:
            with np.errstate(all="raise"):
                value = evaluated(tree)
        except FloatingPointError:
            continue
        assert read(level) == pytest.approx(value, rel=1e-6, abs=1e-9)
