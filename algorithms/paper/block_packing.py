"""BlockPacking, for any uncertainty set on identical machines: within (1 + 2/λ)P and (2λ + 4)R.

A closer count of the same blocks gives (⌈2λ⌉ + 1)R (S1).
"""

from fractions import Fraction

from algorithms.paper.blocks import Blocks
from certificates.certificate import Packing
from certificates.instance import Instance, Schedule


def block_packing(
    instance: Instance, lam: Fraction, for_predicted: Schedule, robust: Schedule, robust_scale: Fraction
) -> tuple[Schedule, Packing]:
    packed = Blocks(instance, lam, for_predicted, robust)
    residual = [0] * instance.machine_count  # y: the predicted load of each machine's small jobs
    for size, machine in zip(packed.sizes, for_predicted, strict=True):
        if size <= packed.threshold:
            residual[machine] += size

    # Cut each machine of `robust` into blocks just above P/2λ. The tiny block left over stays there.
    tiny = packed.capacity // (2 * lam)
    non_tiny = []
    for machine, group in enumerate(packed.groups):
        start = 0
        while block := packed.cut(group, start, tiny):
            start += len(block)
            if packed.size(block) > tiny:
                non_tiny.append(block)
            else:
                packed.place(block, machine)

    # First crossing: a machine takes blocks until they exceed its residual load.
    machine = 0
    for block in non_tiny:
        packed.place(block, machine)
        residual[machine] -= packed.size(block)
        if residual[machine] < 0:
            machine += 1
    return packed.result(robust_scale)
