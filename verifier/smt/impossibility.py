"""The checks of an impossibility certificate."""

from collections.abc import Iterator
from fractions import Fraction

from certificates.certificate import ImpossibilityCertificate, Multipliers
from verifier.errors import Rejected
from verifier.smt.bounds import at_most, robust_at_most, scenario_columns, scenario_tests
from verifier.smt.fitting import FixedTest, Limit
from verifier.smt.goals import Check, Proving, at_least_zero
from verifier.smt.kinds import Kind, Placed
from verifier.smt.problem import common_denominator, require_length, unwanted
from verifier.smt.rules.fit import EveryTest, WeightedSum
from verifier.smt.rules.tree import ARGUMENT, replay
from verifier.smt.second_look import schedule_within
from verifier.smt.terms import number, plus, times, total

_SCENARIOS, _STEPS = "/evidence/scenarios", "/evidence/steps"


def _require_shape(kind: Kind, certificate: ImpossibilityCertificate) -> None:
    evidence, at = certificate.evidence, "/evidence/robust_witnesses"
    count = len(evidence.robust_witnesses)
    if count == 0 or (count > 1 and not kind.every_budget):
        raise Rejected(f"there are {count} robust witnesses, where one is needed", at)
    for place, witness in enumerate(evidence.robust_witnesses):
        if not kind.every_budget:
            unwanted(witness.budget, f"{at}/{place}/budget")
        elif witness.budget is None or witness.budget < 1:
            raise Rejected("the witness needs a budget of at least 1", f"{at}/{place}/budget")
    if kind.every_budget:
        unwanted(evidence.multipliers, "/evidence/multipliers")
    if certificate.claims.randomized and evidence.multipliers is None:
        raise Rejected(
            "ruling out distributions needs multipliers, but there are none", "/evidence/multipliers"
        )
    if kind.may_be_empty and not evidence.scenarios:
        raise Rejected("no scenario shows that the uncertainty set is not empty", "/evidence/scenarios")
    if not evidence.steps:
        raise Rejected("the proof has no steps", "/evidence/steps")


def impossibility_checks(kind: Kind, certificate: ImpossibilityCertificate) -> Iterator[Check]:
    _require_shape(kind, certificate)
    problem, claims, evidence = kind.problem, certificate.claims, certificate.evidence

    def ratios() -> Proving[None]:
        for key in ("consistency", "robustness"):
            yield from at_least_zero(getattr(claims, key), key, f"/claims/{key}")

    yield Check("the ratios are at least 0", "So an optimum may give way to any bound above it.", ratios)
    sides: list[tuple[Kind, Limit]] = []
    for place, witness in enumerate(evidence.robust_witnesses):
        at = f"/evidence/robust_witnesses/{place}"
        one = kind.at_budget(witness.budget) if witness.budget else kind
        placed = Placed(witness.schedule, f"{at}/schedule", witness.duals, f"{at}/duals")
        name = "robust optimum from above" + (f" at budget {witness.budget}" if witness.budget else "")
        yield robust_at_most(one, name, placed, at_most(witness.upper), f"{at}/upper")
        sides.append((one, at_most(claims.robustness, witness.upper)))
    parts = problem.parts(evidence.predicted_witness, "/evidence/predicted_witness")

    def predicted_limit() -> Proving[Limit]:
        makespan = yield from problem.makespan(problem.predicted, parts)
        value = claims.consistency * makespan.value
        return Limit(value, times(number(claims.consistency), makespan.term), strict=False)

    def no_schedule() -> Proving[None]:
        predicted = FixedTest(problem, (yield from predicted_limit()), problem.predicted)
        named = yield from scenario_tests(sides[0][0], evidence.scenarios, sides[0][1], _SCENARIOS)
        tests = [test for one, limit in sides for test in one.tests(limit)]
        yield from replay(problem, EveryTest(tests, named | {"predicted": predicted}), evidence.steps, _STEPS)

    def no_distribution(multipliers: Multipliers) -> Proving[None]:
        """Every schedule's weighted sum is above the limit, and so is every average of them."""
        at, factors = "/evidence/multipliers", [multipliers.predicted, *multipliers.scenarios]
        require_length(multipliers.scenarios, len(evidence.scenarios), "scenarios", f"{at}/scenarios")
        common_denominator(factors)
        for place, factor in enumerate(factors):
            yield from at_least_zero(
                factor, "the multiplier", f"{at}/scenarios/{place - 1}" if place else f"{at}/predicted"
            )
        columns = [problem.predicted, *(yield from scenario_columns(kind, evidence.scenarios, _SCENARIOS))]
        predicted, robust = (yield from predicted_limit()), sides[0][1]
        limit = plus(
            times(number(factors[0]), predicted.term), times(total(map(number, factors[1:])), robust.term)
        )
        fit = WeightedSum(problem, list(zip(factors, columns, strict=True)), limit)
        yield from replay(problem, fit, evidence.steps, _STEPS)

    if (multipliers := evidence.multipliers) is not None:
        name = "no distribution over schedules is within both ratios"
        yield Check(name, ARGUMENT, lambda: no_distribution(multipliers), slow=True)
        return
    busiest = max((problem.load_of(problem.predicted, *part).value for part in parts.jobs.items()), default=0)
    found = "a schedule is within both limits: predicted makespan {} ≤ {}, robust {} ≤ {}"
    limits = [(None, at_most(claims.consistency, Fraction(busiest))), *sides]
    direct = schedule_within(problem, limits, found, "/claims")
    yield Check("no schedule is within both ratios", ARGUMENT, no_schedule, direct, slow=True)
