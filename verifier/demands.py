"""What a user may ask beyond true claims: the right instance, good enough ratios, proved optima."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import Any, Literal

from certificates.certificate import Certificate, ScheduleCertificate
from certificates.errors import printable
from certificates.instance import Instance
from certificates.instance_writer import instance_digest, write_instance
from certificates.limits import DEFAULT_LIMITS, Limits
from verifier.errors import Rejected

Engine = Literal["both", "exact", "z3"]
ENGINES = ("both", "exact", "z3")


@dataclass(frozen=True)
class Request:
    engine: Engine = "both"
    instance: Instance | None = None
    most: dict[str, Fraction] = field(default_factory=dict)  # caps on ratios, by name
    require_optimal: bool = False
    require_whole: bool = False
    limits: Limits = DEFAULT_LIMITS

    @property
    def demanding(self) -> bool:
        """Whether it asks what only a certificate about an instance can give."""
        return self.instance is not None or bool(self.most) or self.require_optimal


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
        if request.most or request.require_optimal:
            raise Rejected("a schedule was asked for, but this is a certificate of impossibility", "/kind")
        return
    for name, cap in request.most.items():
        if (ratio := getattr(certificate.claims, name)) > cap:
            raise Rejected(f"the certified {name} is {ratio}, above the {cap} allowed", f"/claims/{name}")
    for at, lower, upper in brackets(certificate) if request.require_optimal else []:
        if lower != upper:
            known = f"at least {lower}" if upper is None else f"between {lower} and {upper}"
            raise Rejected(f"the optimum is not proved: it is only shown to be {known}", at)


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
