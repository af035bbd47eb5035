"""Write a strategy out as the evidence of a certificate. Nothing here is trusted."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import lcm
from typing import Any

from certificates import read_instance
from verifier.adversary import PROMISED, Game, Play, Sizes, Witness, describe_play, placed

Evidence = dict[str, Any]
MOST_NODES = 700_000  # about what `verify` reads under its default limits


class Fails(Exception):
    """No certificate came of the adversary. The text is a sentence that says why."""


def filled(witness: Witness, total: int) -> Witness:
    """With more jobs, to meet a promised total at the least makespan."""
    loads = list(map(sum, witness))
    level, lacking, full = max(*loads, -(-total // len(loads))), total - sum(loads), []
    for sizes, load in zip(witness, loads, strict=True):
        lacking -= (size := min(level - load, lacking))
        full.append([*sizes, size] if size > 0 else sizes)
    return full


def write_out(
    game: Game, move: Callable[[Sizes, Sizes], int], schedule: Callable[[Sizes], Witness], unit: int = 1
) -> Evidence:
    """`move` gives the next job for the loads and the jobs sent, or 0. Each play stops once it is won."""

    @cache
    def witness(jobs: Sizes) -> tuple[Witness, int]:
        found = filled(schedule(jobs), game.promise) if game.knows == "total" else schedule(jobs)
        return found, game.optimum(found)

    start: tuple[Sizes, Sizes] = (0,) * game.machines, ()
    pending: list[tuple[Sizes, Sizes, Play]] = [(*start, None)]
    nodes: dict[tuple[Sizes, Sizes], dict[str, Any]] = {}
    used: dict[Sizes, int] = {}
    while pending:
        loads, jobs, play = pending.pop()
        if (loads, jobs) in nodes:
            continue
        if not (job := move(loads, jobs)):
            optimum = witness(jobs)[1]
            against = f"against {Fraction(optimum, unit)}, which is a ratio of {Fraction(loads[-1], optimum)}"
            raise Fails(f"A play escapes: {describe_play(play, game.machines, unit)} {against}.")
        if len(nodes) == MOST_NODES:
            raise Fails(f"The adversary has more than {MOST_NODES:,} nodes.")
        node = nodes[loads, jobs] = {"job": job, "next": {}}
        jobs = tuple(sorted((*jobs, job)))
        least = max(jobs[-1], -(-sum(jobs) // game.machines))  # spares most calls of `schedule`
        for load in dict.fromkeys(loads[::-1]):
            after = placed(loads, load, job)
            if game.is_won(after[-1], least) and game.is_won(after[-1], witness(jobs)[1]):
                node["witness"] = used.setdefault(jobs, len(used))
            else:
                node["next"][str(load)] = after, jobs
                pending.append((after, jobs, (play, job, load)))
    number = {position: k for k, position in enumerate(sorted(nodes, key=lambda one: len(one[1])))}
    for node in nodes.values():
        node["next"] = {load: number[position] for load, position in node["next"].items()}
    evidence = {"nodes": [nodes[one] for one in number], "witnesses": [witness(jobs)[0] for jobs in used]}
    return {"promise": game.promise} | evidence if game.knows in PROMISED else evidence


def from_sequence(game: Game, sizes: Sequence[Fraction], seconds: float) -> Evidence:
    """Send the sizes in turn. A promise is the total or the optimum of them all."""
    from algorithms.oracles.portfolio import solve
    from algorithms.oracles.problem import problem_of
    from algorithms.solution import Effort

    unit = lcm(*(size.denominator for size in sizes))
    if game.knows == "total":  # so that an early stop can fill the machines evenly
        unit *= (sum(sizes, Fraction()) * unit / game.machines).denominator
    sequence, effort = [int(size * unit) for size in sizes], Effort.lasting(seconds)

    def schedule(jobs: Sequence[int]) -> Witness:
        instance = {"format": "schedcert-instance/1", "machines": {"count": game.machines}}
        rest = {"jobs": {"predicted": list(jobs)}, "uncertainty": {"kind": "interval"}}
        found = solve(problem_of(read_instance(instance | rest), robust=False), effort.share(0.1))
        witness: Witness = [[] for _ in range(game.machines)]
        for job, machine in zip(jobs, found.schedule, strict=True):
            witness[machine].append(job)
        return witness

    def move(_: Sizes, jobs: Sizes) -> int:
        return sequence[len(jobs)] if len(jobs) < len(sequence) else 0

    if game.knows != "optimum":
        return write_out(game._replace(promise=sum(sequence)), move, schedule, unit)
    whole = schedule(sequence)
    return write_out(game._replace(promise=max(map(sum, whole))), move, lambda _: whole, unit)
