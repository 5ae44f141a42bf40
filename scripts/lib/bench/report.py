"""Rows, their figures, and the table."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from testbed.process import Failure


@dataclass(frozen=True)
class Figure:
    """Has at most one goal. One without is there to explain the others."""

    work: str
    value: float
    unit: str
    #: The floor or baseline of the same run, in the same unit.
    floor: float | None = None
    at_most: float | None = None
    at_least: float | None = None
    #: For value / floor.
    ratio_at_most: float | None = None

    @property
    def ratio(self) -> float | None:
        return self.value / self.floor if self.floor else None

    @property
    def goal(self) -> str:
        if self.ratio_at_most is not None:
            return f"≤ {_number(self.ratio_at_most)}×"
        if self.at_most is not None:
            return f"≤ {_number(self.at_most)} {self.unit}"
        return "" if self.at_least is None else f"≥ {_number(self.at_least)} {self.unit}"

    @property
    def met(self) -> bool | None:
        if self.ratio_at_most is not None:
            return self.ratio is not None and self.ratio <= self.ratio_at_most
        if self.at_most is not None:
            return self.value <= self.at_most
        return None if self.at_least is None else self.value >= self.at_least


#: Gets an empty folder on the checkout's disk.
Measure = Callable[[Path], Iterable[Figure]]


@dataclass(frozen=True)
class Row:
    name: str
    place: int
    targets: Sequence[str]
    measure: Measure


ROWS: list[Row] = []


def row(name: str, place: int, targets: Sequence[str] = ("cbcd", "bench-rig")) -> Callable[[Measure], Measure]:
    """Adds a row. `place` orders the table, and `targets` are built for it."""

    def add(measure: Measure) -> Measure:
        ROWS.append(Row(name, place, targets, measure))
        return measure

    return add


def check(holds: object, what: str) -> None:
    """A figure counts only if the work was done right."""
    if not holds:
        raise Failure(f"expected {what}")


def percentile(values: Iterable[float], percent: float) -> float:
    """By nearest rank."""
    ordered = sorted(values)
    check(ordered, "some samples")
    return ordered[max(math.ceil(len(ordered) * percent / 100), 1) - 1]


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def table(figures: Iterable[tuple[str, Figure]]) -> str:
    lines = [("Row", "Work", "Figure", "Floor or baseline", "Ratio", "Goal", "Met")]
    for name, figure in figures:
        value = f"{_number(figure.value)} {figure.unit}"
        floor = "" if figure.floor is None else f"{_number(figure.floor)} {figure.unit}"
        ratio = "" if figure.ratio is None else f"{_number(figure.ratio)}×"
        met = {None: "", True: "yes", False: "NO"}[figure.met]
        lines.append((name, figure.work, value, floor, ratio, figure.goal, met))
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
