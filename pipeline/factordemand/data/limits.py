"""The sizes past which reading stops. Each is checked before the memory is spent."""

from factordemand.errors import InputError

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
ROWS = 1_000_000
CELLS = 10_000_000
DIMENSIONS = 20
ITEMS = 500
PERIODS = 1_000


def check_limit(place: str, count: int, limit: int, what: str) -> None:
    """Refuse a `count` of `what` (rows, bytes) that is past its limit."""
    if count > limit:
        raise InputError(
            f"{place}: there are {count:,} {what}, and the limit is {limit:,}. "
            "Keep only the series and periods that the study uses."
        )
