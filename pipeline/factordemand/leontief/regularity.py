"""A check of any matrix of price elasticities, such as a published one."""

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.leontief.labelled import square


def check_homogeneity(elasticities: pd.DataFrame, *, tolerance: float = 1e-10) -> pd.DataFrame:
    """Each demand's `row_sum`, and whether it `passed`: Σⱼ εᵢⱼ = 0 where only relative prices matter.

    For n elasticities printed to three decimals, rounding calls for a tolerance of n · 0.0005.

    Examples
    --------
    >>> table = pd.DataFrame([[-0.4, 0.4], [0.3, -0.4]], ["power", "oil"], ["power", "oil"])
    >>> check_homogeneity(table, tolerance=0.001)["passed"].tolist()
    [True, False]
    """
    if not tolerance >= 0:
        raise InputError(f"The tolerance is {tolerance}, and it must be zero or positive.")
    inputs, matrix = square(elasticities, "The matrix of elasticities")
    sums = matrix.sum(axis=1)
    rounding = len(inputs) * np.finfo(float).eps * np.abs(matrix).sum(axis=1)
    return pd.DataFrame({"row_sum": sums, "passed": np.abs(sums) <= tolerance + rounding}, inputs)
