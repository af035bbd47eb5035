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


_START, _END = first(J, n), last(J, n)
_ENCLOSED = Implies(And(below(j, n), J(j)), And(_START >= 0, _START <= j, j <= _END))
_MEMBERS = And(below(_START, n), J(_START), _END < n, J(_END), Implies(_START == _END, count(n, J) == 1))


@lemma([n, J, j], show=And(_ENCLOSED, If(_END < 0, And(_START == _END, count(n, J) == 0), _MEMBERS)))
def ends(proof: Proof) -> None:
    """A set with no last member is empty. Otherwise its ends are members, and enclose any member j."""
    proof.induction(n)


@lemma([n, J], show=And(count(n, J) == size(J, n), size(J, n) >= 0))
def count_is_size(proof: Proof) -> None:
    proof.induction(n)


@lemma(
    [n, J, f, c],
    assume=Every(n, lambda j: Implies(J(j), f(j) > c)),
    show=Or(And(count(n, J) == 0, total(n, J, f) == 0), c * count(n, J) < total(n, J, f)),
)
def outweighs(proof: Proof) -> None:
    proof.induction(n)


@lemma(
    [n, g, j, f],
    assume=[j >= 0, j <= n, Every(n, lambda t: g(t) == If(t < j, f(t), 0))],
    show=Sum(n, g) == Sum(j, f),
)
def sum_truncated(proof: Proof) -> None:
    proof.induction(lambda k: Sum(k, g) == If(k <= j, Sum(k, f), Sum(j, f)), up_to=n)


@lemma([j, n, f], assume=[j >= 0, n >= 0], show=Sum(j + n, f) == Sum(j, f) + Sum(n, lambda s: f(j + s)))
def sum_split(proof: Proof) -> None:
    proof.induction(n)


def part_of(J: Term, f: Term) -> Term:
    """f on J, and 0 elsewhere."""
    return Lambda(INT, lambda j: If(J(j), f(j), 0))


def in_pieces(m: Term, piece: Term, J: Term) -> Term:
    """The indices whose piece is a member of J below m."""
    return Lambda(INT, lambda j: And(below(piece(j), m), J(piece(j))))


_BY_PIECE = total(m, J, lambda t: load(n, f, piece, t))


@lemma([n, m, piece, J, f], show=_BY_PIECE == total(n, in_pieces(m, piece, J), f))
def regrouped(proof: Proof) -> None:
    kept = Lambda(INT, lambda j: If(J(piece(j)), f(j), 0))
    with proof.fix("t", m) as t:
        proof.termwise(load(n, kept, piece, t) == If(J(t), 1, 0) * load(n, f, piece, t))
    proof.termwise(_BY_PIECE == Sum(m, lambda t: load(n, kept, piece, t)))
    proof.use(sum_by_class(n, m, piece, kept))
    proof.termwise(total(n, lambda j: below(piece(j), m), kept) == total(n, in_pieces(m, piece, J), f))
