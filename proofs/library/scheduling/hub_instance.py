"""An instance on restricted machines in which every job has two places, and some machine is overloaded.

A line of length tab is cut into ta *hubs* of width b and, again, into tb *sides* of width a. These are the
machines, with a last one, the *sink*. Each piece of the line is a job, at home on its hub and away on its
side. Each hub also has g grains of dust, which are away on the sink. Every hub and side has a pinned job.
There are t fewer pieces than hubs and sides. So unless the sink takes t grains, some hub has all of its
jobs, or some side has.
"""

from proofs.language import *
from proofs.library.mathematics.index_blocks import *
from proofs.library.mathematics.sum_bounds import in_span, span, span_total
from proofs.library.scheduling.machines import ELIGIBILITY, is_feasible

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

    def strays(self) -> Term:
        """The number of grains that S puts on the sink."""
        return load(self.jobs, span(self.first_grain, self.hubs * self.shape[3]), S, self.sink)

    def has_all(self, i: Term) -> Term:
        """S gives machine i every job that may run on it, but for the units at which no piece ends."""
        empty = Lambda(INT, lambda j: And(j < self.first_grain, piece(*self.shape[:2], j) == 0))
        return Every(self.jobs, lambda j: Implies(home_or_away(*self.shape)(i, j), Or(S(j) == i, empty(j))))

    def by_kind(self, j: Term, of_piece: Value, of_grain: Value, of_pinned: Term | None = None) -> Term:
        """A value for each kind of job. For a pinned job it is its machine, unless another is given."""
        last = j - self.first_pinned if of_pinned is None else of_pinned
        return If(j < self.first_grain, of_piece, If(j < self.first_pinned, of_grain, last))


@define(INT, INT, INT, INT)
def home(a: Term, b: Term, t: Term, g: Term) -> Term:
    """The schedule with each piece and each grain on its hub."""
    line = Line(a, b, t, g)
    return Lambda(INT, lambda j: line.by_kind(j, block_of(j, b), block_of(j - line.first_grain, g)))


@define(INT, INT, INT, INT)
def away(a: Term, b: Term, t: Term, g: Term) -> Term:
    """The schedule with each piece on its side, and the grains on the sink."""
    line = Line(a, b, t, g)
    return Lambda(INT, lambda j: line.by_kind(j, line.hubs + block_of(j, a), line.sink))


@define(INT, INT, INT, INT)
def home_or_away(a: Term, b: Term, t: Term, g: Term) -> Term:
    """A piece may run on its hub or side, a grain on its hub or the sink, and a pinned job in one place."""
    return cast(lambda i: lambda j: Or(i == home(a, b, t, g)(j), i == away(a, b, t, g)(j)), ELIGIBILITY)


@define(INT, INT, INT, INT, REAL, REAL, REAL, REAL)
def sized(a: Term, b: Term, t: Term, g: Term, length: Term, grain: Term, hub: Term, side: Term) -> Term:
    """The sizes of a piece, per unit of its length, of a grain, and of the job pinned to a hub or a side."""
    line = Line(a, b, t, g)
    pinned = Lambda(INT, lambda j: If(j < line.first_pinned + line.hubs, hub, side))
    return Lambda(INT, lambda j: line.by_kind(j, length * piece(a, b, j), grain, pinned(j)))


_LINE = Line(a, b, t, g)
_n, _HUBS, _SINK = _LINE.jobs, _LINE.hubs, _LINE.sink
_GRAINS, _PINNED = _LINE.first_grain, _LINE.first_pinned
_HOME, _AWAY, _f = home(a, b, t, g), away(a, b, t, g), sized(a, b, t, g, *_SIZES)
_LEGAL = And(a >= 1, b >= 1, t >= 1, g >= 0)
_COUNTS = And(_HUBS >= 1, t * b >= 1, _GRAINS >= 1, t * b * a == _GRAINS, _HUBS * g >= 0)


def _placed(j: Term) -> Term:
    on_line = And(below(_AWAY(j) - _HUBS, t * b), piece(a, b, j) >= 0)
    return And(Implies(j < _GRAINS, on_line), Implies(j < _PINNED, below(_HOME(j), _HUBS)))


@lemma([a, b, t, g], assume=[_LEGAL], show=And(_COUNTS, Every(_n, _placed)))
def layout(proof: Proof) -> None:
    """The counts are positive, no piece is negative, and hubs and sides are machines of their kind."""
    with proof.fix("j", _n) as j:
        blocks = in_block(j, b, _HUBS), in_block(j, a, t * b), in_block(j - _GRAINS, g, _HUBS)
        proof.have(_placed(j), blocks, piece_is_nonnegative(a, b, j))


