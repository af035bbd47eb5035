"""On identical machines, any uncertainty set allows (1 + 1/k, 1 + k) for a whole k.

Let θ = P/k. Start with the jobs above θ where the predicted schedule has them, and the others where the
robust one does. While a machine's predicted load is above P + θ, it hands small jobs to one whose load is
below P, until one of the two reaches P. A *piece* is a large job or what one such move brings, and costs at
most R in any scenario. Every piece but a machine's last is above θ, so no machine gets more than k of them.
"""

from collections.abc import Callable
from fractions import Fraction

from proofs.kernel import (
    INT,
    REAL,
    And,
    Every,
    Exists,
    Floor,
    ForAll,
    If,
    Implies,
    Not,
    Or,
    Some,
    Term,
    Theorem,
    Value,
    below,
    cast,
    discharge,
    expand,
    fresh,
    generalise,
    invert,
    obtain,
    open_binder,
    reciprocal,
    suppose,
    variable,
)
from proofs.language import (
    MAP,
    NUMBERS,
    SCHEDULE,
    SET,
    SIZES,
    Sum,
    count,
    is_schedule,
    load,
    loads_add_up,
    nonnegative,
    only,
    sum_single,
)
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.instances import settle, use
from proofs.language.tactics.shorthand import real, stepwise, witnesses
from proofs.language.tactics.steps import Facts, algebra, apply, both, fix, ground, lemma, release, under
from proofs.language.tactics.sums import by_induction, termwise
from proofs.library.mathematics.sum_bounds import job_in_load
from proofs.library.scheduling.dust_instances import count_is_whole
from proofs.library.scheduling.machines import SCENARIOS, m, n, robustly_within, within
from proofs.library.scheduling.uncertainty import has_no_negative_size

k, P, R = variable("k", INT), variable("P", REAL), variable("R", REAL)
p, U = variable("p̂", SIZES), variable("U", SCENARIOS)
best, T = variable("Ŝ", SCHEDULE), variable("T", SCHEDULE)
_f, _need, _step = variable("f", NUMBERS), variable("need", REAL), variable("step", REAL)
THETA = P * reciprocal(k)


def _meets_both(robustness: Value) -> Term:
    def good(S: Term) -> Term:
        consistent = within(n, m, p, S, P + THETA)
        return And(is_schedule(n, m, S), consistent, robustly_within(n, m, U, S, robustness * R))

    return Exists(SCHEDULE, good)


GOAL = _meets_both(k + 1)


@lemma(n, _f, _need, _step)
def _prefix() -> Theorem:
    """Terms of at most `step`, taken until they reach `need`, pass it by at most `step`."""

    def claim(length: Term) -> Term:
        total, taken = Sum(length, _f), Sum(length, lambda j: If(Sum(j, _f) < _need, _f(j), 0))
        small = Every(length, lambda j: And(_f(j) >= 0, _f(j) <= _step))
        reached = If(total < _need, taken == total, And(_need <= taken, taken <= _need + _step))
        return Implies(And(_need > 0, small), reached)

    premise, conclusion = claim(n).args
    return ground(Implies(And(n >= 0, premise), conclusion), by_induction(claim)(n))


def _movable(j: Term, i: Term) -> Term:
    return And(p(j) <= THETA, T(j) == i)


def _brought(S: Term, i: Term) -> Term:
    """The predicted size of machine i's pieces."""
    return Sum(n, lambda j: If(And(S(j) == i, Not(_movable(j, i))), p(j), 0))


def _counted(S: Term, pieces: Term, i: Term) -> Term:
    work, brought = load(n, p, S, i), _brought(S, i)
    full = And(work >= P, work <= P + THETA)
    return And(pieces(i) <= k, Or(pieces(i) * THETA <= brought, full), Or(work <= P + THETA, brought <= P))


def _invariant(S: Term, pieces: Term) -> tuple[Term, Term, Term]:
    safe = ForAll(SIZES, lambda q: Implies(U(q), Every(m, lambda i: load(n, q, S, i) <= pieces(i) * R + R)))
    return is_schedule(n, m, S), Every(m, lambda i: _counted(S, pieces, i)), safe


def _disorder(S: Term) -> Term:
    """It falls with every move."""
    return Sum(m, lambda i: If(load(n, p, S, i) > P + THETA, 2, If(load(n, p, S, i) < P, 1, 0)))


