"""Where the tests find the reference data, which are not part of the project."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
REFERENCE_DATA = ROOT.parent / "shared" / "data"


def reference_file(relative):
    """The path of a file of real or published data. Skips the test where it is absent."""
    path = REFERENCE_DATA / relative
    if not path.exists():
        pytest.skip(f"../shared/data/{relative} is not on this machine")
    return path
