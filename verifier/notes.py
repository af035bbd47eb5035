"""Remarks on a verified certificate. They never change its verdict."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import compress
from math import lcm
from operator import gt, mul

from certificates.certificate import Certificate
from certificates.instance import WEIGHTED_KINDS, Instance


def notes_on(certificate: Certificate) -> Iterator[str]:
    instance = certificate.instance
    if not _holds_prediction(instance):
        yield "The prediction lies outside the uncertainty set. No guarantee needs it inside."
    if instance.job_count and instance.kind != "scenarios" and instance.lower == instance.upper:
        yield "No job has an upper size above its lower size, so nothing here is uncertain."


def _holds_prediction(instance: Instance) -> bool:
    if instance.kind == "scenarios":
        return instance.predicted in instance.scenarios
    if instance.kind == "polytope":
        sizes = instance.predicted[0]
        return all(
            _dot(row.coefficients, [sizes[job] for job in row.jobs]) <= row.at_most * instance.unit
            for row in instance.constraints
        )
    if instance.budget is None or instance.predicted == instance.lower:
        return True
    weights = instance.weight if instance.kind in WEIGHTED_KINDS else None
    jobs = range(instance.job_count)
    rows = list(zip(instance.lower, instance.predicted, instance.upper, strict=True))
    above = set().union(*(compress(jobs, map(gt, predicted, lower)) for lower, predicted, _ in rows))
    if weights is None:
        return len(above) <= instance.budget
    left = instance.budget * instance.weight_unit
    if instance.kind == "weighted-binary":
        return sum(weights[job] for job in above) <= left
    # Each share is rounded down, since an exact sum could have an enormous denominator.
    spent, scale = 0, 2**64
    for job in above:
        spans = [(p[job] - low[job], high[job] - low[job]) for low, p, high in rows if high[job] > low[job]]
        over, span = spans[0]
        if any(over * other_span != other_over * span for other_over, other_span in spans):
            return False  # a job overruns by the same share on every machine
        spent += scale * weights[job] * over // span
    return spent <= left * scale


def _dot(factors: list[Fraction], sizes: list[int]) -> Fraction:
    unit = lcm(*(factor.denominator for factor in factors))
    whole = (factor.numerator * (unit // factor.denominator) for factor in factors)
    return Fraction(sum(map(mul, whole, sizes)), unit)
