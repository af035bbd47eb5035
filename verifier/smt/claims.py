"""The checks of a schedule certificate's claims and evidence."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from certificates.certificate import (
    Bracket,
    BudgetOptimum,
    LowerBound,
    Realised,
    ScheduleCertificate,
    Witness,
)
from verifier.errors import Rejected
from verifier.smt.bounds import lower_bound, proved
from verifier.smt.goals import Check, Fact, Route, listed
from verifier.smt.loads import Placed, robust_at_most
from verifier.smt.problem import Column, Problem, needed, require_length, unwanted
from verifier.smt.terms import ONE, number, scaled, times

_ROBUST_EVIDENCE = ("robust_lower", "robust_witness", "robust_load", "worst_case")


def claim_checks(problem: Problem, certificate: ScheduleCertificate) -> Iterator[Check]:
    def placement() -> list[Fact]:
        problem.require_schedule(certificate.schedule, "/schedule")
        return []

    cost = problem.n // (10 if problem.instance.eligible else 50)
    yield Check("every job is on one eligible machine", Route(cost, placement))
    yield from _predicted(problem, certificate)
    yield from (_every_budget if problem.kind == "oblivious" else _robust)(problem, certificate)
    if certificate.realised is not None:
        yield from _realised(problem, certificate, certificate.realised)


def exact_makespan(
    problem: Problem, name: str, placed: Placed, sizes: Column, value: Fraction, at: str
) -> Check:
    def facts() -> Iterator[Fact]:
        parts = problem.parts(placed.schedule, placed.at)
        yield from problem.at_most(sizes, parts, number(value), "load", at)
        yield problem.reaches([sizes], parts, number(value), "load", at)

    return Check(name, Route(problem.n + 4 * problem.m, facts))


def witness_of(certificate: ScheduleCertificate, witness: Witness | None, at: str) -> Placed:
    """A robust witness, with the certificate's own schedule and duals for whatever it leaves out."""
    own = Placed(certificate.schedule, "/schedule", certificate.evidence.robust_load, "/evidence/robust_load")
    if witness is None or (witness.duals is None and witness.schedule in (None, certificate.schedule)):
        return own
    if witness.schedule is None:
        return own._replace(duals=witness.duals, duals_at=f"{at}/duals")
    return Placed(witness.schedule, f"{at}/schedule", witness.duals, f"{at}/duals")


def budget_ranges(problem: Problem, certificate: ScheduleCertificate) -> list[tuple[BudgetOptimum, int, str]]:
    """Each entry of `budgets` with the last budget that it covers, and its place."""
    at, top = "/evidence/budgets", max(problem.n, 1)
    entries = needed(certificate.evidence.budgets, at)
    starts = [*(entry.budget for entry in entries), top + 1]
    if starts[0] != 1 or any(first >= following for first, following in pairwise(starts)):
        raise Rejected(f"the budgets must rise from 1 to at most {top}", at)
    return [(entry, starts[place + 1] - 1, f"{at}/{place}") for place, entry in enumerate(entries)]


def _follows(
    side: str, ratio: str, makespan: Fraction, factor: Fraction, optimum: Bracket, lower: LowerBound
) -> Check:
    bound, at = number(proved(lower)), f"/claims/{side}_optimum"
    unproved = "the optimum is claimed to be at least {left}, but the bound in the evidence is {right}"
    beaten = "the lower bound {left} is above {right}, which a schedule is claimed to reach"
    missed = f"the {side} makespan {{left}} is above {{right}}, which is {ratio} × the lower bound"
    facts = [
        Fact(number(optimum.lower), "<=", bound, unproved, f"{at}/lower"),
        Fact(bound, "<=", number(min(optimum.upper, makespan)), beaten, f"/evidence/{side}_lower/bound"),
        Fact(number(makespan), "<=", times(number(factor), bound), missed, f"/claims/{ratio}"),
    ]
    return listed(f"{ratio} follows from the {side} makespan and lower bound", facts)


def _predicted(problem: Problem, certificate: ScheduleCertificate) -> Iterator[Check]:
    claims, evidence = certificate.claims, certificate.evidence
    own = Placed(certificate.schedule, "/schedule")
    value, optimum, lower = claims.predicted_makespan, claims.predicted_optimum, evidence.predicted_lower

    def witness() -> Iterator[Fact]:
        given = evidence.predicted_witness
        placed = own if given is None else Placed(given, "/evidence/predicted_witness")
        parts, at = problem.parts(placed.schedule, placed.at), "/claims/predicted_optimum/upper"
        return problem.at_most(problem.predicted, parts, number(optimum.upper), "witness's load", at)

    at = "/claims/predicted_makespan"
    yield exact_makespan(problem, "predicted makespan", own, problem.predicted, value, at)
    yield Check("predicted optimum from above", Route(problem.n + 2 * problem.m, witness))
    yield lower_bound(problem, "predicted optimum from below", lower, "/evidence/predicted_lower")
    yield _follows("predicted", "consistency", value, claims.consistency, optimum, lower)


