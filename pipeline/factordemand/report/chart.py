"""Small charts, as the geometry of an SVG.

A report has thousands of them, which is too many for matplotlib: see benchmarks/report.py.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

WIDTH, HEIGHT = 640, 340
LEFT, RIGHT, TOP, BOTTOM = 78, 618, 14, 300
COLOURS = 9

Point = tuple[int, int]


@dataclass(frozen=True)
class Series:
    """A `band` runs from `lower` up to `y`. Points that are not finite leave a gap. Colour 0 is the ink's."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    colour: int = 0
    mark: Literal["line", "dashed", "bars", "band", "dots"] = "line"
    lower: Sequence[float] = ()


class Event(NamedTuple):
    """Is marked by an upright line."""

    x: float
    label: str


class Tick(NamedTuple):
    position: int
    label: str


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    start: int
    end: int

    @classmethod
    def over(cls, values: Iterable[float], start: int, end: int, margin: float) -> "_Axis":
        finite = [value for value in values if math.isfinite(value)] or [0.0]
        low, high = min(finite), max(finite)
        # Rounding noise round a constant must not fill the chart.
        flat = high - low <= 1e-9 * max(abs(low), abs(high), 1e-3)
        room = (abs(low) / 10 if abs(low) > 1e-9 else 1.0) if flat else margin * (high - low)
        return cls(low - room, high + room, start, end)

    def __call__(self, value: float) -> int:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start))

    def ticks(self, least_step: float = 0.0) -> list[Tick]:
        """At most six, a step of 1, 2 or 5 times a power of ten apart."""
        rough = max((self.high - self.low) / 5.9, least_step)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
        values = [n * step for n in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        largest = max(abs(self.low), abs(self.high))
        return [Tick(self(value), _label(value, step, largest)) for value in values]


def _label(value: float, step: float, largest: float) -> str:
    if value and not 1e-4 <= largest < 1e15:
        mantissa, exponent = f"{value:.{math.ceil(math.log10(largest / step))}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}".replace("-", "−")
    sizes = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
    unit, suffix = next((size for size in sizes if largest >= max(size[0], 1e4)), (1.0, ""))
    decimals = max(0, -math.floor(math.log10(step / unit) + 1e-9))
    return f"{value / unit:z.{decimals}f}{suffix}".replace("-", "−") if value else "0"


@dataclass(frozen=True)
class Chart:
    """`reference` is a level that is kept in view, and drawn as a rule. x is in years, unless `scatter`."""

    title: str
    series: Sequence[Series]
    reference: float | None = None
    x_label: str = ""
    scatter: bool = False
    events: Sequence[Event] = ()

    def __bool__(self) -> bool:
        return any(math.isfinite(y) for series in self.series for y in series.y)

    @cached_property
    def _x(self) -> _Axis:
        return _Axis.over(
            (*(x for s in self.series for x in s.x), *(e.x for e in self.events)), LEFT, RIGHT, 0.015
        )

    @cached_property
    def _y(self) -> _Axis:
        values = [y for series in self.series for y in (*series.y, *series.lower)]
        return _Axis.over(values if self.reference is None else [*values, self.reference], BOTTOM, TOP, 0.05)

    @property
    def x_ticks(self) -> list[Tick]:
        return self._x.ticks(0.0 if self.scatter else 1.0)

    @property
    def y_ticks(self) -> list[Tick]:
        return self._y.ticks()

    @property
    def rule(self) -> int | None:
        return None if self.reference is None else self._y(self.reference)

    @property
    def event_lines(self) -> str:
        return "".join(f"M{self._x(event.x)} {TOP}V{BOTTOM}" for event in self.events)

    def path(self, series: Series) -> str:
        """The `d` of an SVG path."""
        upper = self._stretches(series.x, series.y)
        if series.mark == "band":
            lower = [point for stretch in self._stretches(series.x, series.lower) for point in stretch]
            return _line([*(point for stretch in upper for point in stretch), *reversed(lower)])
        points = [point for stretch in upper for point in stretch]
        if series.mark == "bars":
            return "".join(f"M{x} {self.rule}V{y}" for x, y in points)
        if series.mark == "dots":
            return "".join(f"M{x} {y}h0" for x, y in dict.fromkeys(points))
        return "".join(map(_line, upper))

    def bar_width(self, series: Series) -> float:
        return round(min(0.6 * (RIGHT - LEFT) / len(series.x), 12), 1)

    def _stretches(self, xs: Sequence[float], ys: Sequence[float]) -> list[list[Point]]:
        runs = groupby(zip(xs, ys, strict=True), key=lambda point: math.isfinite(point[1]))
        return [[(self._x(x), self._y(y)) for x, y in run] for finite, run in runs if finite]


def _line(points: list[Point]) -> str:
    """In steps, which take fewer digits. A lone point gets a step of nothing, which is drawn as a dot."""
    steps = [f"{x1 - x0} {y1 - y0}" for (x0, y0), (x1, y1) in pairwise(points)] or ["0 0"]
    return "M{} {}l".format(*points[0]) + " ".join(steps).replace(" -", "-") if points else ""


def years(periods: Iterable[str]) -> list[float]:
    """Periods, such as 2009 or 2009Q3, as places on a time axis."""
    return [
        int(year) + (int(quarter or 1) - 1) / 4 for year, _, quarter in (p.partition("Q") for p in periods)
    ]


def colour_of(position: int) -> int:
    """For one of many series that are alike."""
    return 1 + position % COLOURS
