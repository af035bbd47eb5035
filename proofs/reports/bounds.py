"""The best proved bounds as a plot."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil, inf, log2

from proofs.paper.bounds import Bound, Row
from verifier.reports import plots
from verifier.reports.plots import Axis, Mark, Panel

HEADING = "The best proved robustness at consistency 1 + 1/λ"
LEAST, MOST = Fraction(7, 6), Fraction(3)  # the consistencies that are drawn
DOUBLINGS = 5  # robustness is on a logarithmic scale, from 1
_ACROSS = Axis(1, MOST, [(Fraction(k, 2), f"{k / 2:g}") for k in range(2, 7)])
_UP = Axis(0, DOUBLINGS, [(power, str(2**power)) for power in range(DOUBLINGS + 1)])


def _line(robustness: Callable[[Fraction], Fraction | float]) -> list[tuple[Fraction, Fraction]]:
    """A bound may jump just above each whole λ, so each stretch between two is drawn from end to end."""
    ends = [1 / (MOST - 1), *map(Fraction, range(1, ceil(1 / (LEAST - 1)) + 1))]
    values = [
        start + (stop - start) * share
        for start, stop in pairwise(ends)
        for share in (Fraction(1, 10**6), *(Fraction(step, 4) for step in range(1, 5)))
    ]
    return [(1 + 1 / value, Fraction(min(log2(robustness(value)), DOUBLINGS))) for value in values]


def _panel(row: Row) -> Panel:
    upper, lower = _line(row.at_most), _line(row.at_least)
    marks = [
        Mark("area sand", upper + lower[::-1], "open"),
        Mark("line blue", upper, "upper bound", ", ".join(bound.by for bound in row.upper)),
        Mark("line red dashed", lower, "lower bound", ", ".join(bound.by for bound in row.lower)),
    ]
    return Panel(row.uncertainty, _ACROSS, _UP, marks, f"{row.machines} machines")


def format_plot(rows: Sequence[Row]) -> str:
    """An SVG element with a panel for each model that has a finite upper bound."""
    panels = [_panel(row) for row in rows if row.at_most(Fraction(1)) < inf]
    names = "consistency 1 + 1/λ", "robustness, on a logarithmic scale"
    return plots.format_plot(HEADING, panels, *names, (170, 120))


def format_markdown(rows: Sequence[Row]) -> str:
    def cell(bounds: Sequence[Bound]) -> str:
        return " and ".join(sorted(f"{bound.formula} (`{bound.by}`)" for bound in bounds)) or "none"

    models: dict[str, list[str]] = defaultdict(list)  # by their bounds
    for row in rows:
        models[f"{cell(row.upper)} | {cell(row.lower)}"].append(f"{row.uncertainty}, {row.machines}")
    lines = [f"| {'; '.join(names)} | {bounds} |" for bounds, names in models.items()]
    return "\n".join(["| Uncertainty, machines | Upper bound | Lower bound |", "|---|---|---|", *lines])
