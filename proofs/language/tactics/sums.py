"""Finite sums and maxima, and what the steps know of them: a maximum is one, and sums compare by terms."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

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
    rebuild,
    recursive,
    unfold,
    variable,
)
from proofs.language.tactics.steps import FactsAt, algebra, apply, at, each, have, induct, lemma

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


def recursions(term: Term, length: Term) -> list[Term]:
    """The recursive functions (sums, maxima…) that `term` takes at `length`, outside any binder."""
    found: dict[Term, None] = {}
    seen: set[Term] = set()

    def visit(part: Term) -> None:
        if part not in seen:
            seen.add(part)
            if part.op == "call" and part.data.family and part.args[-1] is length and not part.loose:
                found[part] = None
            for arg in part.args:
                visit(arg)

    visit(expand(term))
    return list(found)


def by_induction(claim: Callable[[Term], Term], *facts: FactsAt) -> Theorem:
    """Prove ∀k ≥ 0. claim(k), unfolding each sum or other recursion that the claim takes at k."""
    return induct(claim, lambda k: _unfolded(claim, k), *facts)


def _unfolded(claim: Callable[[Term], Term], length: Term) -> list[Theorem]:
    return [unfold(call) for call in recursions(claim(length), length)]


def any_length(claim: Callable[[Term], Term], *facts: FactsAt) -> Theorem:
    """claim(n) for every integer n: a sum of negative length is empty."""
    return have(claim(_n), by_induction(claim, *facts)(_n), _unfolded(claim, _n), at(_n, facts))


@cache
def _linear() -> Theorem:
    def distribute(k: Term) -> Theorem:
        return algebra(
            _c * Sum(k + 1, _f) == _c * Sum(k, _f) + _c * _f(k), Sum(k + 1, _f) == Sum(k, _f) + _f(k)
        )

    return any_length(
        lambda k: Sum(k, lambda j: _g(j) + _c * _f(j)) == Sum(k, _g) + _c * Sum(k, _f), distribute
    )


@cache
def _signs() -> Theorem:
    return any_length(lambda k: Implies(Every(k, lambda j: _f(j) <= 0), Sum(k, _f) <= 0))


@cache
def _zeros() -> Theorem:
    return any_length(lambda k: Implies(Every(k, lambda j: _f(j) == 0), Sum(k, _f) == 0))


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


def _combined(claim: Term) -> tuple[Theorem, list[Theorem]]:
    """The rule that bounds one sum by its terms, and the steps that make one sum of the claim's."""
    relation = expand(claim)
    if relation.op not in ("<=", "=") or relation.args[0].sort != REAL:
        raise Refused(f"only ≤, ≥ and = between sums are proved term by term, and not {claim}")
    summands = _summands(relation.args[0] - relation.args[1], cast(1, REAL))
    length = summands[0][1].args[1]
    combined = cast(lambda j: 0, NUMBERS)
    steps = [_zeros().where({_n: length, _f: combined})]
    for coefficient, summand in summands:
        values = {_n: length, _g: combined, _c: coefficient, _f: summand.args[0]}
        steps.append(_linear().where(values))
        combined = steps[-1].formula.args[0].args[0]
    return (_zeros() if relation.op == "=" else _signs()).where({_n: length, _f: combined}), steps


def term_by_term(claim: Term) -> Term:
    """What `termwise` needs: the claim with each sum replaced by its j-th term, for every j."""
    _combined(claim)
    relation = expand(claim)
    sums = [summand for _, summand in _summands(relation.args[0] - relation.args[1], cast(1, REAL))]
    if len({summand.args[1] for summand in sums}) > 1:
        raise Refused(f"the sums in {claim} have different lengths")

    def at_index(term: Term, j: Term) -> Term:
        if term in set(sums):
            return term.args[0](j)
        return rebuild(term, [at_index(arg, j) for arg in term.args]) if term.op in ("+", "-", "*") else term

    return Every(sums[0].args[1], lambda j: rebuild(relation, [at_index(side, j) for side in relation.args]))


def termwise(claim: Term, *facts: FactsAt) -> Theorem:
    """Prove `≤` or `=` between combinations c·Σf + d·Σg + … of sums of one length, term by term.

    The facts must give the claim for the j-th terms alone.
    """
    rule, steps = _combined(claim)
    return have(claim, steps, apply(rule, each(rule.formula.args[0], *facts)))


@lemma(_n, _f)
def largest_is_maximum() -> Theorem:
    """Largest(n, f) is at least 0 and every term, and is 0 or one of the terms."""

    def claim(k: Term) -> Term:
        best = Largest(k, _f)
        attained = Or(best == 0, Some(k, lambda j: _f(j) == best))
        return And(best >= 0, Every(k, lambda j: _f(j) <= best), attained)

    return any_length(claim)


def at_most(length: Term, term: Term, bound: Term) -> Term:
    return Every(length, lambda i: term(i) <= bound)


@lemma(_n, _f, _c)
def largest_at_most() -> Theorem:
    return have(Implies(And(_c >= 0, at_most(_n, _f, _c)), Largest(_n, _f) <= _c), largest_is_maximum(_n, _f))
