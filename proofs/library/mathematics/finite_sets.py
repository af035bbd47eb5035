"""Sets of indices: their sizes, their first and last members, and sums over parts of them."""

from proofs.language import *

n, m, j = variables("n m j", INT)
f, g = variables("f g", NUMBERS)
J, piece, c = variable("J", SET), variable("piece", MAP), variable("c", REAL)


@recursion(SET, start=0, sort=INT)
def size(J: Term, k: Term, so_far: Term) -> Term:
    """The number of members of J below k, as an integer."""
    return so_far + If(J(k), 1, 0)


@recursion(SET, start=-1, sort=INT)
def first(J: Term, k: Term, found: Term) -> Term:
    """The first member of J below k, or −1."""
    return If(And(found < 0, J(k)), k, found)


@recursion(SET, start=-1, sort=INT)
def last(J: Term, k: Term, found: Term) -> Term:
    """The last member of J below k, or −1."""
    return If(J(k), k, found)


def _enclose(k: Term) -> Term:
    start, end = first(J, k), last(J, k)
    return And(
        Implies(And(below(j, k), J(j)), And(start >= 0, start <= j, j <= end)),
        If(end < 0, And(start == end, count(k, J) == 0), And(below(start, k), J(start), end < k, J(end))),
        Implies(start == end, count(k, J) <= 1),
    )


@lemma([n, J, j], show=_enclose(n))
def ends(proof: Proof) -> None:
    """A set with no last member is empty. Otherwise its ends are members, and enclose any member j."""
    proof.induction(_enclose, up_to=n)


@lemma([n, J], show=And(count(n, J) == size(J, n), size(J, n) >= 0))
def count_is_size(proof: Proof) -> None:
    proof.induction(lambda k: And(count(k, J) == size(J, k), size(J, k) >= 0), up_to=n)


def _outweighs(k: Term) -> Term:
    return Or(And(count(k, J) == 0, total(k, J, f) == 0), c * count(k, J) < total(k, J, f))


@lemma([n, J, f, c], assume=Every(n, lambda j: Implies(J(j), f(j) > c)), show=_outweighs(n))
def outweighs(proof: Proof) -> None:
    """If f > c on J, and J is not empty, then f sums to more than c for each member."""
    proof.induction(_outweighs, up_to=n)


@lemma(
    [n, g, j, f],
    assume=[j >= 0, j <= n, Every(n, lambda t: g(t) == If(t < j, f(t), 0))],
    show=Sum(n, g) == Sum(j, f),
)
def sum_truncated(proof: Proof) -> None:
    proof.induction(lambda k: Sum(k, g) == If(k <= j, Sum(k, f), Sum(j, f)), up_to=n)


@lemma([j, n, f], assume=[j >= 0, n >= 0], show=Sum(j + n, f) == Sum(j, f) + Sum(n, lambda s: f(j + s)))
def sum_split(proof: Proof) -> None:
    proof.induction(lambda k: Sum(j + k, f) == Sum(j, f) + Sum(k, lambda s: f(j + s)), up_to=n)


def in_pieces(m: Term, piece: Term, J: Term) -> Term:
    """The indices whose piece is a member of J below m."""
    return Lambda(INT, lambda j: And(below(piece(j), m), J(piece(j))))


_BY_PIECE = total(m, J, lambda t: load(n, f, piece, t))


@lemma([n, m, piece, J, f], show=_BY_PIECE == total(n, in_pieces(m, piece, J), f))
def regrouped(proof: Proof) -> None:
    kept = Lambda(INT, lambda j: If(J(piece(j)), f(j), 0))
    with proof.fix("t", m) as t:
        proof.termwise(load(n, kept, piece, t) == If(J(t), 1, 0) * load(n, f, piece, t))
        proof.have(load(n, kept, piece, t) == If(J(t), load(n, f, piece, t), 0))
    proof.termwise(_BY_PIECE == Sum(m, lambda t: load(n, kept, piece, t)))
    proof.use(sum_by_class(n, m, piece, kept))
    proof.termwise(total(n, lambda j: below(piece(j), m), kept) == total(n, in_pieces(m, piece, J), f))
