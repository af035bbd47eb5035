"""The chain of BlockPacking, pouring and rebalancing, on identical machines."""

from fractions import Fraction
from itertools import chain
from math import ceil, floor

from certificates.certificate import Packing
from certificates.instance import Schedule
from verifier.errors import Rejected
from verifier.kernel.derivations.split import check_heavy
from verifier.kernel.derivations.theorems import Theorem
from verifier.kernel.ledger import Ledger, indices, insist, not_negative, one_each, present
from verifier.kernel.loads import longest, predicted_makespan, speed_of, totals
from verifier.kernel.robustness import Robust

AT = "/derivation/packing"


def check_packing(
    ledger: Ledger, schedule: Schedule, lam: Fraction, packing: Packing, theorem: Theorem, robust: Robust
) -> tuple[Fraction, Fraction]:
    """Bounds on the schedule's predicted and robust makespans.

    A machine's pieces are its heavy jobs and its blocks. Each is part of a machine of the source, so in any
    scenario it takes at most R.
    """
    instance, require = ledger.instance, ledger.require
    lam = Fraction(ceil(lam)) if theorem.whole else lam
    predicted, scale = instance.predicted[0], packing.predicted_scale
    not_negative([scale, packing.robust_scale], "each scale", AT)
    if packing.source is None:
        source, worst = present(robust.witness, f"{AT}/source")
    else:
        source, worst = robust.measure(packing.source, f"{AT}/source")
    require(
        "the source's robust makespan is within R", worst, "≤", packing.robust_scale, f"{AT}/robust_scale"
    )

    unit = instance.unit * speed_of(instance, 0)
    threshold = floor(scale / lam * unit)
    check_heavy(ledger, packing.heavy, [size > threshold for size in predicted], f"{AT}/heavy")
    homes = _check_blocks(ledger, packing, schedule, source)
    if theorem.overflow == 2:
        largest = max((sum(predicted[job] for job in block) for block in packing.blocks), default=0)
        require(
            "each block is within 3P/(2λ)",
            Fraction(largest, unit),
            "≤",
            3 * scale / (2 * lam),
            f"{AT}/blocks",
        )

    counts = totals(ledger, homes, [1] * len(homes))
    one_each(packing.counts, instance.machine_count, "machine", f"{AT}/counts")
    for machine, (stated, count) in enumerate(zip(packing.counts, counts, strict=True)):
        insist("the machine's count of blocks is right", stated, "=", count, f"{AT}/counts/{machine}")
    heavy_homes = [schedule[job] for job in packing.heavy]
    pieces = totals(ledger, homes + heavy_homes, [1] * (len(homes) + len(heavy_homes)))
    require("no machine has more than N pieces", max(pieces), "≤", theorem.pieces(lam), f"{AT}/counts")

    heavy = totals(ledger, heavy_homes, (predicted[job] for job in packing.heavy))
    at = f"{AT}/predicted_scale"
    require(
        "the heavy jobs' predicted load is within P", longest(ledger, heavy, instance.unit), "≤", scale, at
    )
    over = predicted_makespan(ledger, schedule) - scale
    require("the blocks exceed the rest of P by at most kP/λ", over, "≤", theorem.overflow * scale / lam, at)
    return (1 + theorem.overflow / lam) * scale, theorem.pieces(lam) * packing.robust_scale


def _check_blocks(ledger: Ledger, packing: Packing, schedule: Schedule, source: Schedule) -> list[int]:
    """The machine of each block, once the blocks are shown to divide the light jobs."""
    count, at = ledger.instance.job_count, f"{AT}/blocks"
    listed = [*packing.heavy, *chain.from_iterable(packing.blocks)]
    indices(listed, count, "job", at)
    insist("no job is in two pieces", len(listed), "=", len(set(listed)), at)
    ledger.require("the heavy jobs and the blocks hold every job", len(listed), "=", count, at)
    for number, block in enumerate(packing.blocks):
        for name, machines in (("source", source), ("schedule", schedule)):
            spread = len(set(map(machines.__getitem__, block)))
            if spread != 1:
                raise Rejected(
                    f"a block must lie on 1 machine of the {name}, not on {spread}", f"{at}/{number}"
                )
    return [schedule[block[0]] for block in packing.blocks]
