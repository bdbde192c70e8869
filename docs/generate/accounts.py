"""Writes the tutorial's synthetic accounts to data/: python -m docs.generate.accounts

Twelve industries adjust towards Cobb-Douglas demands with constant returns, each at speeds of its own.
"""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from factordemand.data import user_cost

DATA = Path(__file__).parents[2] / "data"
INDUSTRIES = {
    "A": "Farming",
    "10-12": "Food",
    "16-18": "Wood and paper",
    "20-21": "Chemicals",
    "24-25": "Metals",
    "28": "Machinery",
    "F": "Construction",
    "G": "Trade",
    "H": "Transport",
    "I": "Hotels and restaurants",
    "J": "Information",
    "M-N": "Business services",
}
# By input: its mean cost share, the coefficients of the gap, of output and of its price, and its noise.
INPUTS = pd.DataFrame(
    {
        "CAP": [0.15, -0.12, 0.10, -0.05, 0.006],
        "LAB": [0.30, -0.30, 0.50, -0.30, 0.010],
        "IIE": [0.05, -0.30, 0.70, -0.35, 0.025],
        "IIM": [0.30, -0.45, 1.00, -0.50, 0.012],
        "IIS": [0.20, -0.35, 0.80, -0.40, 0.015],
    },
    index=["share", "gap", "output", "price", "noise"],
)
YEARS = pd.period_range("1970", "2023", freq="Y")
FIRST, BASE = "1985", "2015"


def _persistent(rng, persistence, shock):
    path = shock * rng.standard_normal(len(YEARS))
    for t in range(1, len(path)):
        path[t] += persistence * path[t - 1]
    return pd.Series(path, YEARS)


def _index(growth):
    return np.exp(growth.cumsum() - growth.cumsum()[BASE])


def _industry(rng, prices):
    """Quantities and values, a column a variable."""
    shares = INPUTS.loc["share"] * rng.lognormal(0, 0.25, INPUTS.shape[1])
    shares /= shares.sum()
    p = np.log(prices)
    x = np.log(rng.uniform(5e3, 4e4) * _index(rng.uniform(0.015, 0.03) + _persistent(rng, 0.3, 0.03)))
    z = x - rng.uniform(0.003, 0.012) * (YEARS.year - int(BASE)) - p.loc[BASE] @ shares
    v = pd.DataFrame(index=YEARS)
    for name, truth in INPUTS.items():
        # Capital comes first, and the variable inputs take it as given.
        among = shares if name == "CAP" else shares.drop("CAP")
        relative = p[name] - p[among.index] @ among / among.sum()
        in_place = 0 if name == "CAP" else shares["CAP"] * (v["CAP"] - np.log(shares["CAP"]))
        target = np.log(shares[name]) + (z - in_place) / among.sum() - relative
        push = truth["output"] * x.diff() + truth["price"] * relative.diff()
        push += target.diff().mean() - push.mean() + _persistent(rng, 0, truth["noise"])
        path, speed = target.to_numpy(copy=True), truth["gap"] * rng.lognormal(0, 0.2)
        for t in range(1, len(path)):
            path[t] = path[t - 1] + speed * (path[t - 1] - target.iloc[t - 1]) + push.iloc[t]
        v[name] = path
    values = np.exp(v) * prices
    return np.exp(v).assign(GO=np.exp(x)), values.assign(GO=values.sum(axis=1))


def _write_workbook(name, quantities, values, last):
    with pd.ExcelWriter(DATA / name, engine="xlsxwriter") as book:
        book.book.set_properties({"created": datetime(2024, 1, 1)})
        notes = pd.DataFrame(["Synthetic accounts in the layout of EU KLEMS. No figure is real."])
        notes.to_excel(book, sheet_name="Notes", header=False, index=False)
        for variable in ("GO", *INPUTS):
            value, quantity = (table[variable].unstack(0).loc[FIRST:last] for table in (values, quantities))
            sheets = {
                variable: value.assign(TOT=value.sum(axis=1)).round(1),
                f"{variable}_QI": (100 * quantity / quantity.loc[BASE]).round(2),
            }
            for sheet, figures in sheets.items():
                names = {
                    code: label for code, label in {"TOT": "Total", **INDUSTRIES}.items() if code in figures
                }
                rows = figures[list(names)].rename(index=lambda year, sheet=sheet: f"{sheet}{year}").T
                rows.insert(0, "code", list(names))
                rows.insert(0, "desc", list(names.values()))
                rows.to_excel(book, sheet_name=sheet, index=False)


def main():
    rng = np.random.default_rng(1)
    interest = (0.05 + _persistent(rng, 0.8, 0.005)).round(4)
    investment = _index(0.02 + _persistent(rng, 0.5, 0.006)).round(4)
    cost = user_cost(investment, interest=interest, depreciation=0.08, tax=0.22, persistence=0.8)
    inflation = {"LAB": (0.04, 0.012), "IIE": (0.025, 0.08), "IIM": (0.02, 0.025), "IIS": (0.025, 0.012)}
    prices = pd.DataFrame(
        {name: _index(mean + _persistent(rng, 0.2, sd)) for name, (mean, sd) in inflation.items()}
    )
    prices["CAP"] = cost.reindex(YEARS).bfill()
    made = {code: _industry(rng, prices) for code in INDUSTRIES}
    quantities, values = (pd.concat({code: pair[i] for code, pair in made.items()}) for i in (0, 1))

    def shift(code, variable, first, factor):
        for table in (quantities, values):
            table.loc[[(code, year) for year in YEARS[first <= YEARS]], variable] *= factor

    shift("H", "LAB", "2008", 1.15)  # The break, which both vintages have.
    _write_workbook("synthetic_klems_2023.xlsx", quantities, values, "2022")
    for first in ("2020", "2021", "2022"):  # The revision.
        shift("24-25", "IIE", first, 0.97)
    _write_workbook("synthetic_klems_2024.xlsx", quantities, values, "2023")

    rows = [
        pd.DataFrame({"industry": "*", "item": "interest", "price": interest}),
        pd.DataFrame({"industry": "*", "item": "capital", "price": investment}),
        *(
            pd.DataFrame({"industry": code, "item": "capital", "quantity": quantities["CAP"][code].round(1)})
            for code in INDUSTRIES
        ),
    ]
    pd.concat(part.loc[FIRST:] for part in rows).to_csv(DATA / "synthetic_capital.csv", index_label="period")


if __name__ == "__main__":
    main()
