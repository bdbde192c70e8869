"""How near the Cobb-Douglas estimates come to the truth, over many draws of the synthetic demo economy."""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import factordemand as fd
from factordemand.demo.vintages import COBB_DOUGLAS_STUDY, write_demo


def errors(seed: int) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        write_demo(Path(folder), seed)
        table = fd.run(Path(folder) / COBB_DOUGLAS_STUDY, store=folder).table("truth")
    wanted = "term in ('share', 'ecm', 'growth') or method == 'freely estimated'"
    return table.query(wanted).eval("error = estimate - truth")


def main(draws: int) -> None:
    table = pd.concat(errors(seed) for seed in range(2, draws + 2))
    table["size"] = table["error"].abs()
    table["covered"] = (table["size"] < 2 * table["std_error"]).where(table["std_error"].notna())
    summary = table.groupby(["term", "method"]).agg(
        cases=("error", "size"),
        bias=("error", "mean"),
        median_absolute=("size", "median"),
        percentile_99=("size", lambda sizes: sizes.quantile(0.99)),
        within_two_std_errors=("covered", "mean"),
    )
    print(summary.to_string(float_format="{:.2g}".format))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10)
    main(parser.parse_args().draws)
