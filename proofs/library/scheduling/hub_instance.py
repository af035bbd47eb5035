"""An instance on restricted machines in which every job has two places, and some machine is overloaded.

A line of length tab is cut into ta *hubs* of width b and, again, into tb *sides* of width a. These are the
machines, with a last one, the *sink*. Each piece of the line is a job, at home on its hub and away on its
side. Each hub also has g grains of dust, which are away on the sink. Every hub and side has a pinned job.
There are t fewer pieces than hubs and sides. So unless the sink takes t grains, some hub has all of its
jobs, or some side has.
"""

from collections.abc import Callable

from proofs.language import *
from proofs.library.mathematics.index_blocks import *
from proofs.library.mathematics.sum_bounds import in_span, span, span_total
from proofs.library.scheduling.machines import is_feasible

a, b, t, g, i = variables("a b t g i", INT)
S = variable("S", SCHEDULE)
_SIZES = _length, _grain, _on_hub, _on_side = variables("length grain hub side", REAL)


class Line:
    """The jobs are the units of the line, the grains and the pinned; the machines, hubs, sides and sink."""

    def __init__(self, a: Term, b: Term, t: Term, g: Term) -> None:
        self.shape = a, b, t, g
        self.hubs, self.first_grain = t * a, t * a * b
        self.sink, self.first_pinned = self.hubs + t * b, self.first_grain + self.hubs * g
        self.jobs, self.machines = self.first_pinned + self.sink, self.sink + 1

    def by_kind(self, j: Term, of_piece: Value, of_grain: Value, of_pinned: Value) -> Term:
        return If(j < self.first_grain, of_piece, If(j < self.first_pinned, of_grain, of_pinned))

    def sizes(self, of_piece: Callable[[Term], Term], grain: Term, hub: Term, side: Term) -> Term:
        first_side = self.first_pinned + self.hubs
        return Lambda(INT, lambda j: self.by_kind(j, of_piece(j), grain, If(j < first_side, hub, side)))


@define(INT, INT, INT, INT)
def home(a: Term, b: Term, t: Term, g: Term) -> Term:
    """The schedule with each piece and each grain on its hub."""
    line = Line(a, b, t, g)
    return Lambda(
        INT,
        lambda j: line.by_kind(j, block_of(j, b), block_of(j - line.first_grain, g), j - line.first_pinned),
    )


@define(INT, INT, INT, INT)
def away(a: Term, b: Term, t: Term, g: Term) -> Term:
    """The schedule with each piece on its side, and the grains on the sink."""
    line = Line(a, b, t, g)
    return Lambda(
        INT, lambda j: line.by_kind(j, line.hubs + block_of(j, a), line.sink, j - line.first_pinned)
    )


@define(INT, INT, INT, INT)
def home_or_away(a: Term, b: Term, t: Term, g: Term) -> Term:
    """A piece may run on its hub or side, a grain on its hub or the sink, and a pinned job in one place."""
    return Lambda(
        INT, lambda i: Lambda(INT, lambda j: Or(i == home(a, b, t, g)(j), i == away(a, b, t, g)(j)))
    )


@define(INT, INT, INT, INT, REAL, REAL, REAL, REAL)
def sized(a: Term, b: Term, t: Term, g: Term, length: Term, grain: Term, hub: Term, side: Term) -> Term:
    """The sizes of a piece, per unit of its length, of a grain, and of the job pinned to a hub or a side."""
    return Line(a, b, t, g).sizes(lambda j: length * piece(a, b, j), grain, hub, side)


_LINE = Line(a, b, t, g)
_n, _HUBS, _SINK = _LINE.jobs, _LINE.hubs, _LINE.sink
_GRAINS, _PINNED = _LINE.first_grain, _LINE.first_pinned
_HOME, _AWAY, _f = home(a, b, t, g), away(a, b, t, g), sized(a, b, t, g, *_SIZES)
_LEGAL = And(a >= 1, b >= 1, t >= 1, g >= 0)
_COUNTS = And(
    _HUBS >= 1, t * b >= 1, _GRAINS >= 1, t * b * a == _GRAINS, _HUBS * g >= 0, Or(g >= 1, _HUBS * g == 0)
)


def _placed(j: Term) -> Term:
    on_line = And(below(_AWAY(j) - _HUBS, t * b), piece(a, b, j) >= 0)
    return And(Implies(j < _GRAINS, on_line), Implies(j < _PINNED, below(_HOME(j), _HUBS)))


@lemma([a, b, t, g], assume=[_LEGAL], show=And(_COUNTS, Every(_n, _placed)))
def layout(proof: Proof) -> None:
    """The counts are positive, no piece is negative, and hubs and sides are machines of their kind."""
    proof.have(_COUNTS)
    with proof.fix("j", _n) as j:
        blocks = in_block(j, b, _HUBS), in_block(j, a, t * b), in_block(j - _GRAINS, g, _HUBS)
        proof.have(_placed(j), blocks, piece_is_nonnegative(a, b, j))


def _by_machine(hub: Value, side: Value, sink: Value) -> Term:
    return If(i < _HUBS, hub, If(i < _SINK, side, sink))


