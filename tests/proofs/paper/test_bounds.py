"""The table and the plot of best bounds say what the statements say, and only while those are proved."""

from fractions import Fraction
from math import ceil, inf
from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmarks import bounds as command
from proofs import Outcome
from proofs.kernel import INT, REAL
from proofs.language.checking.finite import Evaluator
from proofs.library.scheduling.hub_instance import a, b
from proofs.library.scheduling.tradeoffs import alpha, beta
from proofs.paper.bounds import LOWER, UPPER, best_bounds, classify
from proofs.paper.lower_bounds import identical_intervals as lower_interval
from proofs.paper.registry import registry
from proofs.reports import bounds as report
from proofs.reports.text import format_audit
from verifier.reports.plots import standalone

DOCS = Path(__file__).parents[3] / "docs"
LAMBDAS = [Fraction(1, 3), Fraction(1), Fraction(5, 4), Fraction(2), Fraction(17, 3)]
HAIR = Fraction(1, 1000)
SVG = "{http://www.w3.org/2000/svg}"


def outcomes(undecided=""):
    return [Outcome(label, "undecided" if label == undecided else "proved", "") for label in registry()]


def rows(undecided=""):
    return {(row.uncertainty, row.machines): row for row in best_bounds(outcomes(undecided))}


def ratios(term, values):
    """The values of the largest parts of a formula that speak only of these variables."""
    if term.sort in (INT, REAL) and term.free and not term.loose and {*map(str, term.free)} <= {*values}:
        return {Evaluator({free: values[str(free)] for free in term.free})(term)}
    return set().union(*(ratios(arg, values) for arg in term.args))


@pytest.mark.parametrize("bound", UPPER, ids=lambda bound: bound.by)
def test_an_upper_bound_is_the_ratio_in_its_statement(bound):
    statement = registry()[bound.by]
    for lam in LAMBDAS:
        exact = dict.fromkeys(["P", "R", "γ", "ρ", "γ_rob"], 1)
        own = 2 * lam if "BlockPacking" in statement.says else lam
        found = ratios(statement.conclusion, {**exact, "λ": own, "k": ceil(lam)})
        consistencies = {1 + 1 / lam, 1 + Fraction(1, ceil(lam))}
        assert bound.at(lam) in found and consistencies & found
        assert found <= {bound.at(lam), *consistencies, own, 1, 1 / own}  # the last are λ, P and P/λ


@pytest.mark.parametrize("bound", LOWER, ids=lambda bound: bound.by)
def test_a_lower_bound_is_where_its_statement_stops(bound):
    statement = registry()[bound.by]

    def rules_out(lam, robustness):
        values = {alpha: 1 + 1 / lam, beta: robustness}
        if bound.by == "thm:interval-identical-lower":
            premise = statement.conclusion.args[1].args[0]
            conditions = statement.hypotheses["α"], premise
            tried = (Evaluator({**values, lower_interval.lam: k}) for k in range(1, 9))
            return any(all(map(value, conditions)) for value in tried)
        near = lam - HAIR / 2
        return Evaluator({**values, a: near.denominator, b: near.numerator})(statement.hypotheses["α and β"])

    for lam in LAMBDAS:
        if bound.at(lam) == inf:
            assert rules_out(lam, 10**9)
        elif bound.at(lam) > 0:
            assert rules_out(lam, bound.at(lam) - HAIR) and not rules_out(lam, bound.at(lam))


def test_no_lower_bound_passes_an_upper_bound_and_the_classification_agrees():
    table = rows()
    assert all(row.at_least(lam) <= row.at_most(lam) for row in table.values() for lam in LAMBDAS)
    for cell in classify(outcomes()):
        row = table[cell.uncertainty.replace("budgeted", "cardinality"), cell.machines]
        assert (row.at_most(1) < inf, row.at_least(1) < inf) == (cell.answer == "yes",) * 2


@pytest.mark.parametrize(
    ("undecided", "model", "upper", "lower"),
    [
        ("", ("cardinality", "restricted"), ["2 + λ"], ["2 + λ"]),
        ("open-question-restricted", ("cardinality", "restricted"), ["2 + λ"], ["1 + λ", "2"]),
        ("open-question-whole", ("arbitrary", "identical"), ["⌈λ⌉ + 2"], ["⌈λ⌉ − 1", "2"]),
        ("S4", ("weighted binary", "restricted"), ["4 + 2λ"], ["2 + λ"]),
        ("unit-weights", ("weighted fractional", "restricted"), ["2 + λ"], []),
        ("model-inclusions", ("interval", "related"), [], []),
        ("model-inclusions", ("cardinality", "identical"), ["4(⌈λ⌉ + 2)"], ["2"]),
        ("model-inclusions", ("arbitrary", "identical"), ["1 + ⌈λ⌉"], []),
    ],
)
def test_an_entry_falls_back_when_a_statement_is_not_proved(undecided, model, upper, lower):
    row = rows(undecided)[model]
    assert [[bound.formula for bound in side] for side in (row.upper, row.lower)] == [upper, lower]


def test_the_terminal_shows_the_table_only_for_the_whole_paper():
    everything = outcomes()
    entry = "  cardinality, restricted\n    at most    2 + λ        thm:budgeted-cardinality-restricted\n"
    assert entry in format_audit(everything, True, None, [])
    assert report.HEADING not in format_audit(everything, False, None, [])


def test_the_plot_draws_the_bounds():
    plot = ElementTree.fromstring(standalone(report.format_plot([rows()["arbitrary", "identical"]])))
    upper, lower = (line.get("points").split() for line in plot.iterfind(f".//{SVG}polyline[{SVG}title]"))
    # Consistency 2 is half way across, and each doubling is a fifth of the way up.
    assert {"170.0,96.0", "85.0,96.0", "85.0,82.0", "42.5,82.0", "42.5,72.0"} <= set(upper)
    assert {"170.0,96.0", "42.5,96.0", "28.3,82.0"} <= set(lower)


def test_the_manual_shows_what_the_command_makes(monkeypatch, capsys, tmp_path):
    """After a deliberate change: python -m benchmarks.bounds docs/bounds.svg"""
    plot = tmp_path / "bounds.svg"
    monkeypatch.setattr(command, "audit", outcomes)  # `test_paper_audit.py` finds each statement proved
    assert command.main([str(plot)]) == 0
    table = capsys.readouterr().out
    assert table == report.format_markdown(best_bounds(outcomes())) + "\n"
    assert table in (DOCS / "paper-audit.md").read_text("utf-8")
    assert plot.read_text("utf-8") == (DOCS / "bounds.svg").read_text("utf-8")
    monkeypatch.setattr(command, "audit", lambda: outcomes("S4"))
    assert command.main([str(plot)]) == 3 and "S4" not in capsys.readouterr().out
