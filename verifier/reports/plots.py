"""Plots as plain SVG. Values are fractions of any size, and floats only place ink."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from verifier.reports.templating import environment

Value = Fraction | int


class Axis(NamedTuple):
    low: Value
    high: Value
    ticks: Sequence[tuple[Value, str]]

    def place(self, value: Value, length: int, downwards: bool = False) -> float:
        distance = self.high - value if downwards else value - self.low
        return round(float(length * distance / (self.high - self.low)), 1)


class Mark(NamedTuple):
    """`style` is a class of `templates/plot.svg`, and begins with its shape: line, area or dots."""

    style: str
    points: Sequence[tuple[Value, Value]]
    label: str = ""  # in the legend
    hint: str = ""  # under the pointer


class Panel(NamedTuple):
    title: str
    across: Axis
    up: Axis
    marks: Sequence[Mark]
    subtitle: str = ""

    def placed(self, mark: Mark, width: int, height: int) -> list[tuple[float, float]]:
        return [(self.across.place(x, width), self.up.place(y, height, True)) for x, y in mark.points]


def _decimal(value: Value) -> Decimal:
    return (Decimal(value.numerator) / value.denominator).normalize()


def axis(low: Value, high: Value, whole: bool = False) -> Axis:
    """From `low` to a little past `high`, with ticks at round numbers, which may have to be `whole`."""
    span = max(Fraction(high - low), Fraction(high, 1000)) or Fraction(1)
    power = Fraction(10) ** _decimal(span / 7).adjusted()
    step = max(next(k * power for k in (1, 2, 5, 10) if 7 * k * power >= span), Fraction(whole))
    high = high if whole else low + span * Fraction(21, 20)
    values = [_decimal(k * step) for k in range(ceil(low / step), floor(high / step) + 1)]
    ticks = [(Fraction(one), format(one, "f" if -5 < one.adjusted() < 7 else "e")) for one in values]
    return Axis(low, high, ticks)


def format_plot(heading: str, panels: Sequence[Panel], across: str, up: str, size: tuple[int, int]) -> str:
    """An SVG element. The panels share one legend and the axes' names, and the axes of each have `size`."""
    legend = {mark.label: mark.style for panel in panels for mark in panel.marks if mark.label}
    widest = max((len(text) for panel in panels for _, text in panel.up.ticks), default=0)
    template = environment().get_template("plot.svg")
    return template.render(
        heading=heading, panels=panels, across=across, up=up, size=size, legend=legend, margin=7 * widest + 32
    )


def standalone(plot: str) -> str:
    """A file of its own needs the namespace that a page supplies."""
    return plot.replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1) + "\n"
