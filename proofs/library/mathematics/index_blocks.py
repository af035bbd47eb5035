"""The line of indices, cut into blocks of one width, and into pieces by the blocks of two widths."""

from proofs.language import *
from proofs.library.mathematics.sum_bounds import in_span

n, a, b, i, j, t, start, width = variables("n a b i j t start width", INT)
F, c = variable("F", NUMBERS), variable("c", REAL)


def block_of(index: Term, width: Term) -> Term:
    """The block in which an index lies, when each holds `width` consecutive ones."""
    return Floor(index / width)


_HERE, _NEXT = block_of(j, width), block_of(j + 1, width)


@lemma([j, width, i], assume=[width >= 1], show=(_HERE == i) == in_span(j, i * width, width))
def is_block(proof: Proof) -> None:
    """Block i holds the `width` indices from i·width."""


@lemma([j, width, a], assume=[width >= 1, below(j, a * width)], show=below(_HERE, a))
def in_block(proof: Proof) -> None:
    """An index below a·width lies in one of the first a blocks."""


@lemma([j, width, i], assume=[width >= 1, j == i * width], show=And(_HERE == i, _HERE * width == j))
def _starts(proof: Proof) -> None:
    proof.use(is_block(j, width, i))


@lemma([j, width, i], assume=[width >= 1, j + 1 == i * width], show=And(_HERE == i - 1, _NEXT == i))
def _ends(proof: Proof) -> None:
    """The index before i·width is the last of block i − 1."""


_CROSSES = And(_NEXT == _HERE + 1, _NEXT * width == j + 1)


@lemma([j, width], assume=[width >= 1], show=And(_HERE * width <= j, Or(_NEXT == _HERE, _CROSSES)))
def _step(proof: Proof) -> None:
    """The next index lies in the same block, or starts the next."""


def _rises(F: Term, start: Value, width: Term) -> Term:
    return Lambda(INT, lambda j: If(in_span(j, start, width), F(j + 1) - F(j), 0))


@lemma(
    [n, F, start, width],
    assume=[start >= 0, width >= 0, start + width <= n],
    show=Sum(n, _rises(F, start, width)) == F(start + width) - F(start),
)
def _telescope(proof: Proof) -> None:
    reached = Lambda(INT, lambda k: If(k <= start, start, If(k <= start + width, k, start + width)))
    proof.induction(lambda k: Sum(k, _rises(F, start, width)) == F(reached(k)) - F(start), up_to=n)


def _last_cut(a: Term, b: Term, j: Term) -> Term:
    one, other = block_of(j, a) * a, block_of(j, b) * b
    return cast(If(one < other, other, one), REAL)


@define(INT, INT, INT)
def piece(a: Term, b: Term, j: Term) -> Term:
    """Cut the line at the multiples of a and of b. The length of the piece that ends at j + 1, or else 0."""
    return _last_cut(a, b, j + 1) - _last_cut(a, b, j)


@lemma([a, b, j], assume=[a >= 1, b >= 1], show=piece(a, b, j) >= 0)
def piece_is_nonnegative(proof: Proof) -> None:
    proof.have(piece(a, b, j) >= 0, _step(j, a), _step(j, b))


def pieces_in(a: Term, b: Term, i: Term, width: Term, scale: Term) -> Term:
    """The pieces of block i, scaled."""
    return Lambda(INT, lambda j: If(in_span(j, i * width, width), scale * piece(a, b, j), 0))


@lemma(
    [n, a, b, i, width, c],
    assume=[a >= 1, b >= 1, Or(width == a, width == b), i * width >= 0, i * width + width <= n],
    show=Sum(n, pieces_in(a, b, i, width, c)) == c * width,
)
def pieces_fill(proof: Proof) -> None:
    """The pieces in a block of either width have that total length."""
    cut = Lambda(INT, lambda j: _last_cut(a, b, j))
    proof.termwise(Sum(n, pieces_in(a, b, i, width, c)) == c * Sum(n, _rises(cut, i * width, width)))
    for end, block in ((i * width, i), (i * width + width, i + 1)):
        proof.have(cut(end) == end, [(_starts(end, each, block), _step(end, each)) for each in (a, b)])
    proof.use(_telescope(n, cut, i * width, width))


def piece_count(length: Value, a: Term, b: Term, stop: Term) -> Term:
    return Sum(length, lambda j: If(And(j < stop, piece(a, b, j) > 0), 1, 0))


@lemma(
    [n, a, b, t],
    assume=[a >= 1, b >= 1, t >= 0, t * a * b <= n],
    show=piece_count(n, a, b, t * a * b) <= t * a + t * b - t,
)
def few_pieces(proof: Proof) -> None:
    """Below tab lie at most t(a + b − 1) pieces, since both widths cut at each multiple of ab."""
    both, stop = a * b, t * a * b
    cuts = cast(lambda j: block_of(j, a) + block_of(j, b) - block_of(j, both), NUMBERS)
    proof.have(And(both >= 1, stop >= 0, stop == t * b * a, stop == t * both))
    with proof.fix("j", n) as j:
        copy = block_of(j + 1, both)
        steps = [_step(j, each) for each in (a, b, both)], _ends(j, a, copy * b), _ends(j, b, copy * a)
        proof.have(cuts(j + 1) - cuts(j) >= If(piece(a, b, j) > 0, 1, 0), steps)
    proof.termwise(piece_count(n, a, b, stop) <= Sum(n, _rises(cuts, 0, stop)))
    ends = _starts(stop, a, t * b), _starts(stop, b, t * a), _starts(stop, both, t)
    proof.have(cuts(stop) == t * a + t * b - t, ends)
    proof.use(_telescope(n, cuts, 0, stop))
