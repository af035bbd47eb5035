"""Checks that a prover meets when it calls the checker's parts directly, and the bounds on work."""

from collections import OrderedDict
from unittest.mock import Mock

import pytest
import z3

from tests.verifier.formulas.typed import formula, term
from verifier.errors import Undecided
from verifier.formulas import goals, logic, solver
from verifier.formulas.boxes import interval
from verifier.formulas.certificate import first_goals
from verifier.formulas.goals import Attempt
from verifier.formulas.intervals import Ranges
from verifier.formulas.normal import identity, with_forms
from verifier.formulas.quotients import Field
from verifier.formulas.reading import read_claim
from verifier.formulas.rules import apply
from verifier.formulas.terms import Refused, make


@pytest.mark.parametrize(("status", "link"), [("proved", 0), ("refuted", None)])
def test_only_a_refutation_names_a_link(status, link):
    with pytest.raises(Refused, match="a refutation names a link"):
        first_goals(read_claim({"show": "0 < 1"}), status, [], [], link)


def test_a_float_is_no_number():
    with pytest.raises(Refused, match="expected a number"):
        make("number", 0.1)


def test_no_quotient_is_over_zero():
    field = Field(1, Attempt())
    with pytest.raises(Refused, match="a denominator is 0"):
        field.quotient(field.ring.zero, field.ring.zero)


@pytest.mark.parametrize(
    "work",
    [
        lambda late: apply((), {"rule": "cases", "formula": formula("x > 0")}, late),
        lambda late: Ranges({}, 80, late).of(term("sum(i, i, 1, 3)")),
        lambda late: interval((fact := formula("x^2 < x"), formula("x > 0")), late, fact, order=1),
        lambda late: Field(1, late).of(2) * 3,
    ],
)
def test_work_stops_at_the_deadline(work):
    with pytest.raises(Undecided, match="the time ran out"):
        work(Attempt(deadline=0.0))


def test_too_many_generators_give_no_answer():
    x = term("x")
    with pytest.raises(Undecided, match="too many generators"):
        with_forms((), (), Attempt(), lambda forms: [forms.generator(x) for _ in range(301)])


def test_a_large_power_of_a_root_gives_no_answer():
    fact = formula("(x + y + z + 1)^(41/2) > 0")
    with pytest.raises(Undecided, match="a power is too large"):
        identity((fact,), Attempt(), fact)


def test_a_rule_that_recurses_too_deeply_gives_no_answer(monkeypatch):
    monkeypatch.setattr(logic, "cases", Mock(side_effect=RecursionError))
    with pytest.raises(Undecided, match="too deep"):
        apply((), {"rule": "cases", "formula": formula("x > 77")}, Attempt())


def test_only_the_latest_results_are_remembered(monkeypatch):
    monkeypatch.setattr(goals, "_KEPT", OrderedDict())
    monkeypatch.setattr(goals, "MOST_KEPT", 2)
    count = Mock(side_effect=range(9))
    assert [goals.remembered(key, count) for key in "abacba"] == [0, 1, 0, 2, 1, 3]


def test_z3_is_given_its_limits(monkeypatch):
    monkeypatch.setattr(z3.Solver, "set", options := Mock())
    monkeypatch.setattr(z3, "set_param", parameters := Mock())
    assert solver.is_unsatisfiable("(assert false)", "simple", work=2**40, seconds=3)
    options.assert_called_once_with("ctrl_c", False, "rlimit", 2**32 - 1, "timeout", 3000)
    assert solver._within_memory("(assert false)", "simple")
    parameters.assert_called_once_with("memory_max_size", solver.MOST_MEGABYTES)
