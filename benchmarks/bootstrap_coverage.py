"""How often the bootstrap's 90% intervals cover the truth, on synthetic panels of 30 industries.

Run from the root: python -m benchmarks.bootstrap_coverage

In every other panel all industries have the same κ or σ. The exit status is 1 where a coverage under
"pooled" lies outside 85-95%.
"""

import argparse
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import factordemand as fd
from tests.ces.exact import Truth, unit_demands
from tests.ces.panels import Economy
from tests.cobb_douglas.synthetic import CAPITAL, SHARES
from tests.pooling.synthetic import STUDY, panel

KEYS = ["industry", "input", "term"]
CALENDARS = {"annual": ("Y", 40, 1), "quarterly": ("Q", 116, 4)}
TARGETED = ["kappa", "growth", "ecm", "dx_0", "sigma", "response_output_5", "response_price_5"]
Case = tuple[dict[str, Any], pd.DataFrame, pd.Series]


def percent_in_fifth_year(path: list[float], per_year: int) -> float:
    return float(np.mean(100 * (1.01 ** np.array(path[-per_year:]) - 1)))


def cobb_douglas_response(truth: pd.Series, item: str, shock: str, per_year: int) -> float:
    """The true equations, period by period, after a rise in output or in one price."""
    d = sum(share for name, share in SHARES.items() if name not in CAPITAL)
    x, v, path = float(shock == "output"), dict.fromkeys(SHARES, 0.0), []
    relative = {
        name: (name == shock) - SHARES.get(shock, 0) * (1 if name in CAPITAL else (shock not in CAPITAL) / d)
        for name in SHARES
    }
    for step in range(5 * per_year):
        z, capital = x / truth["", "kappa"], sum(SHARES[name] * v[name] for name in CAPITAL)
        for name in SHARES:
            gap = v[name] + relative[name] - (z if name in CAPITAL else (z - capital) / d)
            impact = truth[name, "dx_0"] * x + truth[name, "dp_0"] * relative[name]
            v[name] += truth[name, "ecm"] * gap if step else impact
        path.append(v[item])
    return percent_in_fifth_year(path, per_year)


def cobb_douglas(seed: int, calendar: str, procedure: str) -> Case:
    frequency, periods, per_year = CALENDARS[calendar]
    accounts, truth = panel(seed, periods=periods, frequency=frequency, kappa_sd=0.1 * (seed % 2))
    responses = {
        (code, item, f"response_{name}_5"): cobb_douglas_response(own[code], item, shock, per_year)
        for code, own in truth.groupby("industry")
        for item in SHARES
        for name, shock in (("output", "output"), ("price", item))
    }
    return (
        {"cobb_douglas": STUDY | {"procedure": procedure}},
        accounts,
        pd.concat([truth, pd.Series(responses)]),
    )


def ces_values(truth: Truth, per_year: int) -> Iterator[tuple[str, str, float]]:
    ones, count = np.ones(len(truth.inputs)), len(truth.inputs)
    periods = pd.period_range(end="2020-12", periods=truth.periods, freq=truth.freq)
    for i, item in enumerate(truth.inputs):
        prices = np.array([ones, 1 + 1e-6 * np.eye(count)[i]])
        before, after = unit_demands(prices, ones, truth.weights[: count - 1], truth.sigma)[:, i]
        elasticity = np.log(after / before) / 1e-6
        for name, full, at_once in (("output", 1.0, truth.mu[i]), ("price", elasticity, truth.phi[i])):
            path = full * (1 - (1 - at_once) * (1 - truth.gamma[i]) ** np.arange(5 * per_year))
            yield item, f"response_{name}_5", percent_in_fifth_year(list(path), per_year)
        yield from ((item, name, truth.of(name)[i]) for name in ("phi", "mu", "gamma"))
        yield item, f"log_efficiency_{periods[0]}", truth.log_efficiency()[0, i]
        if i:
            yield item, "sigma", truth.sigma[i - 1]


def ces(seed: int, calendar: str, procedure: str) -> Case:
    frequency, periods, per_year = CALENDARS[calendar]
    scale = per_year**-0.5
    shocks = {"noise": 0.02 * scale, "price_sd": 0.04 * scale, "walk": 0.005 * scale}
    sigma = {"sigma": 0.5, "sigma_sd": 0.15} if seed % 2 else {"sigma": 0.75}
    economy = Economy(periods=periods, freq=frequency, seed=seed, **shocks, **sigma)
    truth = {
        (code, item, term): value
        for code, one in economy.truths.items()
        for item, term, value in ces_values(one, per_year)
    }
    return {"ces": {"nesting": economy.inputs, "procedure": procedure}}, economy.frame(), pd.Series(truth)


def covered(case: Case, replications: int) -> pd.Series:
    """By term, the share of the intervals that hold the truth."""
    study, accounts, truth = case
    with tempfile.TemporaryDirectory() as store:
        run = fd.run(study, data=accounts, bootstrap=replications, store=store, jobs=1)
        intervals = run.table("intervals").set_index(KEYS).reindex(truth.index.set_names(KEYS)).dropna()
    truth = truth[intervals.index]
    inside = (intervals["lower"] <= truth) & (truth <= intervals["upper"])
    return inside.groupby(
        inside.index.get_level_values("term").str.replace(r"_\d{4}.*", "", regex=True)
    ).mean()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--system", choices=["cobb_douglas", "ces"])
    parser.add_argument("--calendar", choices=list(CALENDARS))
    parser.add_argument("--procedures", nargs="+", default=["pooled", "paper"])
    parser.add_argument("--panels", type=int, default=6)
    parser.add_argument("--replications", type=int, default=19)
    parser.add_argument("--seed", type=int, default=0, help="of the first panel")
    arguments, met = parser.parse_args(), True
    for make in (one for one in (cobb_douglas, ces) if arguments.system in (None, one.__name__)):
        for calendar in [arguments.calendar] if arguments.calendar else CALENDARS:
            for procedure in arguments.procedures:
                seeds = range(arguments.seed, arguments.seed + arguments.panels)
                shares = pd.DataFrame(
                    {seed: covered(make(seed, calendar, procedure), arguments.replications) for seed in seeds}
                )
                shares = shares.assign(all=shares.mean(axis=1), std_error=shares.sem(axis=1))
                print(f"\n{make.__name__}, {calendar}, {procedure}: by panel\n{shares.round(3)}", flush=True)
                met &= procedure != "pooled" or shares["all"].filter(TARGETED).between(0.85, 0.95).all()
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
