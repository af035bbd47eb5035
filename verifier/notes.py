"""Remarks on a verified certificate. They never change its verdict."""

from collections.abc import Iterator
from operator import ne

from certificates.certificate import Certificate
from certificates.instance import Instance
from certificates.kinds import kind_of
from certificates.limits import DEFAULT_LIMITS
from verifier.kernel.derivations.split import frozen_upper
from verifier.kernel.derivations.theorems import THEOREMS, THRESHOLD_SPLIT
from verifier.kernel.kinds.budgeted import WeightedBinary
from verifier.kernel.ledger import Ledger


def notes_on(certificate: Certificate) -> Iterator[str]:
    instance, kind = certificate.instance, kind_of(certificate.instance)
    if kind.excludes_prediction(instance):
        yield "The prediction lies outside the uncertainty set. No guarantee needs it inside."
    if instance.job_count and kind.fixes_every_size(instance):
        yield "No job has an upper size above its lower size, so nothing here is uncertain."


def changes_for(instance: Instance, statement: str) -> Iterator[str]:
    """How the instance was changed to meet the statement's hypotheses. No change alters the ratios."""
    theorem = THEOREMS[statement]
    if theorem.algorithm == THRESHOLD_SPLIT:
        if instance.kind != "interval":
            which = "every" if instance.budget else "no"
            yield f"a budget that lets {which} job overrun is read as an interval"
    elif instance.speeds and instance.speeds[0] != 1:
        yield "the sizes are divided by the machines' common speed"
    if theorem.kinds == ("weighted-binary",):
        frozen = frozen_upper(instance, WeightedBinary(Ledger(instance, DEFAULT_LIMITS)).budget)
        if count := sum(map(ne, frozen, instance.upper[0])):
            yield f"each job heavier than the budget ({count:,} in all) is frozen at its lower size"
    if kind_of(instance).every_budget and theorem.kinds != (instance.kind,):
        yield "the budgets' sets, each divided by its bound, are joined into one"
