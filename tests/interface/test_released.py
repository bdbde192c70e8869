import re

from tests.interface.surface import RELEASED, surface
from tests.support import ROOT


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def test_all_that_is_released_is_still_there():
    assert released() - surface() == set()


def test_nothing_becomes_public_unnoticed():
    assert surface() - released() == set(), "If it is meant, run: python -m tests.interface.surface"


def test_the_manual_has_every_key_and_flag():
    manual = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    words = set(re.findall(r"--[\w-]+|\w+", manual))
    names = [line for line in surface() if line.startswith(("key", "command")) and " = " not in line]
    assert sorted(line for line in names if re.split(r"[ .]", line)[-1] not in words) == []
