"""A published system, to simulate and to test against."""

import numpy as np
import pandas as pd

from factordemand.expenditure.system import ExpenditureSystem


def adam_transport() -> ExpenditureSystem:
    """ADAM's choice between petrol and public transport, with the car stock `cars` in the short run.

    The coefficients are Statistics Denmark's, from RHM29502 as given in box 1 of the model group's paper on
    the budget restriction. As there, efficiency has opposite signs in the short and the long run.

    Examples
    --------
    >>> len(adam_transport().goods)
    2
    """
    sigma, delta = 0.604368, 0.382311
    goods = ["petrol", "public_transport"]
    return ExpenditureSystem(
        alpha=pd.Series(sigma * np.log([delta, 1 - delta]), goods),
        sigma=sigma,
        short_price=-0.256071,
        speed=0.330319,
        short_run=pd.DataFrame({"cars": [0.8, -0.551699]}, goods),
        efficiency_sign=1,
    )
