"""An instance on restricted machines in which every job has two places, and some machine is overloaded.

A line of length tab is cut into ta *hubs* of width b and, again, into tb *sides* of width a. These are the
machines, with a last one, the *sink*. Each piece of the line is a job, at home on its hub and away on its
side. Each hub also has g grains of dust, which are away on the sink. Every hub and side has a pinned job.
There are t fewer pieces than hubs and sides. So unless the sink takes t grains, some hub has all of its
jobs, or some side has.
"""

from collections.abc import Callable

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    If,
    Implies,
    Lambda,
    Not,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    suppose,
    variable,
)
from proofs.language import SCHEDULE, SIZES, Sum, load, loads_add_up, only, sum_single, term_le_sum
from proofs.language.tactics.instances import granted, settle, use
from proofs.language.tactics.steps import (
    Facts,
    FactsAt,
    apply,
    both,
    fix,
    ground,
    have,
    lemma,
    release,
    under,
)
from proofs.language.tactics.sums import termwise
from proofs.library.mathematics.index_blocks import (
    block_of,
    few_pieces,
    in_block,
    in_span,
    is_block,
    piece,
    piece_count,
    piece_is_nonnegative,
    pieces_fill,
    pieces_in,
    spans_in_order,
)
from proofs.library.mathematics.sum_bounds import between, range_size
from proofs.library.scheduling.machines import is_feasible

a, b, t, g = (variable(name, INT) for name in "abtg")
_i, _S = variable("i", INT), variable("S", SCHEDULE)
_SIZES = _length, _grain, _on_hub, _on_side = tuple(
    variable(name, REAL) for name in ("length", "grain", "on hub", "on side")
)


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
_IS_HUB, _IS_SIDE = below(_i, _HUBS), And(_i >= _HUBS, _i < _SINK)


@lemma(a, b, t, g)
def layout() -> Theorem:
    """The counts are positive, no piece is negative, and hubs and sides are machines of their kind."""
    legal = suppose(_LEGAL)
    counts = have(And(_HUBS >= 1, t * b >= 1), legal)
    more = And(_GRAINS >= 1, t * b * a == _GRAINS, _HUBS * g >= 0, Implies(g == 0, _HUBS * g == 0))
    signs = both(legal, counts, have(more, counts, legal))

    def placed(j: Term) -> Term:
        on_line = And(below(_HOME(j), _HUBS), below(_AWAY(j) - _HUBS, t * b), piece(a, b, j) >= 0)
        return And(Implies(j < _GRAINS, on_line), Implies(j < _PINNED, below(_HOME(j), _HUBS)))

    def facts(j: Term) -> Facts:
        blocks = in_block(j, b, _HUBS), in_block(j, a, t * b), in_block(j - _GRAINS, g, _HUBS)
        return blocks, piece_is_nonnegative(a, b, j)

    return granted(both(signs, settle(Every(_n, placed), facts, signs)), legal)


def _layout(legal: Theorem) -> tuple[Theorem, Theorem]:
    known = apply(layout(a, b, t, g), legal)
    signs, placed = (ground(formula, known) for formula in known.formula.args)
    return signs, placed


def _span(count: Term, width: Term, i: Term, *facts: Facts) -> Theorem:
    """Block i, one of `count`, lies between 0 and count·width."""
    inside = And(i * width >= 0, i * width + width <= count * width)
    return have(inside, spans_in_order(-1, i, width), spans_in_order(i, count, width), facts)


def _load_is(schedule: Term, start: Term, width: Term, rest: Term, *facts: FactsAt) -> Theorem:
    """Machine i has the pieces of this span, and `rest`. The solver is spared the formula of a piece."""
    lengths = variable("lengths", SIZES)
    sizes = _LINE.sizes(lambda j: _length * lengths(j), *_SIZES[1:])
    own = Sum(_n, lambda j: If(in_span(j, start, width), lengths(j), 0))
    summed = termwise(load(_n, sizes, schedule, _i) == _length * own + rest, *facts)
    return summed.where({lengths: lambda j: piece(a, b, j)})


@lemma(a, b, t, g, _i, *_SIZES)
def on_a_hub() -> Theorem:
    """A hub's load at home and away, and the number of its jobs at home."""
    legal, hub = suppose(_LEGAL), suppose(_IS_HUB)
    signs, placed = _layout(legal)
    known = both(signs, hub, _span(_HUBS, b, _i, legal, hub), _span(_HUBS, g, _i, legal, hub))
    start, first = _i * b, _GRAINS + _i * g
    units, grains = Sum(_n, between(start, start + b)), Sum(_n, between(first, first + g))
    pinned, own = only(_n, _PINNED + _i, lambda j: 1), pieces_in(_n, a, b, start, b)

    def job(j: Term) -> Theorem:
        mine = Or(in_span(j, start, b), in_span(j, first, g), j == _PINNED + _i)
        claim = And((_HOME(j) == _i) == mine, (_AWAY(j) == _i) == (j == _PINNED + _i))
        blocks = is_block(j, b, _i), is_block(j - _GRAINS, g, _i)
        return have(Implies(below(j, _n), claim), blocks, placed(j), known)

    sums = (
        _load_is(_HOME, start, b, _grain * grains + _on_hub * pinned, job, known),
        termwise(load(_n, _f, _AWAY, _i) == _on_hub * pinned, job, known),
        termwise(load(_n, lambda j: 1, _HOME, _i) == units + grains + pinned, job, known),
    )
    ranges = range_size(_n, start, start + b), range_size(_n, first, first + g)
    facts = ranges, sum_single(_n, _PINNED + _i, lambda j: 1), pieces_fill(_n, a, b, b, start, _i), known
    values = ground(And(own == b, units == b, grains == g, pinned == 1), facts)
    claim = And(
        load(_n, _f, _HOME, _i) == _length * b + _grain * g + _on_hub,
        load(_n, _f, _AWAY, _i) == _on_hub,
        load(_n, lambda j: 1, _HOME, _i) == b + g + 1,
    )
    return granted(ground(claim, sums, values), legal, hub)


