"""MkDocs hooks that add what lies outside docs/: the README, the API, the notebooks and the example data."""

import re
import sys
from importlib import import_module
from pathlib import Path

from mkdocs.structure.files import File

import factordemand

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT))
notebooks = import_module("docs.generate.notebooks")

_PACKAGES = ["", *(f".{name}" for name in factordemand._PUBLIC_PACKAGES), ".leontief.routines"]
# Links are written for the repository. These turn them into the site's.
_LINKS = [
    (r"\]\(docs/", "]("),
    (r"\]\(\.\./docs/", "](../"),
    (r"\]\(\.\./README\.md", "](index.md"),
    (r"\]\((?:\.\./)?(CONTRIBUTING\.md|CITATION\.cff|data/)", r"](\1"),
    (r"\]\((?:\.\./)?(notebooks/\w+)\.ipynb", r"](\1.md"),
]


def on_files(files, config):
    added = {
        "index.md": (ROOT / "README.md").read_text(encoding="utf-8"),
        "CONTRIBUTING.md": (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"),
        "CITATION.cff": (ROOT / "CITATION.cff").read_bytes(),
        **{f"data/{path.name}": path.read_bytes() for path in (ROOT / "data").glob("*.*")},
        **{f"api/factordemand{name}.md": f"::: factordemand{name}" for name in _PACKAGES},
    }
    for path in notebooks.NOTEBOOKS:
        added |= notebooks.files(path)
    for name, content in added.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown, **_):
    for pattern, replacement in _LINKS:
        markdown = re.sub(pattern, replacement, markdown)
    return markdown
