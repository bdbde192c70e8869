"""One BLAS thread everywhere, so that sums are taken in one order and tables agree to the bit."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def on_one_thread(task: Callable[[], T]) -> T:
    with _thread_pools().limit(limits=1):
        return task()
