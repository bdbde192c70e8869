"""The manual's examples and the notebooks run, its links lead somewhere, and its reference is current."""

import re
import shutil
import tomllib

import pytest

import factordemand
from docs.generate import notebooks, reference
from docs.generate.examples import BLOCK, run_examples
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def by_name(path):
    return path.name


def has_examples(page):
    return any(language != "text" for language, _ in BLOCK.findall(page.read_text(encoding="utf-8")))


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=by_name)
def test_the_examples_run(page, tmp_path, command):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    run_examples(page, command)


def test_output_that_the_command_does_not_print_fails_a_page(tmp_path, command):
    page = tmp_path / "page.md"
    page.write_text("```sh\nfactordemand --version\n```\n```console\n0.0.1\n```\n", encoding="utf-8")
    with pytest.raises(AssertionError, match=r"shows\n0\.0\.1"):
        run_examples(page, command)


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
    assert f"\n## {version}\n" in (ROOT / "docs" / "releases.md").read_text(encoding="utf-8")