def _safe(claim: Term, on_machine: Callable[[Term, Theorem, Term, Theorem], Facts]) -> Theorem:
    """∀q ∈ U. ∀i ∈ [m]. …, from facts about one scenario and one machine."""
    q, (i, machine) = fresh("q", SIZES), fix("i", m)
    member = suppose(U(q))
    bound = open_binder(open_binder(expand(claim), q).args[1], i).args[1]
    return release(q, member, release(i, machine, ground(bound, on_machine(q, member, i, machine))))


class _Rebalancing:
    def __init__(self, proof: Proof) -> None:
        self.proof, self.sizes = proof, proof["prediction"]
        given = proof.given("sizes", "k")
        bounded = ground(load(n, p, best, 0) <= P, proof["Ŝ achieves P"](0), given)
        signed = ground(P >= 0, bounded, termwise(load(n, p, best, 0) >= 0, lambda j: self.sizes(j)))
        scaled = algebra(And(THETA >= 0, k * THETA == P), real(k) >= 1, k * reciprocal(k) == 1, P >= 0)
        self.known = both(*given, apply(scaled, given, signed, invert(k)))

    def scenario(self, q: Term, member: Theorem) -> tuple[Theorem, Theorem]:
        """No size is negative, and T keeps every load within R."""
        signs, loads = self.proof["scenarios"](q), self.proof["T achieves R"](q)
        return apply(signs, member), apply(loads, member)

    def start(self) -> tuple[Term, Term, Theorem]:
        proof, sizes, known = self.proof, self.sizes, self.known
        S = cast(lambda j: If(p(j) > THETA, best(j), T(j)), SCHEDULE)

        def large(i: Term) -> Term:
            return cast(lambda j: And(p(j) > THETA, best(j) == i), SET)

        pieces = cast(lambda i: Floor(count(n, large(i))), MAP)

        def whole(i: Term) -> Theorem:
            return ground(count(n, large(i)) == pieces(i), count_is_whole(n, large(i), pieces(i) + 1), known)

        def counted(i: Term, machine: Theorem) -> Theorem:
            number, brought, work = count(n, large(i)), _brought(S, i), load(n, p, best, i)
            fits = apply(proof["Ŝ achieves P"](i), machine)
            heavy = termwise(THETA * number <= brought)
            kept = termwise(brought <= work, lambda j: sizes(j))

            def none(zero: Theorem) -> Theorem:
                return termwise(
                    number <= 0, lambda j: use(job_in_load(n, p, best, j), sizes, known), zero, fits, known
                )

            conditions = number == pieces(i), THETA * number <= brought, brought <= P, k * THETA == P
            few = algebra(And(pieces(i) * THETA <= brought, Implies(THETA > 0, number <= k)), *conditions)
            empty = algebra(Implies(THETA <= 0, P <= 0), THETA >= 0, k * THETA == P)
            facts = few, empty, under(P <= 0, none), whole(i), heavy, kept, fits, known
            return ground(_counted(S, pieces, i), facts)

        def safe(q: Term, member: Theorem, i: Term, machine: Theorem) -> Facts:
            signs, loads = self.scenario(q, member)
            number, valid = count(n, large(i)), proof["T is a schedule"]

            def job(j: Term) -> Facts:
                return use(job_in_load(n, q, T, j), signs, known), signs(j), valid(j), loads(T(j))

            summed = termwise(load(n, q, S, i) <= R * number + load(n, q, T, i), job)
            return (
                summed,
                apply(algebra(R * number == pieces(i) * R, number == pieces(i)), whole(i)),
                loads(i),
                machine,
            )

        valid, _, robust = _invariant(S, pieces)
        i, machine = fix("i", m)
        placed = settle(valid, proof["Ŝ is a schedule"], proof["T is a schedule"])
        return S, pieces, both(placed, release(i, machine, counted(i, machine)), _safe(robust, safe))

    def receiver(self, S: Term, valid: Theorem, h: Term, over: Theorem) -> tuple[Term, Theorem]:
        """The loads average at most P, so beside one above P there is one below."""
        proof, known = self.proof, self.known
        some = Some(m, lambda i: load(n, p, S, i) < P)
        none = suppose(Not(some))
        ours, theirs = (Sum(m, lambda i, X=X: load(n, p, X, i)) for X in (S, best))

        def machine(i: Term) -> Facts:
            full = settle(Implies(below(i, m), load(n, p, S, i) >= P), none, using=[i])
            return full, proof["Ŝ achieves P"](i)

        excess = load(n, p, S, h) - P
        summed = termwise(theirs + only(m, h, lambda i: excess) <= ours, machine)
        totals = (
            use(loads_add_up(n, m, p, S), valid),
            use(loads_add_up(n, m, p, best), proof["Ŝ is a schedule"]),
        )
        absurd = ground(some, summed, totals, sum_single(m, h, lambda i: excess), over, known)
        return obtain(ground(some, discharge(none.formula, absurd)))

    def move(self, S: Term, pieces: Term, holds: Theorem, h: Term, over: Theorem) -> tuple[Term, Term, Facts]:
        """Machine h hands jobs to machine g. The invariant holds afterwards, with less disorder."""
        sizes, known = self.sizes, self.known
        valid, counted, safe = (ground(formula, holds) for formula in _invariant(S, pieces))
        g, room = self.receiver(S, valid, h, over)
        excess, gap = load(n, p, S, h) - P, P - load(n, p, S, g)
        need = If(excess < gap, excess, gap)
        offered = cast(lambda j: If(And(S(j) == h, _movable(j, h)), p(j), 0), NUMBERS)
        piece = Sum(n, lambda j: If(Sum(j, offered) < need, offered(j), 0))
        after = cast(lambda j: If(And(S(j) == h, _movable(j, h), Sum(j, offered) < need), g, S(j)), SCHEDULE)
        more = cast(lambda i: If(i == g, pieces(i) + 1, pieces(i)), MAP)

        apart = ground(And(g != h, below(g, m), below(h, m)), over, room, known)
        parts = termwise(load(n, p, S, h) == _brought(S, h) + Sum(n, offered))
        taken = use(_prefix(n, offered, need, THETA), sizes, over, room, known)
        size = ground(And(need <= piece, piece <= need + THETA), taken, parts, counted(h), over, known)

        def shifted(i: Term) -> Theorem:
            def case(condition: Term, work: int, brought: int) -> Theorem:
                def sums(so: Theorem) -> Theorem:
                    return both(
                        termwise(load(n, p, after, i) == load(n, p, S, i) + work * piece, so, apart),
                        termwise(_brought(after, i) == _brought(S, i) + brought * piece, so, apart),
                    )

                return under(condition, sums)

            return both(case(i == g, 1, 1), case(i == h, -1, 0), case(And(i != g, i != h), 0, 0))

        def one_more(unit: Term, i: Term) -> Theorem:
            return ground(more(i) * unit == pieces(i) * unit + If(i == g, unit, 0))

        within_load = termwise(_brought(S, g) <= load(n, p, S, g), lambda j: sizes(j))
        spare = algebra(real(pieces(g)) < k, pieces(g) * THETA < P, k * THETA == P, THETA >= 0)
        spare = apply(spare, ground(pieces(g) * THETA < P, counted(g), within_load, room), known)
        i, machine = fix("i", m)
        situation = both(size, over, room, apart, ground(THETA >= 0, known))
        facts = shifted(i), one_more(THETA, i), counted(i), within_load, spare, machine, situation
        still_counted = release(i, machine, ground(_counted(after, more, i), facts))

        def still_safe(q: Term, member: Theorem, i: Term, machine: Theorem) -> Facts:
            signs, loads = self.scenario(q, member)
            work, before = load(n, q, after, i), load(n, q, S, i)
            gains = termwise(work <= before + load(n, q, T, h), lambda j: signs(j))
            loses = under(i != g, lambda so: termwise(work <= before, lambda j: signs(j), so))
            return gains, loses, loads(h), apply(safe(q), member)(i), one_more(R, i), machine, apart

        calmed = If(excess < gap, h, g)
        falls = termwise(_disorder(after) + only(m, calmed, lambda i: 1) <= _disorder(S), shifted, situation)
        placed, _, robust = _invariant(after, more)
        kept = settle(placed, valid, apart), still_counted, _safe(robust, still_safe)
        return after, more, (kept, falls, sum_single(m, calmed, lambda i: 1), apart)

    def finish(self, S: Term, pieces: Term, holds: Theorem, consistent: Theorem) -> Theorem:
        valid, counted, safe = (ground(formula, holds) for formula in _invariant(S, pieces))

        def robust(q: Term, member: Theorem, i: Term, machine: Theorem) -> Facts:
            signs, loads = self.scenario(q, member)
            signed = ground(R >= 0, termwise(load(n, q, T, i) >= 0, lambda j: signs(j)), loads(i), machine)
            few = ground(real(pieces(i)) <= k, counted(i), machine)
            scaled = algebra(pieces(i) * R + R <= (real(k) + 1) * R, few.formula, R >= 0)
            same = ground((real(k) + 1) * R == (k + 1) * R)
            return apply(scaled, few, signed), same, apply(safe(q), member)(i), machine

        return witnesses(
            GOAL, [S], valid, consistent, _safe(robustly_within(n, m, U, S, (k + 1) * R), robust)
        )


