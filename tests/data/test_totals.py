import numpy as np
import pandas as pd
import pytest

from factordemand import Panel, Store
from factordemand.data.totals import totals_among
from tests.data.economy import economy, total

SHARES = {"labour": 0.4, "materials": 0.6}


def found(*frames):
    return totals_among(Panel.from_frame(pd.concat(frames).round()).rows)


@pytest.mark.parametrize("seed", range(6))
def test_any_sums_are_found_in_rounded_figures_and_nothing_else(seed):
    random = np.random.default_rng(seed)
    codes = [f"i{number:02}" for number in range(30)]
    frame = economy(codes, seed, SHARES)
    sums = {f"i{size}x": sorted(random.choice(codes, size, replace=False)) for size in (1, 2, 9, 24, 30)}
    sums["all"] = sums.pop("i30x")
    sums["a copy"] = sums.pop("i1x")
    totals = found(frame, *(total(frame, code, parts) for code, parts in sums.items()))
    assert {code: sorted(parts) for code, parts in totals.items()} == sums
    assert found(frame) == {}


def test_output_tells_a_total_whose_labour_does_not_add_up_and_whose_parts_start_late():
    frame = economy("abc", shares=SHARES)
    both = total(frame, "X9", ["a", "c"])
    both.loc[both["item"] == "labour", "value"] *= 1.04
    assert found(frame.query("industry != 'c' or period > 1995"), both) == {"X9": ("a", "c")}


def test_a_near_miss_and_a_coincidence_of_small_numbers_are_no_totals():
    frame = economy("abc", shares=SHARES)
    assert found(frame, total(frame, "TOT", ["a", "b"]).assign(value=lambda t: 1.01 * t["value"])) == {}
    small = pd.DataFrame({"industry": list("abc"), "period": 2000, "item": "output", "value": [1, 2, 3]})
    assert found(small) == {}


def test_init_leaves_a_total_out_and_run_warns_of_it(command, tmp_path):
    frame = economy("ab", shares=SHARES)
    pd.concat([frame, total(frame, "X9", ["a", "b"])]).to_csv("accounts.csv", index=False)
    assert "totals of other industries: X9" in command("init accounts.csv")[2]
    assert "2 industries" in command("run study.toml --until check --no-report")[2]
    for keys, warned in (
        ("", ["X9"]),
        ('industries = ["X9"]', []),
        ('merge.industries.M = ["X9", "a"]', ["M"]),
    ):
        (tmp_path / "all.toml").write_text(f'data = "accounts.csv"\n{keys}\n[cobb_douglas]')
        messages = command("run all.toml --until check --no-report")[2]
        assert Store("reports").open().notices.query("topic == 'total'")["industry"].tolist() == warned
        assert ("Total of others" in messages) == bool(warned)
