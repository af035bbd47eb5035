"""Deal the members of a set, in order, to m seats in turn, as one deals cards.

Job j falls in round `turn(m, J, j)`, to `seat(m, J, j)`. If every job is dealt, these are the quotient and
the remainder of j by m. Z3 reasons poorly about division, and well about this recursion.
"""

from proofs.kernel import (
    INT,
    TRUE,
    And,
    If,
    Implies,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    recursive,
    substitute,
    suppose,
    variable,
)
from proofs.language import SET, count, sum_constant
from proofs.language.tactics.instances import granted
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import algebra, have, lemma
from proofs.language.tactics.sums import by_induction

m, n = variable("m", INT), variable("n", INT)
turn, seat = recursive(
    {"turn": INT, "seat": INT},
    [INT, SET],
    lambda m, J: [0, 0],
    lambda m, J, j, turns, place: [
        If(And(J(j), place + 1 == m), turns + 1, turns),
        If(J(j), If(place + 1 == m, 0, place + 1), place),
    ],
)
EVERYTHING = cast(lambda j: TRUE, SET)

_J, _i, _r = variable("J", SET), variable("i", INT), variable("r", INT)


def _invariant(claim: Term, *facts: Theorem) -> Theorem:
    """n ≥ 0 ∧ m ≥ 1 ⇒ claim, by induction on n, along with the ranges of the two counters."""
    ranges = And(turn(m, _J, n) >= 0, below(seat(m, _J, n), m))
    whole = Implies(m >= 1, And(ranges, claim))
    proved = by_induction(lambda k: substitute(whole, {n: k}), *facts)(n)
    return have(Implies(And(n >= 0, m >= 1), And(ranges, claim)), proved)


@lemma(n, m, _J)
def dealt() -> Theorem:
    """The members of J below n number turn · m + seat, with seat in [m]."""
    return _invariant(count(n, _J) == turn(m, _J, n) * m + seat(m, _J, n))


@lemma(n, m, _J, _r)
def round_size() -> Theorem:
    """If round r is finished, it has dealt m members; a later one has dealt fewer."""
    now = turn(m, _J, n)
    given = If(_r < now, m, If(_r == now, seat(m, _J, n), 0))
    return _invariant(Implies(_r >= 0, count(n, lambda j: And(_J(j), turn(m, _J, j) == _r)) == given))


@lemma(n, m, _J, _i, _r)
def one_per_round() -> Theorem:
    """Seat i gets at most one member in round r."""
    now = turn(m, _J, n)
    passed = Or(_r < now, And(_r == now, _i < seat(m, _J, n)))
    cell = count(n, lambda j: And(_J(j), turn(m, _J, j) == _r, seat(m, _J, j) == _i))
    return _invariant(cell <= If(passed, 1, 0))


def hand(length: Value, seats: Value, members: Term, index: Value) -> Term:
    """How many members one seat gets."""
    return count(length, lambda j: And(members(j), seat(seats, members, j) == index))


@lemma(n, m, _J, _i, _r)
def fair_hands() -> Theorem:
    """If the members number at most r · m, seat i gets at most r of them."""
    now, held = turn(m, _J, n), hand(n, m, _J, _i)
    exact = _invariant(Implies(below(_i, m), held == now + If(_i < seat(m, _J, n), 1, 0)))
    few = And(n >= 0, below(_i, m), count(n, _J) <= _r * m)
    late = [algebra(real(now) * m >= r * m, real(now) >= r, real(m) >= 1) for r in (_r, _r + 1)]
    return have(Implies(few, held <= _r), exact, dealt(n, m, _J), late)


@lemma(n, m, _r)
def divided() -> Theorem:
    """Dealing everything divides n by m with remainder; and if n < r · m, the quotient is below r."""
    quotient, remainder = turn(m, EVERYTHING, n), seat(m, EVERYTHING, n)
    signs = suppose(And(n >= 0, m >= 1))
    late = algebra(real(quotient) * m >= _r * m, real(quotient) >= _r, real(m) >= 1)
    claim = And(
        quotient >= 0, below(remainder, m), n == quotient * m + remainder, Implies(n < _r * m, quotient < _r)
    )
    return granted(have(claim, dealt(n, m, EVERYTHING), everything(n), late, signs), signs)


def everything(length: Value) -> Theorem:
    """length ≥ 0 ⇒ count(length, EVERYTHING) = length."""
    return sum_constant(length, If(TRUE, 1, 0))
