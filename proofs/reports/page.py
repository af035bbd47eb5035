"""An audit as one page, which needs no script and no network."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from math import ceil

from markupsafe import Markup

from certificates.command import VERSION
from proofs.outcome import Outcome
from proofs.paper.bounds import MACHINES, best_bounds, classify
from proofs.reports import bounds
from proofs.reports.text import distinct_findings, status_word, tally
from proofs.reports.typeset import typeset
from proofs.runner.baseline import Difference
from verifier.reports.templating import environment


@dataclass(frozen=True)
class Graph:
    """Statements in a column, each below those that it uses, and arcs between their places."""

    nodes: list[Outcome]
    arcs: list[tuple[int, int]]


def _graph(outcomes: Sequence[Outcome]) -> Graph:
    by_id = {outcome.id: outcome for outcome in outcomes}
    uses = {name: [used for used in one.depends if used in by_id] for name, one in by_id.items()}
    places: dict[str, int] = {}

    def place(name: str) -> None:
        if name not in places:
            for used in uses[name]:
                place(used)
            places[name] = len(places)

    for name in filter(uses.__getitem__, uses):
        place(name)
    arcs = [(places[used], places[name]) for name in places for used in uses[name]]
    return Graph([by_id[name] for name in places], arcs)


def _ratio(text: int | str) -> float:
    return float(Fraction(text))  # only to place a mark


def _axis_end(outcome: Outcome) -> int:
    return ceil(max(_ratio(row["deterministic"]) for row in outcome.data["rows"]))


def format_page(
    outcomes: Sequence[Outcome], whole_paper: bool, differences: Sequence[Difference] | None
) -> str:
    rows, cells = (best_bounds(outcomes), classify(outcomes)) if whole_paper else ([], [])
    templates = environment("proofs.reports")
    templates.filters.update(
        status_word=status_word, tally=tally, ratio=_ratio, axis_end=_axis_end, typeset=typeset
    )
    findings = distinct_findings(outcomes)
    return templates.get_template("audit.html").render(
        version=VERSION,
        outcomes=outcomes,
        # Anchors are numbered, so that no user's text becomes part of an address.
        anchors={outcome.id: f"claim-{place}" for place, outcome in reversed(list(enumerate(outcomes)))},
        groups=[
            (group, list(members))
            for group, members in groupby(enumerate(outcomes), lambda pair: pair[1].group)
        ],
        failing=[outcome for outcome in outcomes if not outcome.holds],
        differences=differences,
        machines=MACHINES,
        table=[(name, list(row)) for name, row in groupby(cells, lambda cell: cell.uncertainty)],
        bounds_heading=bounds.HEADING,
        bounds=rows,
        plot=Markup(bounds.format_plot(rows)) if rows else "",
        findings=[(finding, [one.id for one in outcomes if finding in one.findings]) for finding in findings],
        constructions=[one for one in outcomes if one.kind == "construction" and one.data],
        graph=_graph(outcomes),
    )
