"""The page's pictures: each machine's loads, and the trade-off. No user's text enters one."""

import base64
from collections.abc import Sequence
from fractions import Fraction

from certificates.certificate import Bracket, Claims
from verifier.kernel.derivations.theorems import THEOREMS
from verifier.reports.loads import Loads
from verifier.reports.plots import Mark, Panel, axis, format_plot, standalone

SIZE = 390, 230
MOST_BARS = 64
MOST_STEPS = 1000


def as_source(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _chart(heading: str, panels: list[Panel], across: str, up: str) -> str:
    return as_source(standalone(format_plot(heading, panels, across, up, SIZE)))


def loads_chart(loads: Loads, claims: Claims) -> str:
    count = len(loads.predicted)
    step = -(-count // MOST_STEPS)
    panels = [
        _loads_panel("Predicted load", loads.predicted, claims.predicted_optimum, "sky", step),
        _loads_panel(loads.worst_title, loads.worst, claims.robust_optimum, "orange", step),
    ]
    grouped = f"; a step shows the fullest of {step}" if step > 1 else ""
    across = "machine" if count <= MOST_BARS else f"machines, fullest first{grouped}"
    return _chart("Each machine's loads", panels, across, "load")


def _loads_panel(title: str, loads: list[Fraction], optimum: Bracket | None, colour: str, step: int) -> Panel:
    highest, count, half = max(loads), len(loads), Fraction(1, 2)
    if count <= MOST_BARS:
        across = axis(-half, count - half, whole=True)
        bars = [(k - half * 4 / 5, k + half * 4 / 5, load) for k, load in enumerate(loads)]
    else:
        across, ranked = axis(0, count, whole=True), sorted(loads, reverse=True)
        bars = [(Fraction(k), Fraction(min(k + step, count)), ranked[k]) for k in range(0, count, step)]
    outline = [
        point for a, b, top in bars for point in ((a, Fraction(0)), (a, top), (b, top), (b, Fraction(0)))
    ]
    marks = [Mark(f"area {colour}", outline)]

    def level(value: Fraction, style: str, label: str) -> None:
        value = min(max(value, Fraction(0)), highest)
        marks.append(Mark(f"line ink {style}", [(across.low, value), (across.high, value)], label))

    if optimum is not None and optimum.lower == optimum.upper:
        level(optimum.lower, "", "the optimum")
    elif optimum is not None:
        level(optimum.lower, "long", "proved lower bound")
        if optimum.upper <= highest:
            level(optimum.upper, "dashed", "proved upper bound")
    return Panel(title, across, axis(0, highest), marks)


def _scatter(title: str, marks: list[Mark]) -> Panel:
    sides = zip(*(point for mark in marks for point in mark.points), strict=True)
    across, up = (axis(min(side) - Fraction(max(side) - min(side), 20), max(side)) for side in sides)
    return Panel(title, across, up, marks)


def frontier_chart(points: Sequence[Claims], statement: str | None) -> str:
    ratios = [(max(each.consistency, Fraction(1)), max(each.robustness, Fraction(1))) for each in points]
    schedules = Mark("dots blue", ratios, "certified schedules")
    panels = [_scatter("The schedules", [schedules])]
    if statement is not None:
        theorem = THEOREMS[statement]
        given = [(Fraction(k, 20), Fraction(1), Fraction(1)) for k in range(8, 101)]
        curve = [(theorem.consistency(*each), theorem.robustness(*each)) for each in given]
        label = f"guarantee of {theorem.algorithm} ({statement}), λ from 0.4 to 5"
        marks = [schedules, Mark("dots small red", curve, label)]
        panels.append(_scatter("Against the theorem, with exact oracles", marks))
    return _chart("The trade-off", panels, "consistency, at most", "robustness, at most")
