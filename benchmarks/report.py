"""Time and size of the report of 63 industries, and what its charts would cost in matplotlib.

By default it first estimates copies of the synthetic example's industries in every system.
"""

import argparse
import io
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import factordemand as fd
from factordemand.store import Run, Store

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "cobb_douglas.csv"
COPIES = 21
STUDY = {
    "synthetic": True,
    "cobb_douglas": {"capital": ["machinery", "buildings"], "buildings": ["buildings"]},
    "ces": {"nesting": ["machinery", "labour", "energy", "buildings", "materials"]},
    "efficiency": {"input": "energy"},
    "expenditure": {"goods": ["energy", "labour", "materials"]},
    "leontief": {},
}


def synthetic_run(store: Path) -> Run:
    data = pd.read_csv(EXAMPLE, dtype={"period": str})
    copies = [data.assign(industry=data["industry"] + str(copy)) for copy in range(COPIES)]
    return fd.run(STUDY, data=pd.concat(copies, ignore_index=True), store=store)


def matplotlib_seconds(repeats: int = 20) -> float:
    """For one chart like that of an equation's levels, as SVG."""
    paths = np.random.default_rng(0).normal(size=(35, 3)).cumsum(axis=0)
    times = []
    for _ in range(repeats):
        start = time.process_time()
        figure = Figure(figsize=(3.2, 1.7))
        figure.subplots().plot(np.arange(1987, 2022), paths)
        figure.savefig(io.BytesIO(), format="svg")
        times.append(time.process_time() - start)
    return float(np.median(times))


def measure(run: Run, folder: Path) -> dict[str, object]:
    wall, cpu = time.perf_counter(), time.process_time()
    fd.write_report(run, folder)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    pages = [path.read_bytes() for path in folder.glob("*.html")]
    charts = sum(page.count(b"<svg") for page in pages)
    return {
        "industries": run.table("coverage")["industry"].nunique(),
        "systems": len(run.systems),
        "pages": len(pages),
        "charts": charts,
        "MB": sum(path.stat().st_size for path in folder.iterdir()) / 1e6,
        "wall s": wall,
        "CPU s": cpu,
        "charts in matplotlib, CPU s": charts * matplotlib_seconds(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", type=Path, help="measure the latest run in this store instead")
    store = parser.parse_args().store
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        run = Store(store).open() if store else synthetic_run(scratch / "store")
        print(pd.DataFrame([measure(run, scratch / "report")]).round(1).to_string(index=False))


if __name__ == "__main__":
    main()
