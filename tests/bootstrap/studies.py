"""Small synthetic studies for the tests of the bootstrap."""

from functools import cache
from unittest.mock import patch

import pytest

from factordemand.stages.job import new_job
from factordemand.stages.pipeline import compute
from factordemand.stages.workers import Workers
from tests.cobb_douglas.synthetic import CAPITAL
from tests.pooling.synthetic import panel

SECTIONS = {
    "cobb_douglas": {"capital": CAPITAL, "kappa": "estimate"},
    "ces": {"nesting": ["machinery", "labour", "energy"]},
}
KEYS = ["industry", "input", "term"]


@cache
def _accounts(**design):
    return panel(1, **{"industries": 3} | design)[0]


def accounts(**design):
    return _accounts(**design).copy()


def study(*systems, procedure="pooled", **keys):
    return {name: SECTIONS[name] | {"procedure": procedure} | keys for name in systems or SECTIONS}


def replications_of(document, data):
    """What a run of the study's one system would hand to its workers."""
    job = new_job(document | {"bootstrap": {}}, data)
    with patch("factordemand.stages.bootstrap._run", side_effect=InterruptedError) as spy:  # noqa: SIM117
        with pytest.raises(InterruptedError):
            compute(job, Workers(1))
    return spy.call_args.args[0]
