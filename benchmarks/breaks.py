"""How often the search finds a shift, and how often it cries wolf, on synthetic accounts.

python -m benchmarks.breaks [INDUSTRIES] [ACCOUNTS.csv CAPITAL...]

A shift is put at a random period, at least three from either end, with a random sign. Its size is in standard
deviations of the series' own shocks. Given a file of accounts, shifts are also put into those, in standard
deviations of the residuals of its Cobb-Douglas equations.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import factordemand as fd
from factordemand.breaks.finding import find_breaks
from factordemand.data.usable import usable_accounts
from tests.pooling.synthetic import DYNAMICS, panel

SIZES = (3, 5, 7, 10)
SAMPLES = {"40 years": (40, "Y"), "25 years": (25, "Y"), "80 quarters": (80, "Q")}


def found(accounts, item=None, measure="quantity", size=0.0, start=0, end=None):
    """The items and positions that are suspected once a series is shifted from `start` up to `end`."""
    if item:
        factor = np.ones(len(accounts.periods))
        factor[start:end] = np.exp(size)
        accounts = accounts.linked({(measure, item): factor})
    findings = find_breaks(accounts, {}, [], [], search=True, adopt=False)
    return {(one.shift.item, one.shift.position) for one in findings}


def rates(industries, deviations, measures):
    """`deviations` gives, for an industry and a measure, each series' standard deviation."""
    rng, clean = np.random.default_rng(1), [found(accounts) for accounts in industries]

    def trial(accounts, before, kind, size):
        series = deviations(accounts, "quantity" if kind == "outlier" else kind)
        item, start = str(rng.choice(list(series))), int(rng.integers(3, len(accounts.periods) - 3))
        measure, end = "price" if kind == "price" else "quantity", start + 1 if kind == "outlier" else None
        now = found(accounts, item, measure, rng.choice([-1, 1]) * size * series[item], start, end)
        return bool(now - before) if kind == "outlier" else (item, start) in now

    row = {"alarm, no shift": np.mean([bool(one) for one in clean])}
    for kind, size in [*((kind, size) for kind in measures for size in SIZES), ("outlier", 10)]:
        row[f"{kind}, {size} s.d."] = np.mean(
            [trial(*case, kind, size) for case in zip(industries, clean, strict=True)]
        )
    return row


def synthetic(count, periods, frequency):
    accounts = fd.Panel.from_frame(panel(7, industries=count, periods=periods, frequency=frequency)[0])
    root = 1.0 if frequency == "Y" else 0.5
    deviations = {
        "quantity": {item: root * spans[3] for item, spans in DYNAMICS.items()},
        "price": {item: root * (0.08 if item == "energy" else 0.03) for item in DYNAMICS},
        "output": {"output": root * 0.04},
    }
    industries = [usable_accounts(accounts, code) for code in accounts.industries]
    return rates(industries, lambda _, measure: deviations[measure], list(deviations))


def published(file, capital, count):
    accounts = fd.read_panel(file)
    industries = [usable_accounts(accounts, code) for code in accounts.industries]
    start = time.process_time()
    for one in industries:
        found(one)
    searching, start = time.process_time() - start, time.process_time()
    results = fd.cobb_douglas.estimate(accounts, fd.cobb_douglas.CobbDouglasSettings(capital=capital))
    print(
        f"CPU: {searching:.2f} s to search, and {time.process_time() - start:.2f} s to estimate Cobb-Douglas."
    )
    sds = results["equations"].set_index(["industry", "input"])["residual_sd"]
    industries *= -(-count // len(industries))
    return rates(industries, lambda one, _: sds[one.industry].to_dict(), ["quantity"])


def main(count="300", file=None, *capital):
    columns = {name: synthetic(int(count), *sample) for name, sample in SAMPLES.items()}
    if file:
        columns[Path(file).stem] = published(file, capital, int(count))
    print((100 * pd.DataFrame(columns)).to_string(float_format="{:.0f}".format, na_rep=""))


if __name__ == "__main__":
    main(*sys.argv[1:])