def _ends(moves: Term, S: Term, pieces: Term) -> Term:
    return Implies(And(*_invariant(S, pieces), _disorder(S) < moves), GOAL)


def _prove(proof: Proof) -> Theorem:
    process = _Rebalancing(proof)
    S, pieces = fresh("S", SCHEDULE), fresh("pieces", MAP)

    def claim(moves: Term) -> Term:
        return ForAll(SCHEDULE, lambda X: ForAll(MAP, lambda counts: _ends(moves, X, counts)))

    def always(theorem: Theorem) -> Theorem:
        return generalise(S, generalise(pieces, theorem))

    def step(moves: Term, _: Theorem, before: Theorem) -> Theorem:
        holds = suppose(_ends(moves + 1, S, pieces).args[0])
        consistent = within(n, m, p, S, P + THETA)
        overloaded = Some(m, lambda i: load(n, p, S, i) > P + THETA)

        def moved(so: Theorem) -> Theorem:
            after, more, facts = process.move(S, pieces, holds, *obtain(so))
            reached = ground(GOAL, before(after, more), facts, holds)
            return proof.note("a move keeps every machine within k pieces, and lowers the disorder", reached)

        def done(so: Theorem) -> Theorem:
            return process.finish(S, pieces, holds, settle(consistent, so))

        cases = under(overloaded, moved), under(Not(overloaded), done)
        return always(discharge(holds.formula, ground(GOAL, cases)))

    first, counts, holds = process.start()
    proof.note("at the start, a machine's pieces are its large jobs, and there are at most k", holds)
    ends = stepwise(claim, always(ground(_ends(cast(0), S, pieces), termwise(_disorder(S) >= 0))), step)
    enough = Floor(_disorder(first)) + 1
    reached = apply(ends(enough), termwise(_disorder(first) >= 0))(first, counts)
    return proof.note("so the moves end, with no load above P + P/k", ground(GOAL, reached, holds))


