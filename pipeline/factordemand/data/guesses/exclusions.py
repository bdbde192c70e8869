"""The industries that a first study is better without."""

import pandas as pd

from factordemand.data.measures import completed
from factordemand.data.names import OUTPUT
from factordemand.data.totals import finest, totals_among


def unfit_industries(rows: pd.DataFrame, with_gaps: tuple[str, ...]) -> dict[str, list[str]]:
    """By cause. Nothing is left out for its faults unless most industries are sound."""
    figures = completed(rows)
    is_output, industry = figures["item"] == OUTPUT, figures["industry"]
    is_positive = (figures["quantity"] > 0) & (is_output | (figures["value"] > 0))
    is_filled = (is_positive & ~is_output).groupby(industry).any()
    if is_output.any():
        is_filled &= (is_positive & is_output).groupby(industry).any()
    codes = list(is_filled.index)
    faulty = {"with gaps": list(with_gaps), "without output or costs": list(is_filled.index[~is_filled])}
    whole = set(codes).difference(*faulty.values())
    if 2 * len(whole) < len(codes):
        faulty, whole = {}, set(codes)
    totals = totals_among(rows)
    kept = finest(totals, whole, figures["value"].groupby(industry).mean())
    overlapping = [code for code in codes if code in whole and code not in kept]
    causes = {
        "totals of other industries": [code for code in overlapping if code in totals],
        "parts of a total that is read": [code for code in overlapping if code not in totals],
    }
    return {cause: names for cause, names in (causes | faulty).items() if names}
