"""Identical machines by bisection, with Valério de Carvalho's arc-flow model of bin packing at each step.

A node is a load, an arc adds one job, and a machine is a path from 0. Sizes 3, 3, 2, 2, 2 fit on two
machines within 6, by the paths 0-3-6 and 0-2-4-6.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from heapq import heapreplace

from benchmarks.program import Declined, Program, Row, Solver, Terms
from certificates.instance import Instance

MOST_ARCS = 1_000_000

# The load before a job, and the job's size.
Arc = tuple[int, int]


def brackets(instance: Instance, solve: Solver, deadline: float) -> Iterator[tuple[Fraction, Fraction]]:
    """Ever tighter brackets, from the trivial bound and LPT on. `deadline` is on `time.perf_counter`."""
    if instance.machine_model != "identical" or instance.kind != "interval":
        raise Declined("arc flow is for identical machines and plain sizes")
    sizes, machines = sorted(filter(None, instance.upper[0]), reverse=True), instance.machine_count
    lower, loads = _trivial_bound(sizes, machines), [0] * machines
    for size in sizes:
        heapreplace(loads, loads[0] + size)
    upper = max(loads)
    while True:
        yield Fraction(lower, instance.unit), Fraction(upper, instance.unit)
        if lower == upper:
            return
        capacity = (lower + upper - 1) // 2
        program, arcs = _packing(Counter(sizes), machines, capacity)
        if (left := deadline - time.perf_counter()) <= 0:
            return
        answer = solve(program, left)
        if answer.values:
            upper = max(sum(arc) for arc, flow in zip(arcs, answer.values[1:], strict=True) if flow)
        elif answer.lower > 0:
            lower = capacity + 1
        else:
            return


def _trivial_bound(sizes: list[int], machines: int) -> int:
    """The mean load, the longest job, and the two shortest of the m + 1 longest."""
    return max(-(-sum(sizes) // machines), sum(sizes[:1]), sum(sizes[machines - 1 : machines + 1]))


def _arcs(counts: Counter[int], least: int, capacity: int) -> list[Arc]:
    """The arcs of the paths that take sizes in falling order and end between `least` and `capacity`."""
    arcs: list[Arc] = []
    loads = {0}
    for size in sorted(counts, reverse=True):
        tails: list[int] = []
        fresh = loads
        for _ in range(counts[size]):
            fitting = [load for load in fresh if load + size <= capacity]
            tails += fitting
            if len(arcs) + len(tails) > MOST_ARCS:
                raise Declined(f"the graph is too large: over {MOST_ARCS:,} arcs")
            if not (fresh := {load + size for load in fitting} - loads):
                break
            loads |= fresh
        arcs += [(tail, size) for tail in sorted(tails)]
    useful, kept = {load for load in loads if load >= least}, []
    for tail, size in reversed(arcs):
        if tail + size in useful:
            useful.add(tail)
            kept.append((tail, size))
    return kept[::-1]


def _packing(counts: Counter[int], machines: int, capacity: int) -> tuple[Program, list[Arc]]:
    """A program that is feasible just if the jobs fit. Its variables from 1 on are the arcs' flows."""
    # What one machine must take even if all the others are full.
    least = sum(size * count for size, count in counts.items()) - (machines - 1) * capacity
    program, arcs = Program([0]), _arcs(counts, least, capacity)
    outflow: defaultdict[int, Terms] = defaultdict(dict)
    carried: dict[int, Terms] = {size: {} for size in counts}
    for tail, size in arcs:
        flow = program.variable(min(counts[size], machines))
        outflow[tail][flow], outflow[tail + size][flow], carried[size][flow] = 1, -1, 1
    program.rows.append(Row(outflow.pop(0, {}), machines))
    program.rows += [Row(terms, equal=load < least) for load, terms in outflow.items()]
    program.rows += [Row(terms, counts[size], equal=True) for size, terms in carried.items()]
    return program, arcs
