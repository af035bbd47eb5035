"""Under a cardinality budget on identical machines, no consistency allows a robustness below 2.

There are t large jobs, t + 1 machines, and Γ − 1 grains of dust for each machine. The robust optimum gives
the dust a machine of its own. A consistent schedule must spread it, so some large job meets Γ − 1 grains.
"""

from fractions import Fraction

from proofs.language import *
from proofs.library.mathematics.index_blocks import block_of, in_block, is_block
from proofs.library.mathematics.sum_bounds import count_is_whole, span, span_total
from proofs.library.scheduling.dust_instances import late_together, nothing_late, worst_load
from proofs.library.scheduling.instance_parameters import Parameters
from proofs.library.scheduling.tradeoffs import *

t, budget, d = variable("t", INT), variable("Γ", INT), variable("d", REAL)
SHARE = budget - 1  # the dust on each machine of the best schedule for the prediction
MACHINES = t + 1
GRAINS = MACHINES * SHARE
JOBS = t + GRAINS


@define(INT, REAL, REAL)
def large_then_dust(t: Term, large: Term, grain: Term) -> Term:
    """The first t jobs have the size `large`, and the others the size `grain`."""
    return Lambda(INT, lambda j: If(j < t, large, grain))


LOW, HIGH = large_then_dust(t, 0, 1), large_then_dust(t, budget * d, 1 + d)
MODEL = JOBS, LOW, HIGH, budget
DUST = on_machines(JOBS, MACHINES, LOW, cardinality_set(*MODEL))
_CLAIM = And(are_intervals(JOBS, LOW, HIGH), DUST.scenarios(LOW), DUST.no_schedule)
_ALLOWED, _ROBUST, _CROWDED = alpha * SHARE, budget * d + GRAINS, budget * d + SHARE * (1 + d)
_WEIGHT = _ALLOWED - (budget - 2)  # the room for dust that a large job takes from its machine

_MARGIN, _EXTRA = budget * (2 - beta) - 1, (alpha - 1) * SHARE
_PARAMETERS = Parameters(
    {"Γ": budget >= 2, "t": t > _EXTRA, "d": And(d >= SHARE, beta * _ROBUST < _CROWDED)},
    {budget: Floor(1 / (2 - beta)) + 1, t: Floor(_EXTRA) + 1, d: beta * GRAINS / _MARGIN + SHARE},
    And(TARGETS, beta < 2),
)


def _choice_works(proof: Proof) -> None:
    proof.have(_PARAMETERS.conditions["d"], using=["d", _MARGIN > 0, beta >= 1, GRAINS >= 1, budget >= 2])


@theorem(
    name="open-question-identical",
    kind="answer",
    assume={"α and β": _PARAMETERS.targets, **_PARAMETERS.conditions, "S": DUST.feasible(S)},
    show=And(_CLAIM, _PARAMETERS.exist),
    example={alpha: Fraction(7, 2), beta: Fraction(7, 5), budget: 2, t: 3, d: 24, S: [0, 1, 2, 0, 3, 3, 3]},
    variants=[
        Variant(
            "with ≤ for < in the condition on d, where a schedule meets α and β",
            _CLAIM,
            {"d": And(d >= SHARE, beta * _ROBUST <= _CROWDED)},
            {t: 1, d: 3, alpha: 1, beta: Fraction(5, 4), S: [0, 0, 1]},
        ),
    ],
    notes=[
        "There are t + 1 machines, t large jobs in [0, Γd], and (t + 1)(Γ − 1) grains of dust in [1, 1 + d]. "
        "The prediction is the lower sizes.",
        EXISTENCE,
        SCHEDULES_ONLY,
    ],
)
def identical(proof: Proof) -> None:
    """With a cardinality budget on identical machines, no consistency α allows a robustness below 2. So
    (1 + 1/λ, 1 + λ) is out of reach for every λ below 1."""
    proof.have(_EXTRA >= 0, using=[alpha >= 1, "Γ"])
    proof.have(And(GRAINS >= 1, budget * d > 0), using=[t >= 1, "Γ", d >= 1])
    proof.use(nothing_late(*MODEL))

    spread = cast(lambda j: If(j < t, 0, block_of(j - t, SHARE)), SCHEDULE)
    proof.have(DUST.feasible(spread), lambda j: in_block(j - t, SHARE, MACHINES))
    with proof.show(DUST.fits(spread, SHARE), "i", name="predicted optimum") as i:
        share = span(t + i * SHARE, SHARE)
        proof.termwise(load(JOBS, LOW, spread, i) <= Sum(JOBS, share), lambda j: is_block(j - t, SHARE, i))
        proof.have(And(i * SHARE >= 0, i * SHARE + SHARE <= GRAINS), using=[below(i, MACHINES), "Γ"])
        proof.use(span_total(JOBS, t + i * SHARE, SHARE, 1))
    swept, all_dust = cast(lambda j: If(j < t, j, t), SCHEDULE), Sum(JOBS, span(t, GRAINS))
    proof.use(span_total(JOBS, t, GRAINS, 1))
    with proof.show(DUST.is_safe(swept, _ROBUST), "q i", name="robust optimum") as (q, i):
        proof.termwise(load(JOBS, LOW, swept, i) <= all_dust)
        for case, deviations in ((i == t, (0, d)), (i < t, (budget * d, 0))):
            with proof.suppose(case):
                proof.use(worst_load(*MODEL, swept, i, q, i, *deviations))

    with proof.show(DUST.exceeds(DUST.deterministic, SHARE, _ROBUST), name="no room for all the dust"):
        weight, most = large_then_dust(t, _WEIGHT, 1), beta * _ROBUST
        with proof.fix("i", MACHINES) as i:
            # A machine has no large job and at most αP grains, or one large job and at most Γ − 2 grains.
            larges = Lambda(INT, lambda j: And(S(j) == i, j < t))
            grains = Lambda(INT, lambda j: And(S(j) == i, j >= t))
            large, dust = count(JOBS, larges), count(JOBS, grains)
            with proof.fix("q", SIZES) as q, proof.suppose(DUST.scenarios(q)):
                proof.have(DUST.cost(S, q) <= most, at=[q])
                proof.have(load(JOBS, q, S, i) <= most)
            for a, g in ((2, cast(0)), (1, SHARE)):
                with proof.show(Not(And(large >= a, dust >= g))):
                    proof.use(late_together(*MODEL, S, i, most, larges, a, budget * d, grains, g, 1 + d))
            whole = [count_is_whole(JOBS, *each) for each in ((larges, 1), (larges, 2), (grains, SHARE))]
            cases = proof.have(Or(large == 0, And(large == 1, dust <= budget - 2)), whole, name="two cases")
            proof.termwise(dust <= load(JOBS, LOW, S, i))
            weighed = proof.termwise(load(JOBS, weight, S, i) == dust + _WEIGHT * large)
            proof.have(load(JOBS, weight, S, i) <= _ALLOWED, using=[cases, weighed, dust <= _ALLOWED])
        proof.use(sum_upper_bound(MACHINES, lambda i: load(JOBS, weight, S, i), _ALLOWED))
        proof.use(loads_add_up(JOBS, MACHINES, weight, S))
        proof.termwise(Sum(JOBS, weight) == all_dust + Sum(JOBS, span(0, t, _WEIGHT)))
        proof.use(span_total(JOBS, 0, t, _WEIGHT))
        proof.have(FALSE, using=[GRAINS + _WEIGHT * t <= MACHINES * _ALLOWED, "t"])
    DUST.refute(proof, spread, SHARE, swept, _ROBUST)
    proof.use(_PARAMETERS.chosen(_choice_works))
