"""Time and memory of reading synthetic accounts of the US data's size and ten times that, and of refusals.

Each file is read in a process of its own. Linux and macOS only.
"""

import argparse
import importlib
import json
import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from factordemand.data import DataSource, limits, read_panel
from factordemand.errors import InputError

US_INDUSTRIES = 63
ITEMS = ["output", *(f"input{number}" for number in range(1, 10))]
YEARS = [str(year) for year in range(1987, 2022)]
REPEATS = 3


def accounts(industries: int) -> pd.Series:
    levels = [[f"I{number}" for number in range(industries)], ITEMS, ["quantity", "value"], YEARS]
    index = pd.MultiIndex.from_product(levels, names=["industry", "item", "measure", "period"])
    return pd.Series(np.random.default_rng(0).lognormal(5, 1, len(index)).round(3), index)


def categories(figures: pd.Series) -> dict[str, list[str]]:
    return {str(name): list(figures.index.unique(name)) for name in figures.index.names}


def write_px(figures: pd.Series, path: Path) -> None:
    lines = ['STUB="industry","item","measure"', 'HEADING="period"']
    lines += [f'VALUES("{name}")={json.dumps(labels)[1:-1]}' for name, labels in categories(figures).items()]
    path.write_text(";\n".join([*lines, "DATA=\n" + " ".join(map(str, figures)), ""]))


def write_jsonstat(figures: pd.Series, path: Path) -> None:
    codes = categories(figures)
    dimensions = {name: {"category": {"index": index}} for name, index in codes.items()}
    sizes = [len(index) for index in codes.values()]
    path.write_text(
        json.dumps({"id": list(codes), "size": sizes, "dimension": dimensions, "value": list(figures)})
    )


def write_eurostat(figures: pd.Series, path: Path) -> None:
    table = figures.unstack("period").astype(str) + " p"
    table.index = pd.Index(table.index.map(",".join), name="industry,item,measure\\TIME_PERIOD")
    table.to_csv(path, sep="\t")


def write_klems(figures: pd.Series, path: Path) -> None:
    """Six of the ten items, which is as many as KLEMS has."""
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        for item, variable in zip(ITEMS, ["GO", "LAB", "CAP", "IIE", "IIM", "IIS"], strict=False):
            for measure, suffix in (("value", ""), ("quantity", "_QI")):
                table = figures.xs((item, measure), level=["item", "measure"]).unstack("period")
                table.add_prefix("_").rename_axis("code").to_excel(book, sheet_name=variable + suffix)


def ordinary_files(industries: int, folder: Path) -> Iterator[DataSource]:
    figures = accounts(industries)
    tidy = figures.unstack("measure").reset_index()
    wide = figures.unstack("period")
    wide.index = wide.index.map("_".join)
    writers: dict[str, Callable[[Path], object]] = {
        "tidy.csv": lambda path: tidy.to_csv(path, index=False),
        "tidy.parquet": tidy.to_parquet,
        "tidy.xlsx": lambda path: tidy.to_excel(path, index=False, engine="xlsxwriter"),
        "tidy.dta": lambda path: tidy.to_stata(path, write_index=False),
        "eurostat.tsv": lambda path: write_eurostat(figures, path),
        "klems.xlsx": lambda path: write_klems(figures, path),
        "wide.csv": wide.to_csv,
        "table.px": lambda path: write_px(figures, path),
        "table.json": lambda path: write_jsonstat(figures, path),
    }
    for name, write in writers.items():
        write(folder / name)
        series = {"{industry}_{item}_{measure}": {}} if name == "wide.csv" else {}
        yield DataSource.model_validate({"file": str(folder / name), "series": series})


def oversized_files(folder: Path) -> Iterator[DataSource]:
    with (folder / "bytes.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    (folder / "rows.csv").write_text("industry,period,item,value\n" + "1,2010,labour,1\n" * (limits.ROWS + 1))
    with xlsxwriter.Workbook(folder / "extent.xlsx") as book:
        book.add_worksheet().write("XFD1000000", 1)
    archive = zipfile.ZipFile(folder / "unpacked.xlsx", "w", zipfile.ZIP_DEFLATED)
    with archive, archive.open("xl/worksheets/sheet1.xml", "w") as member:
        for _ in range(limits.UNPACKED_BYTES // 10**6 + 1):
            member.write(bytes(10**6))
    names = ("bytes.csv", "rows.csv", "extent.xlsx", "unpacked.xlsx")
    return (DataSource(file=str(folder / name)) for name in names)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(source: DataSource) -> str:
    """The least CPU time of a few readings, and how far the first raised the process's peak memory."""
    for module in ("pyarrow.parquet", "python_calamine"):
        importlib.import_module(module)
    before, seconds, peaks = peak_megabytes(), [], []
    for _ in range(REPEATS):
        start = time.process_time()
        try:
            outcome = f"{len(read_panel(source).rows):,} rows"
        except InputError as error:
            outcome = str(error).split(": ", 1)[1].split(". ")[0]
        seconds.append(time.process_time() - start)
        peaks.append(peak_megabytes())
    return f"{source.path.name:14}{min(seconds):6.2f} s{peaks[0] - before:6.0f} MB   {outcome}"


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    # Forked from a small server, a process does not inherit this one's peak memory.
    context = multiprocessing.get_context("forkserver")
    with tempfile.TemporaryDirectory() as name, context.Pool(1, maxtasksperchild=1) as pool:
        folder = Path(name)
        sizes = (ordinary_files(times * US_INDUSTRIES, folder) for times in (1, 10))
        for sources in (*sizes, oversized_files(folder)):
            for source in sources:
                print(pool.apply(measure, (source,)), flush=True)


if __name__ == "__main__":
    main()
