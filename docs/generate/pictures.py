"""Takes the tutorial's pictures from its own commands, with Chromium: python -m docs.generate.pictures"""

import contextlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from docs.generate.examples import run_examples
from factordemand import Store

DOCS = Path(__file__).parents[1]
_TRANSPORT, _LABOUR = "cobb_douglas-9.html", "#input-3"


def _command(arguments):
    line = [sys.executable, "-m", "factordemand", *arguments]
    done = subprocess.run(line, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


def _take(tab, name, file, first, last):
    """From the top of the element `first` to the bottom of `last`."""
    tab.goto(file.resolve().as_uri())
    top, bottom = (tab.locator(selector).first.bounding_box() for selector in (first, last))
    height = bottom["y"] + bottom["height"] - top["y"]
    clip = {"x": top["x"] - 12, "y": top["y"] - 12, "width": top["width"] + 24, "height": height + 24}
    tab.screenshot(path=DOCS / "pictures" / f"{name}.png", clip=clip, full_page=True)


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), sync_playwright() as playwright:
        shutil.copytree(DOCS.parent / "data", "data")
        run_examples(DOCS / "tutorial.md", _command)
        first, spring = (Path("reports/html", Store("reports").open(tag).id) for tag in ("first", "spring"))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1280, "height": 900})
        _take(tab, "attention", first / "index.html", "#attention", "#attention")
        _take(tab, "equation", first / _TRANSPORT, _LABOUR, f"{_LABOUR} .charts")
        _take(tab, "mended", spring / _TRANSPORT, f"{_LABOUR} .charts", f"{_LABOUR} .charts")
        plot = Path("plot.html")
        plot.write_text('<img src="interest/totals.svg" style="margin: 20px">', encoding="utf-8")
        _take(tab, "interest", plot, "img", "img")


if __name__ == "__main__":
    main()
