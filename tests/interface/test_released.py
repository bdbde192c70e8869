import re

import pytest

from tests.interface.surface import RELEASED, surface
from tests.support import ROOT

# Accepted so that a script can pass --store to every command, and hidden from the help.
UNUSED_FLAGS = {"command init --store", "command backtest --store"}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def test_all_that_is_released_is_still_there():
    assert released() - surface() == set()


def test_nothing_becomes_public_unnoticed():
    assert surface() - released() == set(), "If it is meant, run: python -m tests.interface.surface"


def described(page):
    """Each heading of a reference page, with the keys or flags that have a meaning in its table."""
    found, heading = set(), ""
    for line in page.splitlines():
        if line.startswith("## "):
            heading = "".join(re.findall(r"`(.*)`", line))
        elif line.startswith("| `"):
            first, *_, meaning = line[1:-1].split(" | ")
            if len(meaning.split()) >= 2:
                found |= {(heading, name.lower()) for name in re.findall(r"(?:^ `|, )([\w-]+)", first)}
    return found


def undocumented(pages):
    """The released keys and flags that have no row of their own, in their own section."""
    rows = {name: described(page) for name, page in pages.items()}
    missing = set()
    for line in released() - UNUSED_FLAGS:
        if key := re.fullmatch(r"key (study|scenario)\.(?:(\S+)\.)?(\w+)", line):
            if (key[2] or "", key[3]) not in rows[key[1]]:
                missing.add(line)
        elif line.startswith("command ") and tuple(line.split()[1:]) not in rows["commands"]:
            missing.add(line)
    return missing


@pytest.fixture
def pages():
    folder = ROOT / "docs" / "reference"
    return {name: (folder / f"{name}.md").read_text("utf-8") for name in ("study", "scenario", "commands")}


def test_the_manual_describes_every_key_and_flag(pages):
    assert undocumented(pages) == set()


@pytest.mark.parametrize(
    ("page", "heading", "name", "line"),
    [
        ("study", "ces", "sigma", "key study.ces.sigma"),
        ("scenario", "shocks", "end", "key scenario.shocks.end"),
        ("commands", "simulate", "--until PERIOD", "command simulate --until"),
    ],
)
@pytest.mark.parametrize("row", ["", "| `{}` | text |  |  |\n", "This sentence mentions `{}`.\n"])
def test_a_name_that_is_only_mentioned_or_described_elsewhere_is_missed(
    pages, page, heading, name, line, row
):
    before, mark, after = pages[page].partition(f"## `{heading}`\n")
    pages[page] = before + mark + re.sub(rf"\| `{name}` .*\n", row.format(name), after, count=1)
    assert f"| `{name}` |" in pages[page]
    assert undocumented(pages) == {line}
