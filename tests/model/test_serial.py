import json

import pandas as pd
import pytest

from factordemand.errors import InputError
from factordemand.model.expression import Variable, total
from factordemand.model.serial import model_from_dict, model_to_dict
from tests.model import blocks


def through_json(model):
    return model_from_dict(json.loads(json.dumps(model_to_dict(model), allow_nan=False)))


@pytest.mark.parametrize(
    "block", [blocks.error_correction(first="2000Q1", last="2004Q4"), blocks.paasche(), blocks.budget()]
)
def test_a_block_survives_json_to_the_bit(block):
    (copy,) = through_json(blocks.model_of(block)).blocks
    assert (copy.industry, copy.start, copy.future) == (block.industry, block.start, block.future)
    assert copy.equations == block.equations
    for ours, theirs in zip((copy.data, *copy.covariances), (block.data, *block.covariances), strict=True):
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_a_long_sum_is_flat():
    model = blocks.model_of(blocks.single(total([Variable("x")] * 3000) - 1))
    right = model_to_dict(through_json(model))["blocks"][0]["equations"][0]["right"]
    assert right == {"sum": [{"role": "x"}] * 3000 + [{"minus": 1.0}]}


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 2}, "Upgrade"), ({"format": "other"}, "not a model"), ({"blocks": [{}]}, "damaged")],
)
def test_what_cannot_be_read_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        model_from_dict(model_to_dict(blocks.model_of()) | change)
