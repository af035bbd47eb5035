"""Pouring (S2), for any uncertainty set on identical machines: within (1 + 1/λ)P and (⌈λ⌉ + 2)R.

A machine ends with fewer than λ large jobs and whole groups, two cut groups, and the group that stayed.
"""

from fractions import Fraction

from algorithms.paper.blocks import Blocks
from certificates.certificate import Packing
from certificates.instance import Instance, Schedule


def pouring(
    instance: Instance, lam: Fraction, for_predicted: Schedule, robust: Schedule, robust_scale: Fraction
) -> tuple[Schedule, Packing]:
    packed = Blocks(instance, lam, for_predicted, robust)
    poured = []
    for machine, group in enumerate(packed.groups):
        if packed.size(group) > packed.threshold:
            poured.append(group)
        elif group:
            packed.place(group, machine)

    machine = 0
    for group in poured:
        start = 0
        while start < len(group):
            # The sizes sum to at most mP, so the machines cannot all be past P.
            while packed.loads[machine] > packed.capacity:
                machine += 1
            block = packed.cut(group, start, packed.capacity - packed.loads[machine])
            packed.place(block, machine)
            start += len(block)
    return packed.result(robust_scale)
