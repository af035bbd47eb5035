"""Deal the members of a set, in order, to m seats in turn, as one deals cards.

Job j falls in round `turn(m, J, j)`, to `seat(m, J, j)`. If every job is dealt, these are the quotient and
the remainder of j by m. Z3 reasons poorly about division, and well about this recursion.
"""

from proofs.language import *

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

m, n, i, r = variables("m n i r", INT)
J, SIGNS = variable("J", SET), [n >= 0, m >= 1]


_TURN, _SEAT = turn(m, J, n), seat(m, J, n)


@lemma([n, m, J], assume=SIGNS, show=And(_TURN >= 0, below(_SEAT, m), count(n, J) == _TURN * m + _SEAT))
def dealt(proof: Proof) -> None:
    """The members of J below n number turn · m + seat, with seat in [m]."""
    proof.induction(n)


_GIVEN = count(n, lambda j: And(J(j), turn(m, J, j) == r))


@lemma([n, m, J, r], assume=[*SIGNS, r >= 0], show=_GIVEN == If(r < _TURN, m, If(r == _TURN, _SEAT, 0)))
def round_size(proof: Proof) -> None:
    """If round r is finished, it has dealt m members; a later one has dealt fewer."""
    proof.induction(n)


_GOT = count(n, lambda j: And(J(j), turn(m, J, j) == r, seat(m, J, j) == i))


@lemma([n, m, J, i, r], assume=SIGNS, show=_GOT <= If(Or(r < _TURN, And(r == _TURN, i < _SEAT)), 1, 0))
def one_per_round(proof: Proof) -> None:
    """Seat i gets at most one member in round r."""
    proof.induction(n)


def hand(length: Value, seats: Value, members: Term, index: Value) -> Term:
    """How many members one seat gets."""
    return count(length, lambda j: And(members(j), seat(seats, members, j) == index))


@lemma([n, m, J, i, r], assume=[n >= 0, below(i, m), count(n, J) <= r * m], show=hand(n, m, J, i) <= r)
def fair_hands(proof: Proof) -> None:
    """If the members number at most r · m, seat i gets at most r of them."""
    proof.induction(lambda k: hand(k, m, J, i) == turn(m, J, k) + If(i < seat(m, J, k), 1, 0), up_to=n)
    proof.have(Implies(_TURN > r, _TURN * m > r * m), using=[m >= 1])
    proof.use(dealt(n, m, J))


@lemma([n], assume=[n >= 0], show=count(n, EVERYTHING) == n)
def everything(proof: Proof) -> None:
    proof.use(sum_constant(n, If(TRUE, 1, 0)))


_QUOTIENT, _REST = turn(m, EVERYTHING, n), seat(m, EVERYTHING, n)


@lemma(
    [n, m, r],
    assume=SIGNS,
    show=And(_QUOTIENT >= 0, below(_REST, m), n == _QUOTIENT * m + _REST, Implies(n < r * m, _QUOTIENT < r)),
)
def divided(proof: Proof) -> None:
    """Dealing everything divides n by m with remainder; and if n < r · m, the quotient is below r."""
    proof.use(dealt(n, m, EVERYTHING))
    proof.use(everything(n))
