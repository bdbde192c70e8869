import sys

import pytest
from hypothesis import settings

from factordemand.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in a scratch folder, and returns the exit status and the two streams."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FACTORDEMAND_STORE", raising=False)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["factordemand", *(line.split() if isinstance(line, str) else line)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return exit_.value.code or 0, *capsys.readouterr()

    return call
