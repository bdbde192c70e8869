"""MSG-4E's elasticities for 1983: Bye and Frenger (1987), Statistics Norway, part IV, tables 1 and 2."""

from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from factordemand.leontief import check_homogeneity, net_elasticities

TABLE_1, TABLE_2 = (
    pd.read_csv(Path(__file__).parent / "published" / f"table_{n}.csv", index_col="sector") for n in (1, 2)
)
USE_BOTH_GOODS = [11, 16, 17, 18, 26, 27, 28, 31, 34, 37, 43, 45, 50, 55, 74, 79, 84]
PRINTED_TO_TWO_DECIMALS = 37


def matrix(row, prefix, inputs):
    return pd.DataFrame([[row[prefix + i + j] for j in inputs] for i in inputs], list(inputs), list(inputs))


def test_the_homogeneity_check_flags_the_labour_rows_of_table_1():
    checks = pd.concat(
        {s: check_homogeneity(matrix(row, "E", "MULK"), tolerance=0.002) for s, row in TABLE_1.iterrows()}
    )
    passed, sums = checks["passed"].unstack(), checks["row_sum"].unstack()
    assert passed[["U", "K"]].all(axis=None)
    assert list(passed.index[~passed["M"]]) == [37, 74]
    # Sectors 28 and 40 have next to no substitution for labour, and so nothing to add up.
    assert list(passed.index[passed["L"]]) == [28, 40]
    assert sums["L"].max() == pytest.approx(0.968)


@pytest.mark.parametrize("sector", USE_BOTH_GOODS)
def test_the_net_elasticities_of_table_2_follow_from_the_gross_ones(sector):
    """The shares are not printed. One net elasticity gives them, and the other three must follow."""
    row, own = TABLE_2.loc[sector], TABLE_1.loc[sector, "EUU"]
    share = (row["epsilonEE"] - row["etaEE"]) / own if own else 0.5
    assert 0 < share < 1
    net = net_elasticities(matrix(row, "eta", "EF"), own, {"E": share, "F": 1 - share})
    # Up to five rounded figures meet in one element.
    rounding = 0.0025 if sector != PRINTED_TO_TWO_DECIMALS else 0.012
    assert_allclose(net, matrix(row, "epsilon", "EF"), atol=rounding)
