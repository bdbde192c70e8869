"""Index numbers on pandas tables with a row a period and a column a good."""

from factordemand.indices.formulas import Formula
from factordemand.indices.series import (
    ces_price,
    implicit_quantity,
    price_index,
    productivity,
    quantity_index,
    rebase,
)

__all__ = [
    "Formula",
    "ces_price",
    "implicit_quantity",
    "price_index",
    "productivity",
    "quantity_index",
    "rebase",
]
