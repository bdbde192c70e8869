import tomllib

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import factordemand as fd
from factordemand.breaks.finding import find_breaks
from factordemand.cli.app import app
from factordemand.data.usable import usable_accounts
from tests.breaks.support import STORE, run, shifted, slopes
from tests.cobb_douglas.synthetic import CAPITAL, industry
from tests.pooling.synthetic import DYNAMICS, panel

CLEAN = industry("a", 4)
BROKEN = shifted(CLEAN, "labour", "2005", 1.15)
STUDY = {"cobb_douglas": {"capital": CAPITAL}}


def found(accounts):
    findings = find_breaks(accounts, {}, [], [], search=True, adopt=False)
    return [
        (one.shift.item, one.shift.measure, str(accounts.periods[one.shift.position])) for one in findings
    ]


def found_in(rows):
    return found(usable_accounts(fd.Panel.from_frame(rows), "a"))


@pytest.mark.parametrize(("frequency", "periods", "length"), [("Y", 35, 1), ("Q", 80, 0.25)])
def test_ten_deviations_are_found_and_clean_industries_left_alone(frequency, periods, length):
    accounts = fd.Panel.from_frame(panel(11, industries=40, periods=periods, frequency=frequency)[0])
    rng, hits, alarms = np.random.default_rng(2), [], []
    for number, code in enumerate(accounts.industries):
        clean, item = usable_accounts(accounts, code), list(DYNAMICS)[number % 5]
        start, size = rng.integers(3, periods - 3), (-1) ** number * 10 * DYNAMICS[item][3] * length**0.5
        broken = clean.linked({("quantity", item): np.exp(size * (np.arange(periods) >= start))})
        hits.append((item, str(clean.periods[start])) in [one[::2] for one in found(broken)])
        alarms.append(bool(found(clean)))
    assert np.mean(hits) >= 0.85 and np.mean(alarms) < 0.1


@pytest.mark.parametrize(
    ("item", "measure", "factor"),
    [
        ("labour", "split", 0.85),
        ("materials", "price", 1.4),
        ("output", "quantity", 1.2),
        ("energy", "quantity", 1e3),
    ],
)
def test_the_search_tells_which_series_broke(item, measure, factor):
    assert found_in(shifted(CLEAN, item, "2011", factor, measure=measure)) == [(item, measure, "2011")]


def test_two_breaks_in_a_series_do_not_hide_each_other():
    assert sorted(one[2] for one in found_in(shifted(BROKEN, "labour", "2016", 0.87))) == ["2005", "2016"]


@pytest.mark.parametrize("last", ["2005", "2006"])
def test_a_passing_shift_is_no_break(last):
    assert found_in(shifted(CLEAN, "labour", "2005", 1.2, last=last)) == []


def test_a_slump_that_the_inputs_follow_is_no_break():
    rows = shifted(CLEAN, "output", "2009", 0.6)
    for item, power in {"labour": 0.8, "energy": 0.6, "materials": 1.1, "machinery": 0.1}.items():
        rows = shifted(rows, item, "2009", 0.6**power)
    assert found_in(rows) == []


def test_suspicion_changes_no_number_and_adopting_is_declaring(tmp_path):
    BROKEN.to_csv(tmp_path / "accounts.csv", index=False)
    study = tmp_path / "study.toml"
    study.write_text(f'data = "accounts.csv"\n[cobb_douglas]\ncapital = {CAPITAL}\n')
    printed = CliRunner().invoke(app, ["run", str(study), "--store", STORE.name, "--jobs", "1"]).stderr
    plain = fd.Store(STORE.name).open("latest")
    assert plain.table("breaks")[["input", "period", "status"]].to_numpy().tolist() == [
        ["labour", "2005", "suspected"]
    ]
    alone = fd.cobb_douglas.estimate(
        fd.Panel.from_frame(BROKEN), fd.cobb_douglas.CobbDouglasSettings(capital=CAPITAL)
    )
    np.testing.assert_allclose(plain.table("coefficients")["estimate"], alone["coefficients"]["estimate"])
    page = (fd.Store(STORE.name).pages(plain.id) / "cobb_douglas-1.html").read_text(encoding="utf-8")
    assert page.count('<path class="event"') == page.count("Suspected break in labour, 2005") == 3

    lines = printed[printed.index("[[breaks]]  #") :].partition("\n\n")[0]
    pasted = run(BROKEN, **tomllib.loads(lines), **STUDY)
    adopted = run(BROKEN, adopt_breaks=True, **STUDY)
    assert [one.table("breaks")["status"].tolist() for one in (pasted, adopted)] == [
        ["declared"],
        ["adopted"],
    ]
    pd.testing.assert_series_equal(slopes(pasted), slopes(adopted))


def test_a_jump_in_the_last_period_is_told_but_not_adopted():
    done = run(shifted(CLEAN, "labour", "2024", 1.2), adopt_breaks=True, **STUDY)
    assert done.table("breaks")["status"].tolist() == ["suspected"]


def test_a_flag_is_a_suspected_break_however_small():
    flags = np.where((CLEAN["item"] == "energy") & (CLEAN["period"] == "1999"), "b", "")
    for adopt, status in ((False, "suspected"), (True, "adopted")):
        table = run(CLEAN.assign(flag=flags), adopt_breaks=adopt, **STUDY).table("breaks")
        assert table[["input", "period", "status", "source"]].to_numpy().tolist() == [
            ["energy", "1999", status, "file"]
        ]


def test_diff_tells_of_a_break_that_a_vintage_brings_and_of_no_other():
    def new(earlier, later):
        runs = (run(rows, cobb_douglas={"inputs": ["labour", "energy"]}) for rows in (earlier, later))
        comparison = fd.compare(*runs, store=STORE.name, jobs=1)
        assert ("Breaks:" in repr(comparison)) == (not comparison["breaks"].empty)
        return comparison["breaks"][["input", "period", "source"]].to_numpy().tolist()

    assert new(CLEAN, shifted(CLEAN, "labour", "2005", 1.3)) == [["labour", "2005", "search"]]
    assert new(CLEAN, shifted(CLEAN, "energy", "2012", 1.08)) == [["energy", "2012", "revision"]]
    assert new(BROKEN, CLEAN) == []
    assert new(BROKEN.query("period < '2024'"), BROKEN) == []
