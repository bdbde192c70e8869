"""What an export format must supply."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from factordemand.model.exporters.delivery import Delivery
from factordemand.model.exporters.symbols import Naming


@dataclass(frozen=True)
class Target:
    """`files` gives the text of each file by its name. The legend of names is added to every format."""

    naming: Naming
    files: Callable[[Delivery], Mapping[str, str]]
