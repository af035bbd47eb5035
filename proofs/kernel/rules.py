"""The rules of inference: the only makers of `Theorem` values.

A theorem says: for all values of the free variables, if every formula in `supposed` holds, so does
`formula`, provided the outside facts named in `assumes` are true. Each rule keeps that true. Theorems
hold their formulas with abbreviations expanded.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NoReturn

from proofs.kernel import smt
from proofs.kernel.syntax import And, ForAll, If, Implies, Not, expand, reciprocal
from proofs.kernel.terms import BOOL, INT, Refused, Term, Value, bind, cast, make, open_binder, substitute


class Unproved(Refused):
    """The solver did not answer `unsat`. That alone says nothing about whether the claim is true."""


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Theorem:
    formula: Term
    supposed: frozenset[Term]
    assumes: frozenset[tuple[str, Term]]
    premises: tuple[Theorem, ...]
    query: str | None  # the SMT-LIB text that Z3 found unsatisfiable, if this step asked it

    def __init__(self, *_: object, **__: object) -> None:
        raise Refused("only the kernel's rules make theorems")

    def __init_subclass__(cls) -> None:
        raise Refused("only the kernel's rules make theorems")

    def __reduce__(self) -> NoReturn:
        raise Refused("a theorem cannot be copied or stored: prove it again")

    def __repr__(self) -> str:
        return f"⊢ {self.formula}"

    def __call__(self, *values: Value) -> Theorem:
        """From ∀x. φ(x), conclude φ(value)."""
        formula = self.formula
        for value in values:
            if formula.op != "forall":
                raise Refused(f"not a universal statement: {formula}")
            formula = open_binder(formula, expand(cast(value, formula.data)))
        return _derive(formula, self)

    def where(self, values: Mapping[Term, Value]) -> Theorem:
        """Replace free variables, in what is supposed too."""
        terms = {key: expand(cast(value, key.sort)) for key, value in values.items()}
        supposed = [substitute(formula, terms) for formula in self.supposed]
        return _derive(substitute(self.formula, terms), self, supposed=supposed)


_MADE: set[Theorem] = set()
_UNSATISFIABLE: set[str] = set()


def _derive(
    formula: Term,
    *premises: Theorem,
    supposed: Iterable[Term] | None = None,
    assumes: Iterable[tuple[str, Term]] = (),
    query: str | None = None,
) -> Theorem:
    _genuine(*premises)
    if formula.loose:
        raise Refused("a term was taken from under its binder")
    inherited = (each for premise in premises for each in premise.supposed)
    theorem = object.__new__(Theorem)
    vars(theorem).update(
        formula=formula,
        supposed=frozenset(inherited if supposed is None else supposed),
        assumes=frozenset(assumes).union(*(premise.assumes for premise in premises)),
        premises=premises,
        query=query,
    )
    _MADE.add(theorem)
    return theorem


def _genuine(*theorems: Theorem) -> None:
    for theorem in theorems:
        if type(theorem) is not Theorem or theorem not in _MADE:
            raise Refused(f"a {type(theorem).__name__} that the kernel did not prove is not a theorem")


def _formula(value: Term) -> Term:
    if cast(value, BOOL).loose:
        raise Refused("a formula was taken from under its binder")
    return expand(value)


def suppose(formula: Term) -> Theorem:
    """φ, supposing φ. Whatever uses it supposes φ too, until `discharge`."""
    return _derive(_formula(formula), supposed=[_formula(formula)])


def assume(name: str, formula: Term) -> Theorem:
    """An outside fact. Its name stays on everything that uses it."""
    if _formula(formula).free or not name:
        raise Refused("an assumption needs a name, and must have no free variable")
    return _derive(_formula(formula), assumes=[(name, formula)])


def prove(claim: Term, *facts: Theorem) -> Theorem:
    """`claim`, if Z3 finds that its negation contradicts the facts."""
    _genuine(*facts)
    query = smt.script([*(fact.formula for fact in facts), Not(_formula(claim))])
    if query not in _UNSATISFIABLE:
        answer = smt.answer(query)
        if answer != "unsat":
            raise Unproved(f"Z3 answered {answer}, for {claim}")
        _UNSATISFIABLE.add(query)
    return _derive(_formula(claim), *facts, query=query)


def discharge(condition: Term, theorem: Theorem) -> Theorem:
    """From ψ supposing φ, conclude φ ⇒ ψ."""
    supposed = theorem.supposed - {_formula(condition)}
    return _derive(Implies(_formula(condition), theorem.formula), theorem, supposed=supposed)


def modus_ponens(implication: Theorem, premise: Theorem) -> Theorem:
    """From φ ⇒ ψ and exactly φ, conclude ψ."""
    if implication.formula.op != "=>" or implication.formula.args[0] is not premise.formula:
        raise Refused(f"{premise.formula} is not the premise of {implication.formula}")
    return _derive(implication.formula.args[1], implication, premise)


def generalise(arbitrary: Term, theorem: Theorem) -> Theorem:
    """From φ(x), with nothing supposed about x, conclude ∀x. φ(x)."""
    for formula in theorem.supposed:
        if arbitrary in formula.free:
            raise Refused(f"{arbitrary} is not arbitrary: it is supposed that {formula}")
    return _derive(bind("forall", arbitrary, theorem.formula), theorem)


def obtain(existence: Theorem) -> tuple[Term, Theorem]:
    """From ∃x. φ(x), a term c that stands for some such x (Hilbert's choice), and φ(c)."""
    formula = existence.formula
    if formula.op != "exists":
        raise Refused(f"not an existential statement: {formula}")
    chosen = make("choose", formula.data, formula.data, *formula.args)
    return chosen, _derive(open_binder(formula, chosen), existence)


def exhibit(claim: Term, example: Value, theorem: Theorem) -> Theorem:
    """From exactly φ(example), conclude the claim ∃x. φ(x)."""
    formula = _formula(claim)
    if formula.op != "exists" or expand(open_binder(formula, example)) is not theorem.formula:
        raise Refused(f"{theorem.formula} is not an instance of {claim}")
    return _derive(formula, theorem)


def induction(claim: Value, base: Theorem, step: Theorem) -> Theorem:
    """From exactly φ(0) and ∀k. k ≥ 0 ⇒ (φ(k) ⇒ φ(k + 1)), conclude ∀k. k ≥ 0 ⇒ φ(k)."""
    holds = cast(claim, (INT, BOOL))
    if base.formula is not _formula(holds(0)):
        raise Refused(f"{base.formula} is not the base case")
    if step.formula is not _formula(ForAll(INT, lambda k: Implies(k >= 0, Implies(holds(k), holds(k + 1))))):
        raise Refused(f"{step.formula} is not the induction step")
    return _derive(_formula(ForAll(INT, lambda k: Implies(k >= 0, holds(k)))), base, step)


def invert(number: Value) -> Theorem:
    """x · reciprocal(x) = 1, unless x = 0, where reciprocal(x) = 0."""
    inverse = reciprocal(number)
    (x,) = inverse.args
    return _derive(_formula(If(x == 0, inverse == 0, x * inverse == 1)))


def _same(left: Term, right: Term) -> Term:
    if isinstance(left.sort, str):
        return left == right
    return ForAll(left.sort[0], lambda x: _same(left(x), right(x)))


def unfold(call: Term) -> Theorem:
    """For a recursive f(x…, k): its value if k ≤ 0, and the value of f(x…, k + 1) if k ≥ 0."""
    call = expand(call)
    if call.loose:
        raise Refused("a term was taken from under its binder")
    if call.op != "call" or not call.data.family:
        raise Refused(f"{call} is not defined by recursion")
    symbol, (*fixed, count) = call.data, call.args
    following = symbol.step(*call.args, *(member(*call.args) for member in symbol.family))
    start = Implies(count <= 0, _same(call, symbol.base(*fixed)))
    return _derive(_formula(And(start, Implies(count >= 0, _same(symbol(*fixed, count + 1), following)))))