def _one_late(q: Term) -> Term:
    """One of the first three jobs takes 1, and so do the last two."""
    sizes = [And(*(q(j) == int(j == late or j >= 3) for j in range(5))) for late in range(3)]
    return Or(*sizes)


WHOLE = Statement(
    id="open-question-whole",
    kind="answer",
    says="On identical machines, for every integer k from 1 and any uncertainty set, some schedule is "
    "(1 + 1/k)-consistent and (1 + k)-robust. So a budget does allow (1 + 1/λ, 1 + λ) for every whole λ.",
    hypotheses={
        "sizes": And(n >= 0, m >= 1),
        "k": k >= 1,
        "prediction": nonnegative(n, p),
        "Ŝ is a schedule": is_schedule(n, m, best),
        "Ŝ achieves P": within(n, m, p, best, P),
        "scenarios": has_no_negative_size(n, U),
        "T is a schedule": is_schedule(n, m, T),
        "T achieves R": robustly_within(n, m, U, T, R),
    },
    conclusion=GOAL,
    proof=_prove,
    example={
        n: 5, m: 3, k: 1, p: [1, 1, 1, 0, 0], best: [0, 1, 2, 0, 0], P: 1,
        U: cast(_one_late, SCENARIOS), T: [0, 0, 0, 1, 2], R: 1,
    },
    variants=(
        Variant("robustness k + 999/1000", _meets_both(k + Fraction(999, 1000)), counterexample={}),
    ),
    notes=(
        "Take Ŝ and T optimal, so that P and R are the two optima. This says that a schedule exists, and "
        "nothing of the time to find it.",
    ),
)  # fmt: skip

STATEMENTS = (WHOLE,)
