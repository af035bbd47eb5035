"""One task of a `tradeoff` search: clear a size, or find a small counterexample of it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

from certificates.certificate import ImpossibilityCertificate
from proofs.claims.ratios.family import Family, Lambda, Setting
from proofs.claims.ratios.shrinking import rounded, shrink
from proofs.claims.ratios.tradeoff.encoding import Link, Query, Question
from proofs.exact.cases import Case, has_speeds, is_restricted
from proofs.exact.corners import TooLarge
from proofs.exact.impossibility import Possible, against_schedules, verified_text
from proofs.exact.small import SmallInstance
from proofs.smtlib import values_of, z3_solver

# Values of t to try before the nonlinear query, which is complete but slow.
_RATIOS = [Fraction(1), Fraction(1, 4), Fraction(1, 64)]
MOST_JOBS = 16  # a query has a Boolean for each set of jobs


@dataclass(frozen=True)
class Cleared:
    query: str


@dataclass(frozen=True)
class Counterexample:
    case: Case
    certificate: str  # the exact kernel has accepted this text


def _case(family: Family, query: Query, found: dict[str, Fraction]) -> Case:
    """The instance that a model stands for. Sizes, speeds and weights may each be scaled freely."""
    shape, machines = query.shape, range(query.shape.machines)
    values = {name: found.get(name, Fraction(0)) for name in query.unknowns}
    if query.speeds:
        t = query.link if isinstance(query.link, Fraction) else values["t"]
        values |= {name: t * value for name, value in values.items() if name[0] == "p"}
    for letters in ("pldq", "c", "wG"):
        unit = lcm(*(value.denominator for name, value in values.items() if name[0] in letters))
        values |= {name: unit * value for name, value in values.items() if name[0] in letters}
    eligible = [
        tuple(i for i in machines if not is_restricted(shape.model) or found.get(f"e_{i}_{job}"))
        for job in query.jobs
    ]
    speeds = tuple(int(values.get(f"c_{machine}", 1)) for machine in machines)
    return family.case(shape, lambda name: int(values[name]), eligible)._replace(speeds=speeds)


def certified_ratios(family: Family, lam: Lambda, case: Case) -> tuple[Fraction, Fraction]:
    """A certificate has both ratios. One that is left out is m, which asks nothing on identical machines."""
    ratios = family.ratios(Setting(lam, *case.size))
    consistency, robustness = (one.high if one else Fraction(len(case.speeds)) for one in ratios)
    return consistency, robustness


def _is_claimed(family: Family, lam: Lambda, case: Case) -> bool:
    """On other machines, a ratio that stands alone fails only below 1, where its optimum is not 0."""
    if family.model == "identical" or not family.is_uncertain or len(family.claimed) > 1:
        return True
    (name,), small = family.claimed, SmallInstance(family.instance(case))
    optimum, _ = small.predicted_optimum if name == "consistency" else small.robust_optimum
    return optimum > 0 and family.ratio(name, case, lam).high < 1


def _counterexample(family: Family, lam: Lambda, case: Case) -> Counterexample | None:
    """Check the case exactly, from the definitions and with no use of the query; then shrink it."""

    def refutation(case: Case) -> ImpossibilityCertificate:
        return against_schedules(SmallInstance(family.instance(case)), *certified_ratios(family, lam, case))

    def fails(case: Case) -> bool:
        try:
            refutation(case)
            return _is_claimed(family, lam, case)
        except (Possible, TooLarge):
            return False

    admitted = (one for one in (*rounded(family, case), case) if family.admits(one, lam))
    start = next(filter(fails, admitted), None)
    if start is None:
        return None
    case = shrink(family, lam, start, fails)
    return Counterexample(case, verified_text(refutation(case)))


def search_size(family: Family, lam: Lambda, question: Question) -> Cleared | Counterexample | str:
    """The answer, or else why there is none."""
    import z3

    shape = question.shape
    if shape.jobs > MOST_JOBS:
        return f"no query is made for more than {MOST_JOBS} jobs"
    family = replace(family, prediction=shape.prediction)
    links: list[Link] = ["relaxed", *_RATIOS, "exact"] if has_speeds(shape.model) else ["exact"]
    for link in links:
        query = Query(question, link)
        solver = z3_solver(query.text, logic=query.logic if query.logic == "QF_LRA" else None)
        result = solver.check()
        # A fixed t covers only some instances, and a relaxed model may be no instance.
        if result == z3.unsat and not isinstance(link, Fraction):
            return Cleared(query.text)
        case = result == z3.sat and link != "relaxed" and _case(family, query, values_of(solver.model()))
        if case and (found := _counterexample(family, lam, case)):
            return found
    return "Z3's instance did not pass the exact check" if result == z3.sat else "Z3 answered unknown"
