"""The checks of an impossibility certificate."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from certificates.certificate import ImpossibilityCertificate, Multipliers, RobustUpper
from verifier.errors import Rejected
from verifier.smt.counting import Limit, Proof, one_step, robust_limits
from verifier.smt.goals import Check, Fact, Route, Search, listed, not_negative
from verifier.smt.loads import Placed, robust_at_most
from verifier.smt.problem import Problem, common_denominator, require_length, unwanted
from verifier.smt.schedules import any_schedule, bound_makespan, bound_robust_makespan, search_size
from verifier.smt.terms import Exact, Term, number, plus, times, total


def _require_shape(problem: Problem, certificate: ImpossibilityCertificate) -> None:
    evidence, at = certificate.evidence, "/evidence/robust_witnesses"
    count = len(evidence.robust_witnesses)
    if count == 0 or (count > 1 and problem.kind != "oblivious"):
        raise Rejected(f"there are {count} robust witnesses, where one is needed", at)
    for place, witness in enumerate(evidence.robust_witnesses):
        if problem.kind != "oblivious":
            unwanted(witness.budget, f"{at}/{place}/budget")
        elif witness.budget is None or witness.budget < 1:
            raise Rejected("the witness needs a budget of at least 1", f"{at}/{place}/budget")
    if problem.kind == "oblivious":
        unwanted(evidence.multipliers, "/evidence/multipliers")
    if certificate.claims.randomized and evidence.multipliers is None:
        raise Rejected(
            "ruling out distributions needs multipliers, but there are none", "/evidence/multipliers"
        )
    if problem.kind == "polytope" and not evidence.scenarios:
        raise Rejected("no scenario shows that the polytope is not empty", "/evidence/scenarios")
    if not evidence.steps:
        raise Rejected("the proof has no steps", "/evidence/steps")


def impossibility_checks(problem: Problem, certificate: ImpossibilityCertificate) -> Iterator[Check]:
    _require_shape(problem, certificate)
    claims, evidence = certificate.claims, certificate.evidence
    witness_at = "/evidence/predicted_witness"

    def budget(witness: RobustUpper) -> Exact:
        return problem.budget if witness.budget is None else witness.budget

    @cache
    def predicted() -> Fraction:
        return problem.busiest(problem.predicted, problem.parts(evidence.predicted_witness, witness_at))[0]

    def predicted_limit() -> Limit:
        return Limit(problem.predicted, claims.consistency * predicted(), strict=False)

    def grounds() -> Iterator[Fact]:
        parts, value = problem.parts(evidence.predicted_witness, witness_at), number(predicted())
        yield from problem.at_most(problem.predicted, parts, value, "load", witness_at)
        yield from problem.memberships(evidence.scenarios, budget(first), "/evidence/scenarios")

    def direct() -> Iterator[Search]:
        search = Search(
            "a schedule is within both limits: predicted makespan {} ≤ {}, robust {} ≤ {}", "/claims"
        )
        members = any_schedule(problem, search, problem.upper)
        pairs = [
            (bound_makespan(problem, search, members, [problem.predicted]), claims.consistency * predicted())
        ]
        for witness in evidence.robust_witnesses:
            peak = bound_robust_makespan(problem, search, members, budget(witness))
            pairs.append((peak, claims.robustness * witness.upper))
        for peak, limit in pairs:
            search.require(f"(<= {peak} {number(limit)})")
        search.shown = [term for peak, limit in pairs[:2] for term in (peak, number(limit))]
        yield search

    ratios = [
        not_negative(getattr(claims, key), key, f"/claims/{key}") for key in ("consistency", "robustness")
    ]
    yield listed("the ratios are at least 0", ratios)
    for place, witness in enumerate(evidence.robust_witnesses):
        at = f"/evidence/robust_witnesses/{place}"
        placed = Placed(witness.schedule, f"{at}/schedule", witness.duals, f"{at}/duals")
        name = "robust optimum from above" + (f" at budget {witness.budget}" if witness.budget else "")
        yield robust_at_most(problem, name, placed, witness.upper, f"{at}/upper", witness.budget)
    first = evidence.robust_witnesses[0]
    shown = Route(problem.n + 4 * problem.m + len(evidence.scenarios) * problem.scenario_size, grounds)
    if evidence.multipliers is not None:
        multipliers = evidence.multipliers
        size = search_size(problem, robust=False) * (1 + len(evidence.scenarios))
        mixed = Route(size, lambda: [_weighted(problem, certificate, multipliers, number(predicted()))])
        yield _multiplier_signs(multipliers, len(evidence.scenarios))
        yield Check("no distribution over schedules is within both ratios", shown, mixed, sufficient=False)
        return
    limits = robust_limits(problem, claims.robustness * first.upper, False, budget(first))
    proof = Proof(evidence.steps, limits, evidence.scenarios, predicted_limit)
    exact = Route(search_size(problem, robust=True) * len(evidence.robust_witnesses), direct)
    yield Check("no schedule is within both ratios", shown, exact, one_step(problem, proof), sufficient=False)


def _multiplier_signs(multipliers: Multipliers, count: int) -> Check:
    at = "/evidence/multipliers"
    require_length(multipliers.scenarios, count, "scenarios", f"{at}/scenarios")

    def facts() -> Iterator[Fact]:
        yield not_negative(multipliers.predicted, "the multiplier", f"{at}/predicted")
        for place, factor in enumerate(multipliers.scenarios):
            yield not_negative(factor, "the multiplier", f"{at}/scenarios/{place}")

    return Check("the multipliers are at least 0", Route(count, facts))


def _weighted(
    problem: Problem, certificate: ImpossibilityCertificate, multipliers: Multipliers, predicted: Term
) -> Search:
    """A schedule whose weighted makespans are within the weighted limit. If none is, no average is."""
    claims, evidence = certificate.claims, certificate.evidence
    common_denominator(multipliers.scenarios)
    reason = "a schedule's weighted makespans sum to at most {}, which is within the limit {}"
    search = Search(reason, "/evidence/multipliers")
    members = any_schedule(problem, search, problem.upper)
    columns = [problem.predicted, *(problem.scenario(shares, "") for shares in evidence.scenarios)]
    factors = [number(factor) for factor in (multipliers.predicted, *multipliers.scenarios)]
    peaks = [bound_makespan(problem, search, members, [column]) for column in columns]
    robust = times(number(claims.robustness), number(evidence.robust_witnesses[0].upper))
    limit = plus(times(factors[0], number(claims.consistency), predicted), times(total(factors[1:]), robust))
    weighted = search.declare("weighted")
    search.require(f"(= {weighted} {total(map(times, factors, peaks))})")
    search.require(f"(<= {weighted} {limit})")
    search.shown = [weighted, limit]
    return search
