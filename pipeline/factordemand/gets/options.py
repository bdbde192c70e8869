"""The settings of one search."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from factordemand.errors import InputError


@dataclass(frozen=True)
class SearchOptions:
    """`alpha` is the target size: the share of irrelevant candidates that a search may retain.

    `dummy_alpha` is the same for impulses and steps, and follows `alpha` where it is None.
    `ar_order` is the order of the tests for autocorrelation and ARCH.
    """

    alpha: float = 0.01
    impulses: bool = False
    steps: bool = False
    dummy_alpha: float | None = None
    diagnostics: bool = True
    presearch: bool = True
    ar_order: int = 4

    def __post_init__(self) -> None:
        for name, size in (("alpha", self.alpha), ("dummy_alpha", self.dummy_size)):
            if not isinstance(size, Real) or not 0 < size < 1:
                raise InputError(f"{name} is {size!r}, and must lie between 0 and 1. For 1%, write 0.01.")
        for name in ("impulses", "steps", "diagnostics", "presearch"):
            if not isinstance(switch := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} is {switch!r}, and must be True or False.")
        if not isinstance(self.ar_order, Integral) or self.ar_order < 1:
            raise InputError(f"ar_order is {self.ar_order!r}, and must be a whole number, 1 or more.")

    @property
    def dummy_size(self) -> float:
        """The target size that applies to impulses and steps."""
        return self.alpha if self.dummy_alpha is None else self.dummy_alpha