_DUST = _grain * (_HUBS * g)
_LOADS = And(
    load(_n, _f, _HOME, i) == If(i < _HUBS, _length * b + _grain * g + _on_hub, If(i < _SINK, _on_side, 0)),
    load(_n, _f, _AWAY, i) == If(i < _HUBS, _on_hub, If(i < _SINK, _length * a + _on_side, _DUST)),
    Implies(i < _HUBS, load(_n, lambda j: 1, _HOME, i) == b + g + 1),
)


@lemma([a, b, t, g, i, *_SIZES], assume=[_LEGAL, below(i, _LINE.machines)], show=_LOADS)
def loads(proof: Proof) -> None:
    """A machine's load with every job at home and with every job away, and the number of a hub's jobs."""
    proof.use(layout(a, b, t, g))

    def spanned(start: Term, width: Value, size: Value) -> Term:
        proof.use(span_total(_n, start, width, size))
        return Sum(_n, span(start, width, size))

    at_home, when_away, own = load(_n, _f, _HOME, i), load(_n, _f, _AWAY, i), _PINNED + i
    with proof.show(Implies(i < _HUBS, _LOADS)):
        for width in (b, g):
            proof.have(
                And(i * width >= 0, i * width + width <= _HUBS * width), using=[below(i, _HUBS), _LEGAL]
            )
        proof.use(pieces_fill(_n, a, b, i, b, _length))
        first, pinned = _GRAINS + i * g, spanned(own, 1, _on_hub)
        mine = Lambda(INT, lambda j: Or(in_span(j, i * b, b), in_span(j, first, g), j == own))
        with proof.fix("j", _n) as j:
            proof.have((_HOME(j) == i) == mine(j), is_block(j, b, i), is_block(j - _GRAINS, g, i))
        proof.termwise(
            at_home == Sum(_n, pieces_in(a, b, i, b, _length)) + spanned(first, g, _grain) + pinned
        )
        proof.termwise(when_away == pinned)
        jobs = spanned(i * b, b, 1) + spanned(first, g, 1) + spanned(own, 1, 1)
        proof.termwise(load(_n, lambda j: 1, _HOME, i) == jobs)
    with proof.show(Implies(And(i >= _HUBS, i < _SINK), _LOADS)):
        side, pinned = i - _HUBS, spanned(own, 1, _on_side)
        proof.have(And(side * a >= 0, side * a + a <= _GRAINS), using=[below(side, t * b), a >= 1])
        proof.use(pieces_fill(_n, a, b, side, a, _length))
        proof.termwise(at_home == pinned)
        pieces = Sum(_n, pieces_in(a, b, side, a, _length))
        proof.termwise(when_away == pieces + pinned, lambda j: is_block(j, a, side))
    with proof.show(Implies(i == _SINK, _LOADS)):
        proof.termwise(at_home == 0)
        proof.termwise(when_away == spanned(_GRAINS, _HUBS * g, _grain))


_FEASIBLE = is_feasible(_n, _LINE.machines, home_or_away(a, b, t, g), S)
_LACKING = Every(_SINK, lambda i: Not(_LINE.has_all(i)))


@lemma([a, b, t, g], assume=[_LEGAL, _FEASIBLE, _LACKING], show=_LINE.strays() >= t)
def many_strays(proof: Proof) -> None:
    """A piece or a stray grain is missed by one machine, and each hub and side misses something."""
    proof.use(layout(a, b, t, g))
    machines, missed_by = _LINE.machines, cast(lambda j: If(S(j) == _HOME(j), _AWAY(j), _HOME(j)), SCHEDULE)
    missed = cast(lambda j: If(_LINE.by_kind(j, piece(a, b, j) > 0, S(j) == _SINK, FALSE), 1, 0), SIZES)
    with proof.fix("i", machines) as i:
        misses = load(_n, missed, missed_by, i)
        proof.termwise(misses >= 0)
        with proof.show(Implies(And(i < _SINK, misses < 1), _LINE.has_all(i)), "j") as j:
            proof.use(term_le_sum(_n, lambda k: If(missed_by(k) == i, missed(k), 0), j))
        proof.have(misses >= span(0, _SINK)(i), at=[i])
    proof.termwise(Sum(machines, span(0, _SINK)) <= Sum(machines, lambda i: load(_n, missed, missed_by, i)))
    proof.use(span_total(machines, 0, _SINK, 1))
    proof.use(loads_add_up(_n, machines, missed, missed_by))
    proof.termwise(Sum(_n, missed) <= piece_count(_n, a, b, _GRAINS) + _LINE.strays())
    proof.use(few_pieces(_n, a, b, t))
