import shutil

import pytest

import factordemand
from tests.support import ROOT


@pytest.fixture(scope="session")
def studies(tmp_path_factory):
    """Three quick studies that differ."""
    folder = tmp_path_factory.mktemp("studies")
    shutil.copy(ROOT / "data" / "efficiency.csv", folder)
    for base in (2000, 2001, 2002):
        text = (ROOT / "data" / "efficiency.toml").read_text("utf-8").replace('"2000"', f'"{base}"')
        (folder / f"{base}.toml").write_text(text, "utf-8")
    return sorted(folder.glob("*.toml"))


@pytest.fixture
def earlier(studies, tmp_path):
    """The only run of the store `tmp_path / "store"`."""
    return factordemand.run(studies[0], tag="earlier", store=tmp_path / "store", jobs=1)


@pytest.fixture
def store(earlier):
    return factordemand.Store(earlier.folder.parents[1])
