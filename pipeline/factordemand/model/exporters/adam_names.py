"""ADAM's names for the series of a factor block."""

from collections.abc import Iterable
from typing import NamedTuple

from factordemand.model.names import InputNames, Names


class _Input(NamedTuple):
    quantity: str
    price: str
    letter: str
    usual_names: tuple[str, ...]
    stock: str = ""


_INPUTS = {
    "machinery": _Input("fKnm", "uim", "k", ("capital", "k"), stock="m"),
    "labour": _Input("Hq", "l", "l", ("labor", "l")),
    "energy": _Input("fVe", "pve", "e", ("e",)),
    "buildings": _Input("fKnb", "uib", "b", ("structures", "b"), stock="b"),
    "materials": _Input("fVm", "pvm", "m", ("m",)),
}
_OF_A_STOCK = {
    "investment": "fI{}{{industry}}",
    "investment_price": "pi{}{{industry}}",
    "investment_factor": "kfi{}{{industry}}",
    "stock_price": "pkn{}{{industry}}",
    "depreciation": "bfinv{}{{industry}}",
    "expected_depreciation": "bfinv{}{{industry}}e",
    "expected_inflation": "rpi{}{{industry}}e",
}
_COMMON = {"output": "fX{industry}", "price_index": "p{item}{industry}"}
_ROLES = {
    "long_run_unit_cost": "pw{industry}w",
    "production_taxes": "Spz{industry}",
    "interest": "iwlo",
    "tax": "tsdsu",
}


def _counterpart(item: str, names: Names) -> _Input | None:
    if stated := names.inputs.get(item, InputNames()).stands_for:
        return _INPUTS[stated]
    for name, known in _INPUTS.items():
        if item.casefold() in (name, known.quantity.casefold(), *known.usual_names):
            return known
    return None


def letters(names: Names, items: Iterable[str]) -> dict[str, str]:
    """The letter in ADAM's price indices, for each of the inputs that ADAM has."""
    return {item: known.letter for item in items if (known := _counterpart(item, names))}


def adam_names(names: Names, items: Iterable[str]) -> Names:
    """ADAM's patterns for these inputs, wherever `names` states none."""
    stated = names.model_dump(exclude_unset=True)
    inputs = stated.get("inputs", {})
    for item in items:
        if known := _counterpart(item, names):
            quantity, own = known.quantity + "{industry}", inputs.get(item, {})
            keys = {"quantity": quantity, "price": known.price + "{industry}", "desired": f"{quantity}w"}
            keys["efficiency"] = f"dt{known.letter}{{industry}}"
            roles = {"desired_ratio": f"{quantity}wx", "growth_correction": f"g{quantity.lower()}"}
            roles |= {role: text.format(known.stock) for role, text in _OF_A_STOCK.items() if known.stock}
            keys, roles = (
                {k: v for k, v in part.items() if k not in {*stated, *names.roles}} for part in (keys, roles)
            )
            inputs[item] = keys | own | {"roles": roles | own.get("roles", {})}
    return Names.model_validate(_COMMON | stated | {"roles": _ROLES | names.roles, "inputs": inputs})
