"""The manual's examples and the notebooks run, and its links lead somewhere.

On a page, `python` blocks share one namespace, each `sh` line that starts with factordemand is run,
and a `toml` block whose first line is a comment with a file's name is written to that file.
"""

import re
import shlex
import shutil
import tomllib

import pytest

import factordemand
from docs.generate import notebooks, reference
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)


def by_name(path):
    return path.name


def has_examples(page):
    return any(language != "text" for language, _ in BLOCK.findall(page.read_text(encoding="utf-8")))


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=by_name)
def test_the_examples_run(page, tmp_path, command):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    namespace = {}
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "toml":
            tomllib.loads(code)
            if named := re.match(r"# (\S+\.toml)\n", code):
                (tmp_path / named[1]).write_text(code, encoding="utf-8")
        elif language == "sh":
            for line in re.findall(r"^factordemand (.*)", code.replace("\\\n", " "), re.M):
                status, _, err = command(shlex.split(line, comments=True))
                assert status == 0, f"factordemand {line}\n{err}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=by_name)
def test_links_lead_somewhere(page):
    assert page.name in (ROOT / "README.md").read_text(encoding="utf-8") or page.parent == ROOT
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@pytest.mark.parametrize("path", notebooks.NOTEBOOKS, ids=by_name)
def test_the_notebook_runs_and_draws(path):
    outputs = [output for cell in notebooks.execute(path).cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_the_generated_reference_is_current():
    stale = [path.name for path, text in reference.pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "Run: make reference"


def test_one_version_stands_everywhere():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert factordemand.__version__ == version
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
