"""What `as_budget` means, for the solver and as a hint for Z3. The exact kernel works it out for itself."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from certificates.instance import Instance


def inner_budget(instance: Instance, unit_of: Callable[[list[Fraction]], int]) -> Instance | None:
    """The fractional budget within a polytope, as docs/rules.md defines it. None if a slack is negative.

    `unit_of` gives the weights' common denominator, or raises if that is too long.
    """
    low, high = instance.lower[0], list(instance.upper[0])
    rows = [
        (dict(zip(r.jobs, r.coefficients, strict=True)), r.at_most * instance.unit)
        for r in instance.constraints
    ]
    binding = [
        (row, most) for row, most in rows if sum(max(a * low[j], a * high[j]) for j, a in row.items()) > most
    ]
    members = {job for row, _ in binding for job, a in row.items() if a > 0}
    low = [low[job] if job in members else size for job, size in enumerate(high)]
    rates = [Fraction(0)] * len(low)
    for row, most in binding:
        slack = most - sum(a * low[job] for job, a in row.items())
        if slack < 0:
            return None
        for job, a in row.items():
            if a > 0 and slack:
                rates[job] = max(rates[job], a / slack)
            elif a > 0:
                high[job] = low[job]
    weights = [rate * (u - p) or Fraction(1) for rate, p, u in zip(rates, low, high, strict=True)]
    unit = unit_of(weights)
    sizes = replace(instance, lower=[low], upper=[high], kind="weighted-fractional", constraints=[])
    return replace(sizes, budget=Fraction(1), weight=[int(w * unit) for w in weights], weight_unit=unit)
