"""A model as plain data for JSON, and back. Floats are exact, and a missing value is None.

Stored runs keep their models in this form, so any change but an optional key needs a new VERSION, and a
reader for the old one.
"""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from factordemand.data.periods import parse_period
from factordemand.errors import InputError
from factordemand.model.block import Block, Equation, Future, Model
from factordemand.model.expression import Call, Coefficient, Expression, Number, Operation, Variable
from factordemand.model.provenance import Provenance
from factordemand.model.tree import chain

FORMAT = "factordemand-model"
VERSION = 1

_CHAINS = {"+": "sum", "-": "sum", "*": "product", "/": "product", "**": "power"}
_INVERSES = {"-": "minus", "/": "over"}


def model_to_dict(model: Model) -> dict[str, Any]:
    return _document(model, [_block_to_dict(block) for block in model.blocks])


def model_to_json(model: Model) -> str:
    """Of `model_to_dict`, but with one block at a time in memory as plain data."""
    return json.dumps(
        _document(model, model.blocks), default=_block_to_dict, ensure_ascii=False, allow_nan=False
    )


def _document(model: Model, blocks: Sequence[Any]) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "system": model.system, "blocks": blocks}


def model_from_dict(document: Mapping[str, Any]) -> Model:
    """The model in a JSON export or a stored run, ready for `simulate` and `export`.

    `document` is the parsed JSON. One that is damaged, or of a later format, raises an InputError. Example:

        model = model_from_dict(json.loads(Path("json/model.json").read_text()))
    """
    if not isinstance(document, Mapping) or document.get("format") != FORMAT:
        raise InputError(f"This is not a model: it lacks the format '{FORMAT}'.")
    if document.get("version") != VERSION:
        raise InputError(
            f"The model has format version {document.get('version')}, and this factordemand reads version "
            f"{VERSION}. Upgrade factordemand."
        )
    try:
        blocks = tuple(_block_from_dict(block) for block in document["blocks"])
        return Model(
            document["system"], blocks, Provenance(document.get("run"), document.get("synthetic", False))
        )
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"The model is damaged ({type(error).__name__}: {error}). Make it again.") from error


def _block_to_dict(block: Block) -> dict[str, Any]:
    later = {} if block.estimated_until is None else {"estimated_until": str(block.estimated_until)}
    return {
        "industry": block.industry,
        "start": str(block.start),
        **later,
        "equations": [
            {
                "variable": _node_to_data(equation.variable),
                "form": equation.form,
                "behavioural": bool(equation.behavioural),
                "right": _node_to_data(equation.right),
            }
            for equation in block.equations
        ],
        "periods": [str(period) for period in block.data.index],
        "data": {str(key): _numbers(series.to_numpy(dtype=float)) for key, series in block.data.items()},
        "future": {key: _future_to_dict(path) for key, path in sorted(block.future.items())},
        "covariances": [
            {
                "coefficients": [str(name) for name in matrix.index],
                "matrix": [_numbers(row) for row in matrix[matrix.index].to_numpy(dtype=float)],
            }
            for matrix in block.covariances
        ],
    }


def _future_to_dict(future: Future) -> dict[str, float | None]:
    """The fading parts are written only where there are some."""
    fades = future.fading_growth or future.fading_level or future.half_life is not None
    keys = ("growth", "level", *(("fading_growth", "fading_level", "half_life") if fades else ()))
    numbers = {key: None if (value := getattr(future, key)) is None else float(value) for key in keys}
    return numbers | ({"provisional": True} if future.provisional else {})


def _block_from_dict(block: Mapping[str, Any]) -> Block:
    equations = tuple(
        Equation(Variable(**entry["variable"]), entry["form"], _node(entry["right"]), entry["behavioural"])
        for entry in block["equations"]
    )
    start = parse_period(block["start"])
    periods = pd.PeriodIndex(block["periods"], freq=start.freq)
    data = pd.DataFrame({key: np.array(row, dtype=float) for key, row in block["data"].items()}, periods)
    future = {key: Future(**path) for key, path in block["future"].items()}
    covariances = tuple(
        pd.DataFrame(entry["matrix"], entry["coefficients"], entry["coefficients"], dtype=float)
        for entry in block["covariances"]
    )
    until = parse_period(block["estimated_until"]) if "estimated_until" in block else None
    return Block(block["industry"], equations, data, start, future, covariances, until)


def _numbers(values: Iterable[float]) -> list[float | None]:
    return [float(value) if math.isfinite(value) else None for value in values]


def _node_to_data(node: Expression) -> Any:
    match node:
        case Number(value):
            return float(value)
        case Coefficient(name, value):
            return {"coefficient": name, "value": float(value)}
        case Variable(role, item, lag):
            return {"role": role} | ({"item": item} if item else {}) | ({"lag": int(lag)} if lag else {})
        case Call(function, argument):
            return {function: _node_to_data(argument)}
        case Operation():
            first, links = chain(node)
            operands = [_node_to_data(first)]
            for operator, operand in links:
                data = _node_to_data(operand)
                operands.append({_INVERSES[operator]: data} if operator in _INVERSES else data)
            return {_CHAINS[node.operator]: operands}
    raise TypeError(f"{node!r} is not an expression.")


def _node(data: Any) -> Expression:
    match data:
        case int() | float():
            return Number(float(data))
        case {"coefficient": name, "value": value}:
            return Coefficient(name, float(value))
        case {"role": _}:
            return Variable(**data)
        case {"log": argument}:
            return Call("log", _node(argument))
        case {"exp": argument}:
            return Call("exp", _node(argument))
        case {"power": [base, exponent]}:
            return _node(base) ** _node(exponent)
        case {"sum": operands}:
            return _folded(operands, "+", "-")
        case {"product": operands}:
            return _folded(operands, "*", "/")
    raise ValueError(f"{str(data)[:60]} is not an expression")


def _folded(operands: list[Any], plain: Literal["+", "*"], inverse: Literal["-", "/"]) -> Expression:
    result = _node(operands[0])
    for operand in operands[1:]:
        if isinstance(operand, Mapping) and _INVERSES[inverse] in operand:
            result = Operation(inverse, result, _node(operand[_INVERSES[inverse]]))
        else:
            result = Operation(plain, result, _node(operand))
    return result