_LOADS = And(
    load(_n, _f, _HOME, i) == _by_machine(_length * b + _grain * g + _on_hub, _on_side, 0),
    load(_n, _f, _AWAY, i) == _by_machine(_on_hub, _length * a + _on_side, _grain * (_HUBS * g)),
    Implies(i < _HUBS, load(_n, lambda j: 1, _HOME, i) == b + g + 1),
)


@lemma([a, b, t, g, i, *_SIZES], assume=[_LEGAL, below(i, _LINE.machines)], show=_LOADS)
def loads(proof: Proof) -> None:
    """A machine's load with every job at home and with every job away, and the number of a hub's jobs."""
    proof.use(layout(a, b, t, g))

    def spanned(start: Term, width: Value, size: Value) -> Term:
        proof.use(span_total(_n, start, width, size))
        return Sum(_n, span(start, width, size))

    def inside(block: Term, blocks: Term, width: Term) -> None:
        ends = And(block * width >= 0, block * width + width <= blocks * width)
        proof.have(ends, using=[below(block, blocks), width >= 0])

    def pieces(block: Term, blocks: Term, width: Term) -> Term:
        inside(block, blocks, width)
        proof.use(pieces_fill(_n, a, b, block, width, _length))
        return Sum(_n, pieces_in(a, b, block, width, _length))

    at_home, when_away, own = load(_n, _f, _HOME, i), load(_n, _f, _AWAY, i), _PINNED + i
    with proof.show(Implies(i < _HUBS, _LOADS)):
        inside(i, _HUBS, g)
        first, pinned = _GRAINS + i * g, spanned(own, 1, _on_hub)
        mine = Every(
            _n, lambda j: (_HOME(j) == i) == Or(in_span(j, i * b, b), in_span(j, first, g), j == own)
        )
        line = pieces(i, _HUBS, b)
        proof.have(mine, lambda j: [is_block(j, b, i), is_block(j - _GRAINS, g, i)])
        proof.termwise(at_home == line + spanned(first, g, _grain) + pinned)
        proof.termwise(when_away == pinned)
        proof.termwise(
            load(_n, lambda j: 1, _HOME, i)
            == spanned(i * b, b, 1) + spanned(first, g, 1) + spanned(own, 1, 1)
        )
    with proof.show(Implies(And(i >= _HUBS, i < _SINK), _LOADS)):
        pinned = spanned(own, 1, _on_side)
        proof.termwise(at_home == pinned)
        proof.termwise(when_away == pieces(i - _HUBS, t * b, a) + pinned, lambda j: is_block(j, a, i - _HUBS))
    with proof.show(Implies(i == _SINK, _LOADS)):
        proof.termwise(at_home == 0)
        proof.termwise(when_away == spanned(_GRAINS, _HUBS * g, _grain))


def has_all(schedule: Term, line: Line, i: Term) -> Term:
    """Machine i has every job that may run on it, but for the units of the line at which no piece ends."""
    a, b, *_ = line.shape

    def held(j: Term) -> Term:
        empty = And(j < line.first_grain, piece(a, b, j) == 0)
        return Implies(home_or_away(*line.shape)(i, j), Or(schedule(j) == i, empty))

    return Every(line.jobs, held)


def strays(schedule: Term, line: Line) -> Term:
    """The number of grains on the sink."""
    return load(line.jobs, span(line.first_grain, line.hubs * line.shape[3]), schedule, line.sink)


@lemma(
    [a, b, t, g],
    assume=[
        _LEGAL,
        is_feasible(_n, _LINE.machines, home_or_away(a, b, t, g), S),
        Every(_SINK, lambda i: Not(has_all(S, _LINE, i))),
    ],
    show=strays(S, _LINE) >= t,
)
def many_strays(proof: Proof) -> None:
    """A piece or a stray grain is missed by one machine, and each hub and side misses something."""
    proof.use(layout(a, b, t, g))
    machines, missed_by = _LINE.machines, cast(lambda j: If(S(j) == _HOME(j), _AWAY(j), _HOME(j)), SCHEDULE)
    missed = cast(lambda j: If(_LINE.by_kind(j, piece(a, b, j) > 0, S(j) == _SINK, FALSE), 1, 0), SIZES)
    with proof.fix("i", machines) as i:
        misses = load(_n, missed, missed_by, i)
        proof.termwise(misses >= 0)
        with proof.show(Implies(And(i < _SINK, misses < 1), has_all(S, _LINE, i)), "j") as j:
            proof.use(term_le_sum(_n, lambda k: If(missed_by(k) == i, missed(k), 0), j))
        proof.have(misses >= span(0, _SINK)(i), at=[i])
    proof.termwise(Sum(machines, span(0, _SINK)) <= Sum(machines, lambda i: load(_n, missed, missed_by, i)))
    proof.use(span_total(machines, 0, _SINK, 1))
    proof.use(loads_add_up(_n, machines, missed, missed_by))
    proof.termwise(Sum(_n, missed) <= piece_count(_n, a, b, _GRAINS) + strays(S, _LINE))
    proof.use(few_pieces(_n, a, b, t))
