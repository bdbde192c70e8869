"""Estimates beside a known truth."""

import pandas as pd

from factordemand.report.systems import report_of
from factordemand.store.parameters import KEYS, beside_truth


def test_only_a_system_that_searches_has_left_a_term_out():
    row = {"industry": ["a"], "input": "labour"}
    estimated = pd.DataFrame(row | {"term": "const", "estimate": 1.0, "std_error": 0.1})
    tables = {
        "coefficients": estimated,
        "shares": pd.DataFrame(row | {"share": 1.0, "kind": "variable"}),
        "long_run": pd.DataFrame(row).assign(kappa=1, kappa_std_error=0, growth=0, growth_std_error=0),
        "ces_coefficients": estimated,
    }
    known = [("cobb_douglas", "a", "labour", "dx_1", 0.2), ("ces", "a", "labour", "no_such_term", 0.2)]
    table = beside_truth(pd.DataFrame(known, columns=[*KEYS, "value"]), ["cobb_douglas", "ces"], tables)
    assert table[["system", "estimate", "method"]].to_numpy().tolist() == [["cobb_douglas", 0, "left out"]]


def test_leontiefs_scale_is_not_summed_up_with_its_matrix():
    term = report_of("leontief").truth_term
    assert term({"input": "labour", "term": "energy"}) == "b"
    assert term({"input": "", "term": "scale"}) == "scale"
