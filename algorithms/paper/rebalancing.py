"""Rebalancing (`open-question-whole`), for any uncertainty set on identical machines.

With k = ⌈λ⌉ it is within (1 + 1/k)P and (1 + k)R. Jobs above P/k follow the predicted schedule, and the
others the robust one. A machine past P + P/k then hands small jobs to one below P, until either reaches P.
"""

from fractions import Fraction
from heapq import heappop, heappush
from math import ceil

from algorithms.paper.blocks import Blocks
from certificates.certificate import Packing
from certificates.instance import Instance, Schedule


def rebalancing(
    instance: Instance, lam: Fraction, for_predicted: Schedule, robust: Schedule, robust_scale: Fraction
) -> tuple[Schedule, Packing]:
    packed = Blocks(instance, Fraction(ceil(lam)), for_predicted, robust)
    # How far each machine is past P. These sum to at most 0, so a giver always finds a taker.
    excess = [load - packed.capacity for load in packed.loads]
    for machine, group in enumerate(packed.groups):
        excess[machine] += packed.size(group)
    takers = sorted((over, machine) for machine, over in enumerate(excess) if over < 0)
    for giver, group in enumerate(packed.groups):
        start = 0
        while excess[giver] > packed.threshold:
            _, taker = heappop(takers)
            block = packed.cut(group, start, min(excess[giver], -excess[taker]) - 1)
            packed.place(block, taker)
            start += len(block)
            for machine, sign in (giver, -1), (taker, 1):
                excess[machine] += sign * packed.size(block)
                if excess[machine] < 0:
                    heappush(takers, (excess[machine], machine))
        if start < len(group):
            packed.place(group[start:], giver)
    return packed.result(robust_scale)
