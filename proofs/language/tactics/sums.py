"""Finite sums and maxima, and what the steps know of them: a maximum is one, and sums compare by terms."""

from collections.abc import Callable
from contextlib import suppress

from proofs.kernel import (
    BOOL,
    INT,
    REAL,
    And,
    Every,
    If,
    Implies,
    Or,
    Refused,
    Some,
    Term,
    Theorem,
    Value,
    cast,
    expand,
    fresh,
    generalise,
    induction,
    modus_ponens,
    open_binder,
    prove,
    rebuild,
    recursive,
    unfold,
    variable,
)
from proofs.language.tactics.steps import algebra, schema, subterms

NUMBERS, SET, MAP = (INT, REAL), (INT, BOOL), (INT, INT)
TABLE = (INT, NUMBERS)

(_SUM,) = recursive({"Σ": REAL}, [NUMBERS], lambda f: [0], lambda f, k, total: [total + f(k)])
(_LARGEST,) = recursive(
    {"largest": REAL},
    [NUMBERS],
    lambda f: [0],
    lambda f, k, best: [If(f(k) > best, f(k), best)],
    ["The largest of 0 and f(0), …, f(k − 1)."],
)

_n = variable("n", INT)
_f, _g = variable("f", NUMBERS), variable("g", NUMBERS)
_c = variable("c", REAL)


def Sum(count: Value, term: Value) -> Term:
    """term(0) + … + term(count − 1)."""
    return _SUM(term, count)


def Largest(count: Value, term: Value) -> Term:
    """The largest of 0, term(0), …, term(count − 1)."""
    return _LARGEST(term, count)


def is_largest(term: Term) -> bool:
    return term.op == "call" and term.data is _LARGEST


def _any_length(claim: Callable[[Term], Term], *facts: Callable[[Term], Theorem]) -> Theorem:
    """claim(n) for every integer n, by induction: a sum of negative length is empty."""

    def known(k: Term) -> list[Theorem]:
        calls = [term for term in subterms([claim(k)]) if term.op == "call" and term.args[-1] is k]
        return [*map(unfold, calls), *(fact(k) for fact in facts)]

    k, zero = fresh("k"), cast(0)
    step = prove(Implies(k >= 0, Implies(claim(k), claim(k + 1))), *known(k))
    always = induction(claim, prove(claim(zero), *known(zero)), generalise(k, step))
    return prove(claim(_n), always(_n), *known(_n))


@schema(_n, _g, _c, _f)
def _linear() -> Theorem:
    def distribute(k: Term) -> Theorem:
        before, after = Sum(k, _f), Sum(k + 1, _f)
        return algebra(Implies(after == before + _f(k), _c * after == _c * before + _c * _f(k)))

    return _any_length(
        lambda k: Sum(k, lambda j: _g(j) + _c * _f(j)) == Sum(k, _g) + _c * Sum(k, _f), distribute
    )


@schema(_n, _f)
def _signs() -> Theorem:
    return _any_length(lambda k: Implies(Every(k, lambda j: _f(j) <= 0), Sum(k, _f) <= 0))


@schema(_n, _f)
def _zeros() -> Theorem:
    return _any_length(lambda k: Implies(Every(k, lambda j: _f(j) == 0), Sum(k, _f) == 0))


def _summands(term: Term, factor: Term) -> list[tuple[Term, Term]]:
    """`factor · term` as a list of (coefficient, sum)."""
    if term.op == "number" and term.data == 0:
        return []
    if term.op == "call" and term.data is _SUM:
        return [(factor, term)]
    if term.op in ("+", "-"):
        return _summands(term.args[0], factor) + _summands(
            term.args[1], factor if term.op == "+" else -factor
        )
    if term.op == "*":
        with suppress(Refused):
            return _summands(term.args[1], factor * term.args[0])
        return _summands(term.args[0], factor * term.args[1])
    raise Refused(f"{term} is not a sum, nor a multiple of one; `Sum(n, lambda j: c)` is n·c as a sum")


def termwise(claim: Term, show: Callable[[Term], Theorem]) -> Theorem:
    """Prove ≤ or = between combinations c·Σf + d·Σg + … of sums of one length.

    `show` must prove the claim with each sum replaced by its j-th term, for every j.
    """
    relation = expand(claim)
    if relation.op not in ("<=", "=") or relation.args[0].sort != REAL:
        raise Refused(f"only ≤, ≥ and = between sums are proved term by term, and not {claim}")
    summands = _summands(relation.args[0] - relation.args[1], cast(1, REAL))
    sums = {summand for _, summand in summands}
    if len(lengths := {summand.args[1] for summand in sums}) != 1:
        raise Refused(f"the sums in {claim} have different lengths, or there is none")

    def at_index(term: Term, j: Term) -> Term:
        if term in sums:
            return term.args[0](j)
        opens = term is relation or term.op in ("+", "-", "*")
        return rebuild(term, [at_index(arg, j) for arg in term.args]) if opens else term

    length, combined, j = lengths.pop(), cast(lambda j: 0, NUMBERS), fresh("j")
    terms, empty = show(Every(length, lambda j: at_index(relation, j))), _zeros(length, combined)
    steps = [modus_ponens(empty, prove(empty.formula.args[0]))]
    for coefficient, summand in summands:  # make one sum of them
        steps.append(_linear(length, combined, coefficient, summand.args[0]))
        combined = steps[-1].formula.args[0].args[0]
    rule = (_zeros if relation.op == "=" else _signs)(length, combined)
    each = generalise(j, prove(open_binder(rule.formula.args[0], j), terms(j)))
    return prove(claim, *steps, modus_ponens(rule, each))


@schema(_n, _f)
def largest_is_maximum() -> Theorem:
    """Largest(n, f) is at least 0 and every term, and is 0 or one of the terms."""

    def claim(k: Term) -> Term:
        best = Largest(k, _f)
        attained = Or(best == 0, Some(k, lambda j: _f(j) == best))
        return And(best >= 0, Every(k, lambda j: _f(j) <= best), attained)

    return _any_length(claim)


def at_most(length: Term, term: Term, bound: Term) -> Term:
    return Every(length, lambda i: term(i) <= bound)


@schema(_n, _f, _c)
def largest_at_most() -> Theorem:
    return prove(
        Implies(And(_c >= 0, at_most(_n, _f, _c)), Largest(_n, _f) <= _c), largest_is_maximum(_n, _f)
    )
