"""The first-crossing assignment: each machine takes items, in order, until they exceed its capacity.

A machine whose capacity is negative is exceeded by no items at all, so it is passed.
"""

from dataclasses import dataclass
from functools import cache

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    If,
    Implies,
    Lambda,
    Or,
    Term,
    Theorem,
    Value,
    below,
    cast,
    define,
    recursive,
    suppose,
    unfold,
    variable,
)
from proofs.language import (
    NUMBERS,
    SCHEDULE,
    SET,
    Sum,
    load,
    nonnegative,
    positive_part,
    prefix_le_sum,
    total,
)
from proofs.language.tactics.instances import settle
from proofs.language.tactics.steps import have, supplied, under
from proofs.language.tactics.sums import by_induction, termwise
from proofs.library.mathematics.finite_sets import ends, last, truncated
from proofs.library.mathematics.sorting import Order
from proofs.library.scheduling.machines import m

(_PASSED,) = recursive(
    {"passed": INT}, [NUMBERS, INT], lambda a, i: [i], lambda a, i, k, at: [If(a(at) < 0, at + 1, at)]
)


@define(INT, NUMBERS, INT)
def next_open(m: Term, a: Term, i: Term) -> Term:
    """The first machine from i on whose capacity is not negative, or m."""
    return _PASSED(a, i, m - i)


def _place(m: Term, a: Term, b: Term, t: Term, machine: Term, filled: Term) -> list[Value]:
    crosses = filled + b(t) > a(machine)
    return [If(crosses, next_open(m, a, machine + 1), machine), If(crosses, 0, filled + b(t))]


first_crossing, _FILLED = recursive(
    {"first_crossing": INT, "filled": REAL},
    [INT, NUMBERS, NUMBERS],
    lambda m, a, b: [next_open(m, a, 0), 0],
    _place,
    [
        "The machine that takes item t, when each takes items of sizes b until they exceed its capacity a.",
        "What the machine that takes item t holds just before.",
    ],
)


@define(INT, INT, NUMBERS, NUMBERS, NUMBERS)
def crossing_by(n: Term, m: Term, a: Term, key: Term, b: Term) -> Term:
    """Each item's machine, when the items are taken by rising key."""
    order = Order(n, key)
    return Lambda(INT, lambda t: first_crossing(m, a, order.listed(b), order.rank(t)))


N, capacity, item, largest = (
    variable("N", INT),
    variable("a", NUMBERS),
    variable("b", NUMBERS),
    variable("c", REAL),
)
_i, _t = variable("i", INT), variable("t", INT)
_MACHINE = cast(lambda t: first_crossing(m, capacity, item, t), SCHEDULE)


@dataclass(frozen=True, eq=False)
class Crossing:
    """One run. `premises` prove that m ≥ 1, that no item is negative, and that Σ items ≤ Σ capacities."""

    length: Term
    capacity: Term
    item: Term
    premises: tuple[Theorem, ...]

    def machine(self, t: Value) -> Term:
        return first_crossing(m, self.capacity, self.item, t)

    def last_on(self, i: Term) -> Term:
        """The last item on machine i, or −1."""
        return last(self.length, lambda t: self.machine(t) == i)

    def _lemma(self, theorem: Theorem, values: dict[Term, Value]) -> Theorem:
        run = {N: self.length, capacity: self.capacity, item: self.item}
        return supplied(theorem.where(values | run), *self.premises)

    def assigns(self, t: Term) -> Theorem:
        """Item t goes to one of the m machines."""
        return self._lemma(_assigns(), {_t: t})

    def in_order(self, earlier: Term, later: Term) -> Theorem:
        """A later item never goes to an earlier machine."""
        return self._lemma(_in_order(), {_t: earlier})(later)

    def fits_but_last(self, i: Term) -> Theorem:
        """The items on machine i before its last weigh at most its capacity, or 0."""
        return self._lemma(_fits_but_last(), {_i: i})

    def overshoot(self, i: Term, bound: Value, bounded: Theorem) -> Theorem:
        """As no item exceeds `bound` (`bounded`), machine i gets nothing, or at most its capacity + bound."""
        return supplied(self._lemma(_overshoot(), {_i: i, largest: bound}), bounded)


@cache
def _passing() -> Theorem:
    def claim(k: Term) -> Term:
        at = _PASSED(capacity, _i, k)
        skipped = Or(at == _i, Sum(at, capacity) < Sum(_i, capacity))
        return Implies(_i >= 0, And(at >= _i, at <= _i + k, Or(capacity(at) >= 0, at == _i + k), skipped))

    return by_induction(claim, lambda k: unfold(Sum(_PASSED(capacity, _i, k), capacity)))


def _passes(i: Value) -> Theorem:
    return _passing().where({_i: i})(m - i)


def _filled(t: Term) -> Term:
    return _FILLED(m, capacity, item, t)


@cache
def _running() -> Theorem:
    """The items so far cover the capacities of the machines left behind, so the machines cannot run out."""
    signs, room = suppose(nonnegative(N, item)), suppose(Sum(N, item) <= Sum(m, capacity))

    def claim(t: Term) -> Term:
        at = _MACHINE(t)
        covered = Sum(at, capacity) + _filled(t) <= Sum(t, item)
        return Implies(t <= N, And(below(at, m), _filled(t) >= 0, _filled(t) <= capacity(at), covered))

    def facts(t: Term) -> list[Theorem]:
        prefix = [ground_prefix(t), ground_prefix(t + 1)]
        return [*prefix, signs(t), _passes(0), _passes(_MACHINE(t) + 1), unfold(Sum(_MACHINE(t), capacity))]

    def ground_prefix(t: Term) -> Theorem:
        return settle(
            Implies(And(t >= 0, t <= N), Sum(t, item) <= Sum(N, item)), prefix_le_sum(N, item, t), signs
        )

    return by_induction(claim, facts, room, suppose(m >= 1), unfold(Sum(0, capacity)))


@cache
def _assigns() -> Theorem:
    return have(Implies(below(_t, N), below(_MACHINE(_t), m)), _running()(_t))


def _moves_on(t: Term) -> list[Theorem]:
    return [_running()(t), _passes(_MACHINE(t) + 1)]


@cache
def _in_order() -> Theorem:
    return by_induction(
        lambda t: Implies(And(_t >= 0, _t <= t, t <= N), _MACHINE(_t) <= _MACHINE(t)), _moves_on
    )


@cache
def _holds() -> Theorem:
    def claim(t: Term) -> Term:
        held = load(t, item, _MACHINE, _i) == If(_MACHINE(t) == _i, _filled(t), 0)
        return Implies(And(t <= N, _MACHINE(t) <= _i), held)

    return by_induction(claim, _moves_on, lambda t: unfold(_filled(t)))


@cache
def _overshoot() -> Theorem:
    bounded = suppose(Every(N, lambda t: item(t) <= largest))

    def claim(t: Term) -> Term:
        held = load(t, item, _MACHINE, _i)
        return Implies(t <= N, Or(held == 0, held <= capacity(_i) + largest))

    return by_induction(claim, lambda t: [_running()(t), _holds()(t), bounded(t)])(N)


@cache
def _fits_but_last() -> Theorem:
    mine = cast(lambda t: _MACHINE(t) == _i, SET)
    end = last(N, mine)
    earlier = total(N, lambda t: And(mine(t), t < end), item)
    return have(
        earlier <= positive_part(capacity(_i)),
        under(end < 0, lambda empty: termwise(earlier == 0, empty)),
        truncated(N, mine, item, end),
        ends(N, mine),
        _running()(end),
        _holds()(end),
    )