def _robust(problem: Problem, certificate: ScheduleCertificate) -> Iterator[Check]:
    claims, evidence = certificate.claims, certificate.evidence
    at, case_at = "/claims/robust_makespan", "/evidence/worst_case"
    value, optimum = (
        needed(claims.robust_makespan, at),
        needed(claims.robust_optimum, "/claims/robust_optimum"),
    )
    lower = needed(evidence.robust_lower, "/evidence/robust_lower")
    unwanted(evidence.budgets, "/evidence/budgets")

    def reached() -> Iterator[Fact]:
        parts = problem.parts(certificate.schedule, "/schedule")
        if problem.kind in ("interval", "scenarios"):
            unwanted(evidence.worst_case, case_at)
            yield problem.reaches(problem.columns, parts, number(value), "worst-case load", at)
        else:
            # This point also shows that a polytope is not empty.
            shares = needed(evidence.worst_case, case_at)
            yield from problem.membership(shares, problem.budget, case_at)
            sizes = problem.scenario(shares, case_at)
            yield problem.reaches([sizes], parts, number(value), "load in the worst case given", at)

    own = witness_of(certificate, None, "")
    witness = witness_of(certificate, evidence.robust_witness, "/evidence/robust_witness")
    yield robust_at_most(problem, "robust makespan from above", own, value, at)
    size = problem.scenario_size + 2 * problem.m * max(len(problem.columns), 1)
    yield Check("robust makespan from below", Route(size, reached))
    name, upper_at = "robust optimum from above", "/claims/robust_optimum/upper"
    if witness == own:
        reason = "the witness's robust makespan {left} is above {right}"
        fact = Fact(number(value), "<=", number(optimum.upper), reason, upper_at)
        yield listed(f"{name}, given the robust makespan", [fact])
    else:
        yield robust_at_most(problem, name, witness, optimum.upper, upper_at)
    yield lower_bound(problem, "robust optimum from below", lower, "/evidence/robust_lower", problem.budget)
    yield _follows("robust", "robustness", value, claims.robustness, optimum, lower)


def within_every_budget(
    problem: Problem, certificate: ScheduleCertificate, name: str, placed: Placed, ratio: Fraction, at: str
) -> Iterator[Check]:
    """For `oblivious`: at each budget the makespan is at most `ratio` × the proved bound."""
    for entry, last, _ in budget_ranges(problem, certificate):
        limit = ratio * proved(entry.lower)
        yield robust_at_most(problem, f"{name} at {_budgets(entry.budget, last)}", placed, limit, at, last)


def _budgets(first: int, last: int) -> str:
    return f"budget {first}" if first == last else f"budgets {first} to {last}"


def _every_budget(problem: Problem, certificate: ScheduleCertificate) -> Iterator[Check]:
    claims, own = certificate.claims, Placed(certificate.schedule, "/schedule")
    unwanted(claims.robust_makespan, "/claims/robust_makespan")
    unwanted(claims.robust_optimum, "/claims/robust_optimum")
    for key in _ROBUST_EVIDENCE:
        unwanted(getattr(certificate.evidence, key), f"/evidence/{key}")
    ratio = claims.robustness
    yield from within_every_budget(problem, certificate, "robustness", own, ratio, "/claims/robustness")
    for entry, last, at in budget_ranges(problem, certificate):
        name = f"robust optimum at {_budgets(entry.budget, last)}"
        yield lower_bound(problem, f"{name} from below", entry.lower, f"{at}/lower", entry.budget)
        if entry.upper is not None:
            placed = own if entry.witness is None else Placed(entry.witness, f"{at}/witness")
            yield robust_at_most(problem, f"{name} from above", placed, entry.upper, f"{at}/upper", last)


def _realised(problem: Problem, certificate: ScheduleCertificate, realised: Realised) -> Iterator[Check]:
    sizes, at = Column(realised.sizes.rows, realised.sizes.unit), "/realised/sizes"
    # With no jobs, the list does not show which shape it has.
    if problem.n == 0 and not any(sizes.rows):
        sizes = problem.predicted
    elif realised.sizes.by_machine != problem.instance.unrelated or sizes.unit < 1:
        raise Rejected("the realised sizes are not shaped like the predicted ones", at)
    require_length(sizes.rows, len(problem.predicted.rows), "times for each job", at)
    for row in sizes.rows:
        require_length(row, problem.n, "jobs", at)
        if min(row, default=0) < 0:
            raise Rejected(f"a size is {Fraction(min(row), sizes.unit)}, which is below 0", at)
    own = Placed(certificate.schedule, "/schedule")
    yield exact_makespan(problem, "realised makespan", own, sizes, realised.makespan, "/realised/makespan")
    if realised.error is None and realised.ratio is None:
        return
    if realised.error is None or realised.ratio is None:
        raise Rejected("the error and the ratio must be given together", "/realised")
    error, ratio = number(realised.error), realised.ratio

    def facts() -> Iterator[Fact]:
        at = "/realised/error"
        yield Fact(error, ">=", ONE, "the error is {left}, which is below {right}", at)
        least = times(error, error, number(certificate.claims.consistency))
        yield Fact(
            number(ratio),
            ">=",
            least,
            "the ratio {left} is below η² × consistency = {right}",
            "/realised/ratio",
        )
        too_long = "{job} took {left}, which is above η × its prediction = {right}"
        too_short = "{job} was predicted to take {left}, which is above η × its realised size = {right}"
        for job in range(problem.n):
            for machine in problem.choices(job) if problem.instance.unrelated else [0]:
                took = scaled(sizes.on(machine)[job], sizes.unit)
                expected = scaled(problem.predicted.on(machine)[job], problem.unit)
                yield Fact(took, "<=", times(error, expected), too_long, at, job)
                yield Fact(expected, "<=", times(error, took), too_short, at, job)

    yield Check("realised error and ratio", Route(6 * problem.width, facts))
