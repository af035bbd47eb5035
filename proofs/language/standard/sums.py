"""The standard functions of numbers, and the lemmas on finite sums. Each is proved once, for every length."""

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    Floor,
    If,
    Implies,
    Some,
    Term,
    Value,
    below,
    cast,
    define,
    variable,
)
from proofs.language.tactics.sums import MAP, NUMBERS, SET, TABLE, Sum
from proofs.language.theorems.declarations import lemma, recursion, variables
from proofs.language.theorems.proof import Proof

n, m, j = variables("n m j", INT)
f, c = variable("f", NUMBERS), variable("c", REAL)
table, kind = variable("a", TABLE), variable("class", MAP)


@define(REAL, REAL)
def Max(x: Term, y: Term) -> Term:
    return If(x >= y, x, y)


@define(REAL, REAL)
def Min(x: Term, y: Term) -> Term:
    return If(x <= y, x, y)


@define(REAL)
def ceiling(x: Term) -> Term:
    """The least integer that is at least x."""
    return -Floor(-x)


@recursion(REAL, start=1)
def power(x: Term, k: Term, so_far: Term) -> Term:
    return so_far * x


@recursion(NUMBERS, start=1)
def product(f: Term, k: Term, so_far: Term) -> Term:
    return so_far * f(k)


def Product(count: Value, factor: Value) -> Term:
    """factor(0) · … · factor(count − 1)."""
    return product(factor, count)


@define(INT, SET, NUMBERS)
def total(n: Term, J: Term, p: Term) -> Term:
    """The sum of p over the members of J."""
    return Sum(n, lambda j: If(J(j), p(j), 0))


@define(INT, SET)
def count(n: Term, J: Term) -> Term:
    """The number of members of J, as a real."""
    return total(n, J, lambda j: 1)


@define(REAL)
def positive_part(x: Term) -> Term:
    """The larger of x and 0."""
    return If(x > 0, x, 0)


@define(INT, NUMBERS)
def nonnegative(n: Term, p: Term) -> Term:
    """No entry of p is negative."""
    return Every(n, lambda j: p(j) >= 0)


def only(length: Value, index: Value, term: Value) -> Term:
    """The sum that keeps term(index) alone; see `sum_single`."""
    return Sum(length, lambda j: If(j == index, cast(term, NUMBERS)(j), 0))


@lemma([n, c], assume=[n >= 0], show=Sum(n, lambda j: c) == n * c)
def sum_constant(proof: Proof) -> None:
    proof.induction(n)


@lemma([n, f, c], assume=[n >= 0, Every(n, lambda j: f(j) <= c)], show=Sum(n, f) <= n * c)
def sum_upper_bound(proof: Proof) -> None:
    proof.termwise(Sum(n, f) <= Sum(n, lambda j: c))
    proof.use(sum_constant(n, c))


@lemma([n, f, c], assume=[n >= 0, Every(n, lambda j: f(j) >= c)], show=Sum(n, f) >= n * c)
def sum_lower_bound(proof: Proof) -> None:
    proof.termwise(Sum(n, f) >= Sum(n, lambda j: c))
    proof.use(sum_constant(n, c))


@lemma([n, j, f], show=only(n, j, f) == If(below(j, n), f(j), 0))
def sum_single(proof: Proof) -> None:
    proof.induction(n)


@lemma([n, f, j], assume=nonnegative(n, f), show=And(Sum(n, f) >= 0, Implies(below(j, n), f(j) <= Sum(n, f))))
def term_le_sum(proof: Proof) -> None:
    proof.induction(n)


@lemma([n, f, j], assume=[nonnegative(n, f), j >= 0, j <= n], show=Sum(j, f) <= Sum(n, f))
def prefix_le_sum(proof: Proof) -> None:
    proof.induction(lambda k: Implies(j <= k, Sum(j, f) <= Sum(k, f)), up_to=n)


def _by_rows(k: Term) -> Term:
    return Sum(k, lambda i: Sum(n, table(i)))


def _by_columns(k: Term) -> Term:
    return Sum(n, lambda j: Sum(k, lambda i: table(i, j)))


@lemma([m, n, table], show=_by_rows(m) == _by_columns(m))
def sum_exchange(proof: Proof) -> None:
    for rows in (cast(0), m):
        with proof.suppose(rows <= 0):
            proof.termwise(_by_columns(rows) == 0)
    with proof.induct(lambda k: _by_rows(k) == _by_columns(k), up_to=m) as k:
        proof.termwise(_by_columns(k + 1) == _by_columns(k) + Sum(n, table(k)))


def _entry(i: Term, j: Term) -> Term:
    return If(kind(j) == i, f(j), 0)


_CLASSIFIED = Sum(n, lambda j: If(below(kind(j), m), f(j), 0))


@lemma([n, m, kind, f], show=Sum(m, lambda i: Sum(n, lambda j: _entry(i, j))) == _CLASSIFIED)
def sum_by_class(proof: Proof) -> None:
    with proof.fix("j", n) as j:
        proof.termwise(Sum(m, lambda i: _entry(i, j)) == only(m, kind(j), lambda i: f(j)))
    by_index = Sum(n, lambda j: Sum(m, lambda i: _entry(i, j)))
    proof.termwise(by_index == _CLASSIFIED, lambda j: sum_single(m, kind(j), lambda i: f(j)))
    proof.use(sum_exchange(m, n, _entry))


@lemma([n, f, c], assume=[n > 0, Sum(n, f) >= n * c], show=Some(n, lambda j: f(j) >= c))
def pigeonhole(proof: Proof) -> None:
    with proof.suppose(Every(n, lambda j: f(j) < c)):
        proof.induction(lambda k: If(k > 0, Sum(k, f) < k * c, Sum(k, f) == 0), up_to=n)
        proof.have(Sum(n, f) < n * c)
