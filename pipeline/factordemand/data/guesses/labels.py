"""Columns that only describe another, such as the names beside industry codes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from factordemand.data.readers.cube import Cube, Dimension


def with_labels(cube: Cube) -> Cube:
    """Each column of codes and the descriptions beside it as one dimension.

    Where the codes only number the lines, which the next release may do otherwise, the descriptions stay.
    """
    dimensions: list[Dimension] = []
    for dimension in cube.dimensions:
        if dimensions and (joined := _joined(dimensions[-1], dimension)):
            dimensions[-1] = joined
        else:
            dimensions.append(dimension)
    return replace(cube, dimensions=tuple(dimensions))


def _joined(*pair: Dimension) -> Dimension | None:
    codes, texts = sorted(pair, key=lambda each: sum(map(len, each.codes)) / len(each.codes))
    is_plain = all(each.codes == each.labels and each.role in (None, "industry") for each in pair)
    has_words = any(text != text.upper() for text in texts.codes)
    if not (is_plain and has_words and 1 < len(texts.codes) <= len(codes.codes) <= 1.25 * len(texts.codes)):
        return None
    if texts.role or not determines([codes], texts):
        return None
    are_lines = codes.codes == tuple(str(line + 1) for line in range(len(codes.codes)))
    if are_lines and not codes.role and len(texts.codes) == len(codes.codes):
        return replace(texts, names=(*texts.names, *codes.names))
    firsts = np.unique(codes.positions, return_index=True)[1]
    labels = tuple(texts.codes[position] for position in texts.positions[firsts])
    return replace(codes, names=(*codes.names, *texts.names), labels=labels)


def determines(keys: list[Dimension], other: Dimension) -> bool:
    """Whether figures that agree in the `keys` always agree in the `other`."""
    table = pd.DataFrame(dict(enumerate(each.positions for each in (other, *keys)))).drop_duplicates()
    return not table.iloc[:, 1:].duplicated().any()
