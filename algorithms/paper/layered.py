"""The layered schedule: on identical machines, 5-robust for every cardinality budget at once (4 by S5)."""

from certificates.instance import Instance, Schedule


def layered(instance: Instance) -> Schedule:
    """Deal the jobs out m at a time, greatest deviation first, keeping the lower loads level."""
    lower, count = instance.lower[0], instance.machine_count
    deviation = [high - low for low, high in zip(lower, instance.upper[0], strict=True)]
    order = sorted(range(instance.job_count), key=deviation.__getitem__, reverse=True)
    schedule, loads = [0] * instance.job_count, [0] * count
    for start in range(0, len(order), count):
        layer = sorted(order[start : start + count], key=lower.__getitem__, reverse=True)
        # The last layer may be short, and leaves out the fullest machines.
        for job, machine in zip(layer, sorted(range(count), key=loads.__getitem__), strict=False):
            schedule[job] = machine
            loads[machine] += lower[job]
    return schedule