@lemma(a, b, t, g, _i, *_SIZES)
def on_a_side() -> Theorem:
    """A side's load at home and away."""
    legal, side, index = suppose(_LEGAL), suppose(_IS_SIDE), _i - _HUBS
    signs, placed = _layout(legal)
    known, start = both(signs, side, _span(t * b, a, index, legal, side)), index * a
    pinned, own = only(_n, _PINNED + _i, lambda j: 1), pieces_in(_n, a, b, start, a)

    def job(j: Term) -> Theorem:
        mine = Or(in_span(j, start, a), j == _PINNED + _i)
        claim = And((_AWAY(j) == _i) == mine, (_HOME(j) == _i) == (j == _PINNED + _i))
        return have(Implies(below(j, _n), claim), is_block(j, a, index), placed(j), known)

    sums = (
        termwise(load(_n, _f, _HOME, _i) == _on_side * pinned, job, known),
        _load_is(_AWAY, start, a, _on_side * pinned, job, known),
    )
    facts = sum_single(_n, _PINNED + _i, lambda j: 1), pieces_fill(_n, a, b, a, start, index), known
    claim = And(load(_n, _f, _HOME, _i) == _on_side, load(_n, _f, _AWAY, _i) == _length * a + _on_side)
    return granted(ground(claim, sums, ground(And(own == a, pinned == 1), facts)), legal, side)


@lemma(a, b, t, g, *_SIZES)
def on_the_sink() -> Theorem:
    """The sink's load at home and away."""
    legal, grains = suppose(_LEGAL), Sum(_n, between(_GRAINS, _PINNED))
    signs, placed = _layout(legal)
    empty = termwise(load(_n, _f, _HOME, _SINK) == 0, lambda j: placed(j), signs)
    dust = termwise(load(_n, _f, _AWAY, _SINK) == _grain * grains, lambda j: placed(j), signs)
    number = ground(grains == _HUBS * g, range_size(_n, _GRAINS, _PINNED), signs)
    return granted(
        both(empty, ground(load(_n, _f, _AWAY, _SINK) == _grain * (_HUBS * g), dust, number)), legal
    )


def _has_all(schedule: Term, line: Line, i: Term) -> Term:
    """Machine i has every job that may run on it, but for the units of the line at which no piece ends."""
    a, b, *_ = line.shape

    def held(j: Term) -> Term:
        empty = And(j < line.first_grain, piece(a, b, j) == 0)
        return Implies(home_or_away(*line.shape)(i, j), Or(schedule(j) == i, empty))

    return Every(line.jobs, held)


def strays(schedule: Term, line: Line) -> Term:
    """The number of grains on the sink."""
    return load(line.jobs, between(line.first_grain, line.first_pinned), schedule, line.sink)


@lemma(a, b, t, g, _S)
def _pigeonhole() -> Theorem:
    legal = suppose(_LEGAL)
    feasible = suppose(is_feasible(_n, _LINE.machines, home_or_away(a, b, t, g), _S))
    lacking = suppose(Every(_SINK, lambda i: Not(_has_all(_S, _LINE, i))))
    (signs, placed), machines = _layout(legal), _LINE.machines
    # A piece or a stray grain is missed by one machine, and each hub and side misses something.
    missed_by = cast(lambda j: If(_S(j) == _HOME(j), _AWAY(j), _HOME(j)), SCHEDULE)
    missed = cast(lambda j: If(_LINE.by_kind(j, piece(a, b, j) > 0, _S(j) == _SINK, j != j), 1, 0), SIZES)

    def machine(i: Term) -> Facts:
        terms = cast(lambda j: If(missed_by(j) == i, missed(j), 0), SIZES)

        def job(j: Term) -> Facts:
            return use(term_le_sum(_n, terms, j)), placed(j), feasible(j)

        none = And(below(i, _SINK), Sum(_n, terms) < 1)
        has_all = under(none, lambda so: settle(_has_all(_S, _LINE, i), job, so, signs))
        claim = Implies(below(i, _SINK), Sum(_n, terms) >= 1)
        return ground(claim, has_all, lacking(i)), use(term_le_sum(_n, terms, 0))

    loads = Sum(machines, lambda i: load(_n, missed, missed_by, i))
    facts = (
        termwise(Sum(machines, between(0, _SINK)) <= loads, machine),
        range_size(machines, 0, _SINK),
        use(loads_add_up(_n, machines, missed, missed_by), placed, signs),
        termwise(Sum(_n, missed) <= piece_count(_n, a, b, _GRAINS) + strays(_S, _LINE)),
        few_pieces(_n, a, b, t),
    )
    return granted(ground(strays(_S, _LINE) >= t, facts, signs), legal, feasible, lacking)


def many_strays(
    schedule: Term, line: Line, absurd: Callable[[Term, Theorem], Theorem], *facts: Facts
) -> Theorem:
    """The sink has t grains or more, if `absurd(i, it has all its jobs)` is false for each hub and side i."""
    i, inside = fix("i", line.sink)
    has_all = _has_all(schedule, line, i)
    lacking = ground(Not(has_all), under(has_all, lambda so: absurd(i, so)), inside)
    return use(_pigeonhole(*line.shape, schedule), release(i, inside, lacking), facts)
