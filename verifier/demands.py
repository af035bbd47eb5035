"""What a user may ask beyond true claims: the right instance, the right plan, a good enough schedule."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import Any, Literal

from certificates.certificate import Certificate, ScheduleCertificate
from certificates.errors import printable
from certificates.instance import Instance
from certificates.instance_writer import instance_digest, write_instance
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.words import number_text, time_text
from verifier.errors import Rejected, Undecided
from verifier.kernel.ledger import Ledger
from verifier.kernel.loads import makespan
from verifier.plan import Plan, check_plan

Engine = Literal["both", "exact", "z3", "lean", "all"]
# What each choice runs.
ENGINES = {
    "both": {"exact", "z3"},
    "exact": {"exact"},
    "z3": {"z3"},
    "lean": {"lean"},
    "all": {"exact", "z3", "lean"},
}


@dataclass(frozen=True)
class Request:
    engine: Engine = "both"
    instance: Instance | None = None
    most: dict[str, Fraction] = field(default_factory=dict)  # caps on ratios and the makespan, by name
    require_optimal: bool = False
    require_whole: bool = False
    limits: Limits = DEFAULT_LIMITS
    plan: Plan | None = None

    @property
    def wants_schedule(self) -> bool:
        return bool(self.most) or self.require_optimal or self.plan is not None

    @property
    def demanding(self) -> bool:
        """Whether it asks what only a certificate about an instance can give."""
        return self.instance is not None or self.wants_schedule


def check_same_instance(found: Instance, wanted: Instance) -> None:
    """The same problem, however it is spelled. Names count where both files give them."""
    names = (found.job_names, wanted.job_names), (found.machine_names, wanted.machine_names)
    renamed = any(ours and theirs and ours != theirs for ours, theirs in names)
    if renamed or instance_digest(found) != instance_digest(wanted):
        at, ours, theirs = _difference(_spelled_out(found), _spelled_out(wanted), "/instance", renamed)
        both = f"it has {_brief(ours)} where the given instance has {_brief(theirs)}"
        raise Rejected(f"the certificate is about another instance: {both}", at)


def _spelled_out(instance: Instance) -> dict[str, Any]:
    written = write_instance(instance)
    predicted = written["jobs"]["predicted"]
    written["jobs"] = {"predicted": predicted, "lower": predicted, "upper": predicted} | written["jobs"]
    return written


def _difference(ours: Any, theirs: Any, at: str, names: bool) -> tuple[str, Any, Any]:
    """The first place where two JSON values differ. If they do not, both values come back as they are."""
    parts: list[tuple[Any, tuple[Any, Any]]] = []
    if isinstance(ours, dict) and isinstance(theirs, dict):
        parts = [(key, (ours.get(key), theirs.get(key))) for key in ours | theirs if names or key != "name"]
    elif isinstance(ours, list) and isinstance(theirs, list):
        parts = list(enumerate(zip_longest(ours, theirs)))
    else:
        return at, ours, theirs
    for key, (left, right) in parts:
        if left != right and (found := _difference(left, right, f"{at}/{key}", names))[1] != found[2]:
            return found
    return at, None, None


def _brief(value: Any) -> str:
    return "nothing" if value is None else printable(str(value)[:60])


def check_demands(certificate: Certificate, request: Request) -> None:
    """For a certificate whose claims hold."""
    if not isinstance(certificate, ScheduleCertificate):
        if request.wants_schedule:
            raise Rejected("a schedule was asked for, but this is a certificate of impossibility", "/kind")
        return
    if request.plan is not None:
        check_plan(certificate, request.plan)
    for name, cap in request.most.items():
        if name == "makespan":
            _check_makespan(certificate, cap, request.limits)
        elif (ratio := getattr(certificate.claims, name)) > cap:
            raise Rejected(f"the certified {name} is {ratio}, above the {cap} allowed", f"/claims/{name}")
    for at, lower, upper in brackets(certificate) if request.require_optimal else []:
        if lower != upper:
            known = f"at least {lower}" if upper is None else f"between {lower} and {upper}"
            raise Rejected(f"the optimum is not proved: it is only shown to be {known}", at)
    if request.require_optimal and request.engine == "lean" and certificate.evidence.budgets:
        raise Undecided("Lean does not check the optimum at each budget, which --require-optimal asks for")


def _check_makespan(certificate: ScheduleCertificate, cap: Fraction, limits: Limits) -> None:
    instance, worst, at = certificate.instance, certificate.claims.robust_makespan, "/claims/robust_makespan"
    if worst is None:  # of all budgets at once, the last lets every job overrun
        worst = makespan(Ledger(instance, limits), certificate.schedule, instance.upper, instance.unit)
        at = "/schedule"
    if worst > cap:
        reason = f"the worst-case makespan is {time_text(worst)}, above the {number_text(cap)} allowed"
        raise Rejected(reason, at)


def brackets(certificate: ScheduleCertificate) -> list[tuple[str, Fraction, Fraction | None]]:
    """The place and both ends of each optimum's bracket, the predicted one first."""
    claims = certificate.claims
    named = {"predicted_optimum": claims.predicted_optimum, "robust_optimum": claims.robust_optimum}
    found: list[tuple[str, Fraction, Fraction | None]] = [
        (f"/claims/{name}", bracket.lower, bracket.upper) for name, bracket in named.items() if bracket
    ]
    for number, entry in enumerate(certificate.evidence.budgets or []):
        found.append((f"/evidence/budgets/{number}", max(entry.lower.bound, Fraction(0)), entry.upper))
    return found
