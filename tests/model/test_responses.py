import numpy as np
import pytest

from factordemand.model.formula import formula
from factordemand.model.responses import half_lives, step_responses
from tests.model import blocks
from tests.model.blocks import IMPACT, KAPPA, SPEED


@pytest.fixture(scope="module")
def responses():
    return step_responses(blocks.error_correction(), 30)


@pytest.mark.parametrize(
    ("shock", "item", "impact", "long_run"),
    [
        ("output", "labour", IMPACT, 1 / KAPPA),
        ("price:labour", "labour", 0, -0.3),
        ("price:labour", "capital", 0, 0.7),
        ("price:capital", "labour", 0, 0.3),
    ],
)
def test_responses_follow_the_closed_form(responses, shock, item, impact, long_run):
    path = responses[(responses["shock"] == shock) & (responses["input"] == item)]
    elasticity = long_run + (impact - long_run) * (1 - SPEED) ** np.arange(30)
    assert path["step"].tolist() == list(range(1, 31))
    np.testing.assert_allclose(path["percent"], 100 * (1.01**elasticity - 1), atol=1e-11)
    np.testing.assert_allclose(path["desired_percent"], 100 * (1.01**long_run - 1), atol=1e-11)


def test_the_half_life_is_that_of_a_geometric_gap(responses):
    gap = 1 - 0.1 * KAPPA
    slower = responses.assign(
        percent=100 * (1.01 ** ((1 - gap * 0.9 ** (responses["step"] - 1)) / KAPPA) - 1)
    )
    assert half_lives(slower)["half_life"].tolist() == pytest.approx([np.log(0.5 / gap) / np.log(0.9)] * 2)
    assert half_lives(slower[slower["step"] <= 3])["half_life"].tolist() == [np.inf] * 2


def test_a_static_simultaneous_block_adjusts_at_once():
    responses = step_responses(blocks.paasche(), 3)
    np.testing.assert_allclose(responses.loc[responses["shock"] == "output", "percent"], 1.0)
    assert half_lives(responses)["half_life"].tolist() == [0, 0]


def test_a_formula_reads_as_on_paper():
    assert formula(blocks.error_correction().equations[1]) == (
        "Δlog(quantity[labour]) = −0.002 + 0.4·Δlog(output) − 0.25·log(quantity[labour]₋₁/desired[labour]₋₁)"
        " + 0.03·impulse[2005] + 1e-05·time"
    )
