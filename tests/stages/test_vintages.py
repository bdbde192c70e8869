import numpy as np
import pandas as pd
import pytest

import factordemand as fd
from factordemand.store.digest import CAUSES
from tests.cobb_douglas.synthetic import SHARES, accounts, industry
from tests.stages.support import CES, COBB_DOUGLAS, STUDY, scaled

WHOLE = accounts(["a", "b"])
OLD = WHOLE[WHOLE["period"] <= "2022"]
BOTH = STUDY | {"ces": CES}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@pytest.fixture(scope="module")
def old(store):
    return fd.run(BOTH, data=OLD, store=store, jobs=1)


@pytest.fixture(scope="module")
def rerun(store, old):
    return lambda data, study=None: fd.run(study, data=data, like=old, store=store, jobs=1)


def terms(run):
    return run.table("coefficients").groupby(["industry", "input"])["term"].agg(tuple).to_dict()


def notices(run, kind):
    own = run.table("notices").query("kind == @kind and system == 'cobb_douglas'")
    return set(zip(own["industry"], own["input"], strict=True))


def test_like_keeps_terms_that_a_new_search_would_change(old, rerun, store):
    data = scaled(WHOLE, 1.3, item="labour", industry="a", since="2024")
    kept = rerun(data)
    assert terms(kept) == terms(old) != terms(fd.run(STUDY, data=data, store=store))
    assert kept.parent == old.id
    assert set(kept.table("equations")["last_period"]) == {"2024"}
    assert ("a", "labour") in notices(kept, "newly_failed")
    assert fd.verify(kept, jobs=1).passed


def test_an_equation_that_has_become_unstable_is_searched_again(rerun):
    data = WHOLE.copy()
    rows = (data["industry"] == "b") & (data["item"] == "energy")
    data.loc[rows, "quantity"] *= np.exp(0.02 * 1.12 ** np.arange(40))
    new = rerun(data, STUDY)
    assert ("b", "energy") in notices(new, "searched_again")
    assert new.table("equations")["largest_root"].max() < 1


def test_industries_and_inputs_may_come_and_go(old, rerun):
    a = WHOLE[WHOLE["industry"] == "a"]
    services = scaled(a[a["item"] == "energy"], 1.05, since="2005").assign(item="services")
    new = rerun(pd.concat([a[a["item"] != "buildings"], services, industry("c", 9)]), STUDY)
    assert notices(new, "new") == {("c", ""), ("a", "services")}
    assert notices(new, "dropped") == {("b", ""), ("a", "buildings")}
    changes = fd.compare(old, new, jobs=1)["specifications"].query("system == 'cobb_douglas'")
    by_equation = changes.set_index(["industry", "input"])["change"]
    assert (by_equation["a", "services"], by_equation["b", "labour"]) == ("new", "dropped")


def test_a_run_against_itself_shows_nothing(old):
    assert fd.compare(old, old).is_empty


def test_rebasing_every_quantity_moves_no_slope(old, rerun):
    data = OLD
    for factor, item in enumerate([*SHARES, "output"], 2):
        data = scaled(data, factor / 1.7, item=item, price_too=True)
    comparison = fd.compare(old, rerun(data), jobs=1)
    assert set(comparison["revisions"]["kind"]) == {"rebased"}
    assert not comparison["coefficients"]["slope"].any()
    assert comparison["responses"].empty
    assert "0 series revised, and 12 only rebased" in repr(comparison)


def test_a_planted_revision_is_traced_to_its_series_among_rebased_and_smaller_ones(old, rerun):
    data = scaled(OLD, 1.08, item="energy", industry="b", since="2016", price_too=True)
    data = scaled(data, 1.0001, item="labour", industry="b", since="2020", price_too=True)
    comparison = fd.compare(old, rerun(scaled(data, 3, item="output")), jobs=1)
    top = comparison["revisions"].iloc[0]
    assert top[["industry", "item", "kind", "first_period"]].tolist() == ["b", "energy", "revised", "2016"]
    slopes = comparison["coefficients"].query("slope")
    assert set(slopes["industry"]) == {"b"}
    assert slopes["traced_to"].iloc[0] == "energy"
    np.testing.assert_allclose(slopes["revised_history"], slopes["move"], atol=1e-9)


@pytest.mark.parametrize(
    ("cause", "data", "keys"),
    [
        ("changed_sample", WHOLE, {}),
        ("changed_sample", OLD, {"sample": ["1988", "2020"]}),
        ("changed_settings", OLD, {"share_weight": 0.1}),
    ],
)
def test_a_single_cause_gets_the_whole_move(old, rerun, cause, data, keys):
    moves = fd.compare(old, rerun(data, {"cobb_douglas": COBB_DOUGLAS | keys}), jobs=1)["coefficients"]
    assert len(moves) > 20
    np.testing.assert_allclose(moves[cause], moves["move"], atol=1e-9)


def test_all_four_causes_at_once_equal_runs_made_in_between(old, rerun, store):
    revised = scaled(WHOLE, 1.04, item="labour", since="2015")
    study = {"cobb_douglas": COBB_DOUGLAS | {"kappa": 1.1, "alpha": 0.2}}
    new = fd.run(study, data=revised, store=store)
    steps = [old, rerun(revised.loc[OLD.index], STUDY), rerun(revised, STUDY), rerun(revised, study), new]
    keys = ["industry", "input", "term"]
    moves = fd.compare(old, new, jobs=1)["coefficients"].set_index(keys)
    moves = moves[~moves.index.isin(["share", "kappa", "growth"], level="term")]
    path = [
        run.table("coefficients").set_index(keys)["estimate"].reindex(moves.index).fillna(0) for run in steps
    ]
    for cause, start, end in zip(CAUSES, path, path[1:], strict=False):
        assert moves[cause].abs().max() > 0.01
        np.testing.assert_allclose(moves[cause], end - start, atol=1e-9)
    np.testing.assert_allclose(moves[list(CAUSES[:4])].sum(axis=1), moves["move"], atol=1e-12)


def test_verify_finds_a_result_that_does_not_follow_from_the_data(tmp_path, monkeypatch):
    from factordemand.cobb_douglas import shares

    true_means = shares.geometric_means
    with monkeypatch.context() as patch:
        patch.setattr(shares, "geometric_means", lambda table, weight: true_means(table, weight=weight / 2))
        faulty = fd.run(STUDY, data=OLD, store=tmp_path, jobs=1, until="shares")
    outcome = fd.verify(faulty, jobs=1)
    assert not outcome.passed
    assert "table shares: share differs" in repr(outcome)
