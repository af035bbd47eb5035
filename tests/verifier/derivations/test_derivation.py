"""The second checker accepts what the kernel proves, and refuses each kind of forged export."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from proofs import kernel, replay
from proofs.cli import main as audit
from proofs.kernel import FALSE, INT, REAL, Exists, ForAll, Implies, Lambda, smt, variable
from proofs.kernel.rules import _derive as forge
from proofs.kernel.terms import make, new_symbol
from proofs.language import Sum
from proofs.language.checking.derivation import in_order, write_derivation
from proofs.outcome import query_file
from verifier.derivations.derivation import check_derivation
from verifier.derivations.printing import Printer
from verifier.derivations.solver import SOLVERS, confirm_all
from verifier.errors import Rejected, Undecided

ROOT = Path(__file__).parents[3]
x, y, k, f = variable("x", REAL), variable("y", REAL), variable("k", INT), variable("f", (INT, REAL))
TRUE, SOME, ALL = kernel.prove(x <= x), Exists(REAL, lambda b: b < x), ForAll(REAL, lambda b: b <= b)
IMPLICATION = kernel.prove(Implies(FALSE, x < x))


def checked(theorem, statement=None, edit=lambda lines: lines):
    queries = {query_file(step.query): step.query for step in in_order(theorem) if step.query}
    text = write_derivation("t", theorem.formula if statement is None else statement, theorem)
    return check_derivation(edit(text.splitlines()), queries.__getitem__)


def counting(claim, base, step):
    conclusion = ForAll(INT, lambda i: Implies(i >= 0, claim(i)))
    general = kernel.generalise(k, kernel.prove(Implies(k >= 0, Implies(step(k), step(k + 1)))))
    return forge("induction", conclusion, kernel.prove(base(0)), general, terms=[claim])


def recursion(base, step, sort=REAL):
    symbol = new_symbol("h", (k,), sort, base=base, step=step)
    object.__setattr__(symbol, "family", (symbol,))
    return forge("suppose", symbol(k) == symbol(k))


def asking(claim, query, *premises):
    return forge("solve", claim, *premises, query=query)


NATURAL, POSITIVE, ZERO = (
    Lambda(INT, body) for body in (lambda i: i >= 0, lambda i: i > 0, lambda i: i <= 0)
)
KEEP = Lambda(INT, lambda i: Lambda(REAL, lambda h: h))
GAP = kernel.prove(Implies(k > 0, k >= 1))
SAME_SUMS = kernel.prove(Sum(k, lambda j: f(j) + 1) == Sum(k, lambda j: f(j) + 1))
REAL_GAP = Implies(x > 0, x >= 1)
LIE = smt.script([kernel.Not(x < x)])
# What a faulty first kernel could make.
FORGED = {
    "a supposition that is left": (kernel.suppose(FALSE), "still supposes"),
    "discharging another": (
        forge("discharge", Implies(x <= x, FALSE), kernel.suppose(FALSE)),
        "still supposes",
    ),
    "a wrong premise": (forge("modus_ponens", x < x, IMPLICATION, TRUE), "does not apply"),
    "a wrong instance": (forge("instantiate", x <= y, kernel.prove(ALL), terms=[x]), "not what the rule"),
    "a real for an integer": (forge("substitute", REAL_GAP, GAP, terms=[k, x]), "of its sort"),
    "replacing a term": (forge("substitute", FALSE, TRUE, terms=[x <= x, FALSE]), "only a variable"),
    "a variable that is not arbitrary": (
        forge("generalise", ForAll(REAL, lambda b: b > 0), kernel.suppose(x > 0), terms=[x]),
        "not arbitrary",
    ),
    "a witness of one's own": (forge("obtain", x < x, kernel.suppose(SOME)), "not what the rule"),
    "a wrong example": (forge("exhibit", SOME, TRUE, terms=[x]), "does not apply"),
    "no base case": (counting(POSITIVE, NATURAL, POSITIVE), "does not apply"),
    "no induction step": (counting(ZERO, ZERO, NATURAL), "not the induction step"),
    "cancelling 0": (forge("invert", x / x == 1, terms=[1 / x]), "not what the rule"),
    "a wrong unfolding": (forge("unfold", Sum(k, f) == 0, terms=[Sum(k, f)]), "not what the rule"),
    "a hidden assumption": (forge("assume", FALSE), "no assumption above"),
    "an unknown rule": (forge("obviously", FALSE), "does not apply"),
    "an ill-sorted term": (kernel.suppose(make("<=", None, "Bool", k, x)), "cannot take parts"),
    "a definition with a free variable": (recursion(x, KEEP), "not a parameter"),
    "a definition of the wrong sort": (recursion(kernel.cast(1) / 2, KEEP, INT), "wrong sort"),
    "another step's query": (asking(x < x, TRUE.query), "not the step's"),
    "a query with a premise that the step lacks": (
        asking(x > 0, kernel.prove(x > 0, kernel.suppose(x > 1)).query),
        "not the step's",
    ),
    "a query with one more assertion": (
        asking(x < x, LIE.replace("(check", "(assert false)(check")),
        "not the step's",
    ),
    "a query with two variables as one": (asking(x <= y, TRUE.query), "two meanings"),
    "a query with two functions as one": (
        asking(Sum(k, lambda j: f(j) + 1) == Sum(k, lambda j: f(j) - 1), SAME_SUMS.query),
        "two meanings",
    ),
    "a query with a real as an integer": (asking(REAL_GAP, GAP.query), "not the step's"),
    "a query with another number": (
        asking(kernel.cast(2) < 1, kernel.prove(kernel.cast(0) < 1).query),
        "not the step's",
    ),
    "a query with a comment": (asking(x < x, f";{LIE}"), "a character"),
    "a query with another command": (asking(x < x, LIE.replace("(check", "(reset)(check")), "a command"),
}


@pytest.mark.parametrize(("theorem", "reason"), FORGED.values(), ids=FORGED)
def test_a_forged_step_is_refused(theorem, reason):
    with pytest.raises(Rejected, match=reason):
        checked(theorem)


def test_the_honest_forms_of_those_steps_are_accepted():
    for theorem in (TRUE, GAP, SAME_SUMS, counting(NATURAL, NATURAL, NATURAL), kernel.unfold(Sum(k, f))):
        assert checked(theorem).steps == len(in_order(theorem))
    assert checked(kernel.assume("outside", ALL)).assumes == ["outside"]


def test_the_last_step_must_be_the_statement():
    with pytest.raises(Rejected, match="does not prove the statement"):
        checked(TRUE, x < x)


def test_no_line_of_a_derivation_can_be_left_out():
    theorem = kernel.prove(Sum(0, f) == 0, kernel.unfold(Sum(0, f)))
    for gone in range(len(write_derivation("t", theorem.formula, theorem).splitlines())):
        with pytest.raises(Rejected):
            checked(theorem, edit=lambda lines, gone=gone: lines[:gone] + lines[gone + 1 :])


@pytest.mark.parametrize(
    "entries",
    [
        [[3, "step", "substitute", 2, [3], [], None]],
        [[4, "step", "substitute", 2, [3], [], None], [3, "step", "substitute", 2, [4], [], None]],
        # c := ¬c
        [
            [5, "define", "abbreviation", [], [["c", "Bool", [7]]]],
            [6, "term", "call", [5, 0], []],
            [7, "term", "not", None, [6]],
        ],
    ],
)
def test_a_circle_is_refused(entries):
    lines = [
        {"format": "schedcert-derivation/1"},
        [2, "term", "or", None, []],
        *entries,
        {"id": "", "statement": 2, "step": 3},
    ]
    with pytest.raises(Rejected, match=r"line 3: it refers to \d, which is not a (step|term) above it"):
        check_derivation(list(map(json.dumps, lines)), {}.__getitem__)


def test_the_checker_loads_neither_the_first_kernel_nor_z3():
    script = (
        "import sys, proofs.replay; print([m for m in sys.modules if m.startswith(('proofs.kernel', 'z3'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_an_export_is_confirmed_only_while_it_is_whole(tmp_path, capsys):
    assert audit([str(ROOT / "examples/proofs/ski_rental.py"), "--export", str(tmp_path)]) == 0
    assert replay.main([str(tmp_path), "--show", "--workers", "1"]) == 0
    printed = capsys.readouterr().out
    assert "3 of 3 derivations are confirmed" in printed and "  recursion cost (lambda" in printed
    for path in sorted(tmp_path.glob("queries/*"))[1:]:
        path.unlink()
    assert replay.main([str(tmp_path), "--workers", "1"]) == 1
    printed = capsys.readouterr().out
    assert "0 of 3 derivations" in printed and ".smt2 is missing" in printed


def test_a_query_that_is_the_steps_own_must_also_be_unsatisfiable(tmp_path, capsys):
    for name, text in {
        f"queries/{query_file(LIE)}": LIE,
        "lie/derivation.jsonl": write_derivation("lie", x < x, asking(x < x, LIE)),
    }.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    assert replay.main([str(tmp_path), "--workers", "1"]) == 1
    assert "contradicts 1.\n0 of 1 derivations" in capsys.readouterr().out


@pytest.mark.parametrize("name", list(SOLVERS))
def test_each_solver_tells_a_true_query_from_a_false_one(name):
    pytest.importorskip(name.lower())
    assert confirm_all({"a": TRUE.query, "b": SAME_SUMS.query}, [name], 60) == {name: 2}
    with pytest.raises(Rejected, match=f"{name} satisfies the query lie"):
        confirm_all({"lie": LIE}, [name], 60)
    with pytest.raises(Undecided):
        confirm_all({"broken": "(set-logic QF_NRA)(assert false)(assert (< x"}, [name], 60)


@pytest.mark.parametrize(
    "query",
    [
        "(set-logic ALL)(declare-fun x_1 () Real)(assert (not (<= x_1 x_1)))(check-sat)",
        "(set-logic AUFNIRA)(declare-fun x_1 () Real)(define-fun t.1 () Int x_1)"
        "(assert (not (<= t.1 x_1)))(check-sat)",
    ],
)
def test_a_query_may_not_choose_its_logic_or_convert_a_sort(query):
    assert checked(asking(x <= x, query.replace("ALL", "QF_NRA").replace("Int", "Real"))).steps == 1
    with pytest.raises(Rejected, match="not the step's"):
        checked(asking(x <= x, query))


def test_no_two_things_are_printed_alike():
    printer, names = Printer(), ["x", "x", "x.2", "х", "not", "1", "#0", "a b"]
    labels = [printer.label(thing, name) for thing, name in enumerate(names)]
    assert labels == ["x", "x.2", '"x.2"', "х.4", "not.5", '"1"', '"#0"', '"a b"']


def test_an_assumption_comes_with_its_definitions():
    @kernel.define(REAL)
    def harmless(b):
        """Never."""
        return b < b

    outside = kernel.assume("outside", ForAll(REAL, lambda b: harmless(b)))
    assert checked(kernel.prove(x < x, outside)).definitions == [
        "abbreviation harmless (lambda #0:Real (< #0 #0)) : Real -> Bool"
    ]
