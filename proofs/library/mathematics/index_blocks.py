"""The line of indices, cut into blocks of one width, and into pieces by the blocks of two widths."""

from proofs.kernel import (
    INT,
    And,
    Floor,
    If,
    Implies,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    invert,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import NUMBERS, Sum
from proofs.language.tactics.instances import granted
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import Facts, algebra, apply, have, lemma
from proofs.language.tactics.sums import by_induction, termwise

n = variable("n", INT)
_a, _b, _i, _j, _t, _width = (variable(name, INT) for name in ("a", "b", "i", "j", "t", "width"))
_start, _stop, _F = variable("start", INT), variable("stop", INT), variable("F", NUMBERS)


def block_of(index: Value, width: Term) -> Term:
    """The block in which an index lies, when each holds `width` consecutive ones."""
    return Floor(real(index) * reciprocal(width))


def in_span(j: Term, start: Value, width: Term) -> Term:
    return And(j >= start, j < start + width)


@lemma(_j, _width)
def _bounds() -> Theorem:
    block, inverse, wide = block_of(_j, _width), reciprocal(_width), suppose(_width >= 1)
    b, j, width = map(real, (block, _j, _width))
    known = width >= 1, width * inverse == 1, b <= j * inverse, j * inverse < b + 1
    placed = apply(algebra(And(b * width <= j, j < b * width + width), *known), wide, invert(_width))
    return granted(have(in_span(_j, block * _width, _width), placed), wide)


@lemma(_a, _b, _width)
def spans_in_order() -> Theorem:
    """If a < b, then block a ends before block b starts."""
    a, b, width = map(real, (_a, _b, _width))
    ordered = algebra(a * width + width <= b * width, a + 1 <= b, width >= 0)
    return have(Implies(And(_a < _b, _width >= 0), _a * _width + _width <= _b * _width), ordered)


@lemma(_j, _width, _i)
def is_block() -> Theorem:
    """Block i holds the `width` indices from i·width."""
    block = block_of(_j, _width)
    apart = spans_in_order(block, _i, _width), spans_in_order(_i, block, _width)
    claim = Implies(_width >= 1, (block == _i) == in_span(_j, _i * _width, _width))
    return have(claim, _bounds(_j, _width), apart)


@lemma(_j, _width, _a)
def in_block() -> Theorem:
    """An index below a·width lies in its block, which is one of the first a."""
    block = block_of(_j, _width)
    apart = spans_in_order(block, 0, _width), spans_in_order(_a - 1, block, _width)
    claim = And(below(block, _a), in_span(_j, block * _width, _width))
    return have(Implies(And(_width >= 1, below(_j, _a * _width)), claim), _bounds(_j, _width), apart)


@lemma(_j, _width, _i)
def _starts() -> Theorem:
    block = block_of(_j, _width)
    claim = Implies(And(_width >= 1, _j == _i * _width), And(block == _i, block * _width == _j))
    return have(claim, is_block(_j, _width, _i))


@lemma(_j, _width, _i)
def _ends() -> Theorem:
    claim = And(block_of(_j, _width) == _i - 1, block_of(_j + 1, _width) == _i)
    facts = is_block(_j, _width, _i - 1), is_block(_j + 1, _width, _i)
    return have(Implies(And(_width >= 1, _j + 1 == _i * _width), claim), facts)


@lemma(_j, _width)
def _step() -> Theorem:
    here, there = block_of(_j, _width), block_of(_j + 1, _width)
    stays = And(there == here, there * _width == here * _width)
    crosses = And(there == here + 1, there * _width == _j + 1)
    facts = _bounds(_j, _width), is_block(_j + 1, _width, here), _starts(_j + 1, _width, here + 1)
    return have(Implies(_width >= 1, And(here * _width <= _j, Or(stays, crosses))), facts)


def _rise(F: Term, length: Value, start: Value, stop: Value) -> Term:
    return Sum(length, lambda j: If(And(j >= start, j < stop), F(j + 1) - F(j), 0))


@lemma(n, _F, _start, _stop)
def _telescope() -> Theorem:
    def claim(k: Term) -> Term:
        risen = If(k <= _start, 0, _F(If(k <= _stop, k, _stop)) - _F(_start))
        return Implies(And(_start >= 0, _start <= _stop), _rise(_F, k, _start, _stop) == risen)

    whole = _rise(_F, n, _start, _stop) == _F(_stop) - _F(_start)
    return have(Implies(And(_start >= 0, _start <= _stop, _stop <= n), whole), by_induction(claim)(n))


def _last_cut(a: Term, b: Term) -> Term:
    def cut(j: Term) -> Term:
        one, other = block_of(j, a) * a, block_of(j, b) * b
        return real(If(one < other, other, one))

    return cast(cut, NUMBERS)


@define(INT, INT, INT)
def piece(a: Term, b: Term, j: Term) -> Term:
    """Cut the line at the multiples of a and of b. The length of the piece that ends at j + 1, or else 0."""
    return _last_cut(a, b)(j + 1) - _last_cut(a, b)(j)


def pieces_in(length: Value, a: Term, b: Term, start: Term, width: Term) -> Term:
    return Sum(length, lambda j: If(in_span(j, start, width), piece(a, b, j), 0))


_WIDTHS = And(_a >= 1, _b >= 1)


@lemma(_a, _b, _j)
def piece_is_nonnegative() -> Theorem:
    return have(Implies(_WIDTHS, piece(_a, _b, _j) >= 0), _step(_j, _a), _step(_j, _b))


@lemma(n, _a, _b, _width, _start, _i)
def pieces_fill() -> Theorem:
    """The pieces in a block of either width have that total length."""
    stop, cut = _start + _width, _last_cut(_a, _b)
    block = And(Or(_width == _a, _width == _b), _start == _i * _width, _start >= 0, stop <= n)
    given = suppose(And(_WIDTHS, block))

    def is_cut(j: Term, i: Term) -> Theorem:
        return have(cut(j) == j, [(_starts(j, width, i), _bounds(j, width)) for width in (_a, _b)], given)

    facts = _telescope(n, cut, _start, stop), is_cut(_start, _i), is_cut(stop, _i + 1), given
    return granted(have(pieces_in(n, _a, _b, _start, _width) == _width, facts), given)


def piece_count(length: Value, a: Term, b: Term, stop: Term) -> Term:
    return Sum(length, lambda j: If(And(j < stop, piece(a, b, j) > 0), 1, 0))


@lemma(n, _a, _b, _t)
def few_pieces() -> Theorem:
    """Below tab lie at most t(a + b − 1) pieces, since both widths cut at each multiple of ab."""
    both, stop = _a * _b, _t * _a * _b
    given = suppose(And(_WIDTHS, _t >= 0, stop <= n))
    signs = have(And(both >= 1, stop >= 0), given)
    cuts = cast(lambda j: real(block_of(j, _a) + block_of(j, _b) - block_of(j, both)), NUMBERS)

    def at_index(j: Term) -> Facts:
        copy = block_of(j + 1, both)
        shared = _ends(j, _a, copy * _b), _ends(j, _b, copy * _a)
        same = have(And(copy * _b * _a == copy * both, copy * _a * _b == copy * both))
        return [_step(j, width) for width in (_a, _b, both)], shared, same

    counted = termwise(piece_count(n, _a, _b, stop) <= _rise(cuts, n, 0, stop), at_index, given, signs)
    ends = _starts(stop, _a, _t * _b), _starts(stop, _b, _t * _a), _starts(stop, both, _t)
    last = have(cuts(stop) == _t * _a + _t * _b - _t, ends, given, signs)
    facts = counted, _telescope(n, cuts, 0, stop), last, have(cuts(0) == 0), given, signs
    return granted(have(piece_count(n, _a, _b, stop) <= _t * _a + _t * _b - _t, facts), given)
