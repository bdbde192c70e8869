"""Time and size of storing and opening a run of the US data's 63 industries, and of ten times as many.

The run is the synthetic Cobb-Douglas example, repeated.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

from factordemand.stages.job import new_job
from factordemand.stages.pipeline import compute
from factordemand.stages.workers import Workers
from factordemand.store import Store
from factordemand.store.contents import Inputs, Outputs

EXAMPLE = Path(__file__).parents[1] / "data" / "cobb_douglas.toml"
COPIES = (21, 210)


def repeated(inputs: Inputs, outputs: Outputs, copies: int) -> tuple[Inputs, Outputs]:
    def table(own: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([own.assign(industry=own["industry"] + str(n)) for n in range(copies)])

    model = outputs.models["cobb_douglas"]
    blocks = tuple(replace(b, industry=f"{b.industry}{n}") for n in range(copies) for b in model.blocks)
    tables = {name: table(own) for name, own in outputs.tables.items()}
    return (
        replace(inputs, data=table(inputs.data)),
        replace(outputs, tables=tables, models={model.system: replace(model, blocks=blocks)}),
    )


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    job = new_job(EXAMPLE)
    example = job.inputs(), compute(job, Workers(1))
    for copies in COPIES:
        inputs, outputs = repeated(*example, copies)
        with tempfile.TemporaryDirectory() as folder:
            began = time.process_time()
            run = Store(folder).add(inputs, outputs)
            stored = time.process_time()
            Store(folder).open(run.id).table("coefficients")
            opened = time.process_time()
            size = sum(path.stat().st_size for path in run.folder.rglob("*.*")) / 1e6
        print(
            f"{inputs.data['industry'].nunique():4} industries: {size:5.1f} MB, "
            f"stored in {stored - began:.2f} s, opened in {opened - stored:.2f} s of CPU time"
        )


if __name__ == "__main__":
    main()
