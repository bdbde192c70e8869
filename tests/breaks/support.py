import tempfile

import numpy as np
import pandas as pd

import factordemand as fd

STORE = tempfile.TemporaryDirectory(prefix="factordemand-")


def shifted(rows, item, first, factor, *, measure="quantity", industry="a", last="9999"):
    """The accounts with a series multiplied from one period on. They hold prices and quantities."""
    periods = rows["period"].astype(str)
    later = (rows["industry"] == industry) & (rows["item"] == item) & (periods >= first) & (periods <= last)
    powers = {"quantity": (1, 0), "price": (0, 1), "split": (1, -1)}[measure]
    quantity, price = (np.where(later, factor**power, 1.0) for power in powers)
    return rows.assign(quantity=rows["quantity"] * quantity, price=rows["price"] * price)


def run(data, **study):
    done = fd.run({"synthetic": True, **study}, data=data, store=STORE.name, jobs=1)
    assert done.failures.empty, done.failures["message"].tolist()
    return done


def slopes(done, table="coefficients"):
    return done.table(table).set_index(["industry", "input", "term"])["estimate"]


def published(rows, item, measure="quantity"):
    series = rows[rows["item"] == item].set_index("period")[measure]
    return series.set_axis(pd.PeriodIndex(series.index, freq="Q" if "Q" in series.index[0] else "Y"))
