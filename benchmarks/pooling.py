"""The pooled Cobb-Douglas procedure beside the robust one.

recovery    errors on synthetic panels with a known truth
baselines   limits, and gaps after 50 years of steady growth, on the real accounts in FOLDER
cost        CPU time and memory of a cold run of either system, on 63 and 630 synthetic industries
diff        CPU time of `diff` beside that of `run`, on two releases of the US accounts in FOLDER
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.cold import cold_run, cost_of, write_study

PROCEDURES = ("pooled", "robust")
DESIGNS = {
    "40 years": {"industries": 35},
    "35 years, twice the noise, κ varies": {"periods": 35, "noise": 2, "kappa_sd": 0.1},
    "45 years, every β from -0.1 to -0.6": {"industries": 40, "periods": 45, "speeds": (-0.6, -0.1)},
    "100 quarters": {"industries": 20, "periods": 100, "frequency": "Q"},
}
SCENARIOS = {
    "equal": {"output": 2, "prices": 2},
    "wages gain": {"output": 2, "prices": 2, "price:labour": 3.5},
}


def recovery(draws: int) -> None:
    import pandas as pd

    from factordemand import Panel, cobb_douglas
    from tests.pooling.synthetic import STUDY, errors, panel

    rows = {}
    for title, design in DESIGNS.items():
        panels = [panel(100 + draw, **design) for draw in range(draws)]
        for procedure in PROCEDURES:
            settings = cobb_douglas.CobbDouglasSettings(**STUDY | {"procedure": procedure})
            miss = pd.concat(
                errors(cobb_douglas.estimate(Panel.from_frame(accounts), settings).tables, truth)
                for accounts, truth in panels
            )
            bias, rmse = miss.groupby("term").mean(), (miss**2).groupby("term").mean() ** 0.5
            rows[title, procedure] = pd.concat({"bias": bias[["ecm", "kappa"]], "RMSE": rmse})
    print(pd.DataFrame(rows).T.to_string(float_format="{:.4f}".format))


def baselines(folder: Path) -> None:
    import numpy as np
    import pandas as pd

    import factordemand as fd
    from benchmarks.accounts import found_in

    rows = {}
    for accounts, top in found_in(folder):
        for procedure in PROCEDURES:
            with tempfile.TemporaryDirectory() as store:
                study = top | {"cobb_douglas": accounts.sections(procedure)["cobb_douglas"]}
                run = fd.run(study, store=store, jobs=1)
                speeds, per_year = run.table("coefficients").query("term == 'ecm'"), accounts.horizon // 5
                steps = pd.concat(fd.model.step_responses(block, per_year) for block in run.model().blocks)
                labour = steps.query(f"shock == 'output' and input == 'labour' and step == {per_year}")
                row = {
                    "β at a limit or fixed": (speeds["status"] != "estimated").mean(),
                    "half-life over 50 years": (
                        run.table("equations")["largest_root"] ** (50 * per_year) > 0.5
                    ).mean(),
                    "labour ignores output": (labour["percent"] < 0.01).mean(),
                }
                until = int(run.table("coverage")["last_period"].max()[:4]) + 50
                for title, growth in (
                    SCENARIOS.items() if "labour" in accounts.nesting else [*SCENARIOS.items()][:1]
                ):
                    gaps, moves = [], []
                    for paths in fd.simulate(run, {"until": until, "growth": growth}).paths.values():
                        logs = np.log(paths.reference.filter(regex="^(quantity|desired):").tail(2 * per_year))
                        actual, desired = (
                            logs.filter(like=role).to_numpy() for role in ("quantity", "desired")
                        )
                        gaps += list(np.abs((actual - desired)[-per_year:].mean(axis=0)))
                        last_growth = actual[-1] - actual[-1 - per_year]
                        moves += list(np.abs(last_growth - last_growth.mean()))
                    row[f"over 10% off, {title}"] = np.mean(np.array(gaps) > 0.1)
                    if title == "equal":
                        row["mix moves over 0.2% a year"] = np.mean(np.array(moves) > 0.002)
            rows[accounts.title, procedure] = row
    print((100 * pd.DataFrame(rows).T).to_string(float_format="{:.1f}".format))


def write_panels(folder: Path) -> None:
    from tests.pooling.synthetic import panel

    for industries in (63, 630):
        panel(1, industries=industries, periods=35)[0].to_csv(folder / f"{industries}.csv", index=False)


def cost() -> None:
    nesting = ["machinery", "labour", "energy", "buildings", "materials"]
    sections = {"cobb_douglas": {"capital": ["machinery", "buildings"]}, "ces": {"nesting": nesting}}
    with tempfile.TemporaryDirectory() as name:
        # A child's peak memory starts at its parent's, so this process stays small.
        subprocess.run([sys.executable, "-m", __spec__.name, "write", name], check=True)
        study = Path(name) / "study.toml"
        for system, section in sections.items():
            for industries in (63, 630):
                for procedure in PROCEDURES:
                    write_study(
                        study, {"data": f"{industries}.csv", system: section | {"procedure": procedure}}
                    )
                    cpu, _, megabytes = cold_run(study)
                    print(f"{system}, {industries}, {procedure}: {cpu:.1f} s, {megabytes:.0f} MB", flush=True)


def diff(folder: Path) -> None:
    """The study is the one that `init` drafts. The second release is run afresh, and like the first."""
    first, second = (next(folder.resolve().rglob(f"release_{year}.csv"), None) for year in (2022, 2023))
    if not (first and second):
        raise SystemExit(f"{folder} must hold release_2022.csv and release_2023.csv.")
    run = ["run", "study.toml", "--no-report"]
    commands = {
        "run, first release": [*run, "--tag", "first"],
        "run, second afresh": [*run, "--data", str(second), "--tag", "afresh"],
        "run, second like the first": [*run, "--data", str(second), "--like", "first", "--tag", "like"],
        "diff, afresh": ["diff", "first", "afresh"],
        "diff, like": ["diff", "first", "like"],
        "diff --csv, like": ["diff", "first", "like", "--csv"],
    }
    with tempfile.TemporaryDirectory() as name:
        cost_of("init", str(first), folder=name)
        for title, command in commands.items():
            cpu, _, megabytes = cost_of(*command, "--jobs", "1", folder=name)
            print(f"{title}: {cpu:.1f} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["recovery", "baselines", "cost", "diff", "write"])
    parser.add_argument("folder", type=Path, nargs="?", default=Path())
    parser.add_argument("--draws", type=int, default=3)
    arguments = parser.parse_args()
    match arguments.what:
        case "recovery":
            recovery(arguments.draws)
        case "baselines":
            baselines(arguments.folder)
        case "cost":
            cost()
        case "diff":
            diff(arguments.folder)
        case "write":
            write_panels(arguments.folder)
