"""Write a strategy out as the evidence of a certificate. Nothing here is trusted."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import lcm
from typing import Any

from certificates import read_instance
from proofs.claims.decimals import decimal
from verifier.adversary import PROMISED, Game, Play, Sizes, Witness, describe_play, placed

Evidence = dict[str, Any]
MOST_NODES = 700_000  # about what `verify` reads under its default limits


class Fails(Exception):
    """No certificate came of the adversary. The text is a sentence that says why."""


def evidence_of(game: Game, nodes: list[Evidence], witnesses: list[Witness]) -> Evidence:
    promise = {"promise": game.promise} if game.knows in PROMISED else {}
    return {**promise, "nodes": nodes, "witnesses": witnesses}


def filled(witness: Witness, total: int) -> Witness:
    """With more jobs, to meet a promised total at the least makespan."""
    loads = list(map(sum, witness))
    level, lacking, full = max(*loads, -(-total // len(loads))), total - sum(loads), []
    for sizes, load in zip(witness, loads, strict=True):
        lacking -= (size := min(level - load, lacking))
        full.append([*sizes, size] if size > 0 else sizes)
    return full


def _best_schedule(jobs: Sequence[int], machines: int, seconds: float) -> Witness:
    from algorithms.oracles.portfolio import solve
    from algorithms.oracles.problem import problem_of
    from algorithms.solution import Effort

    instance = {"format": "schedcert-instance/1", "machines": {"count": machines}}
    rest = {"jobs": {"predicted": list(jobs)}, "uncertainty": {"kind": "interval"}}
    found = solve(problem_of(read_instance(instance | rest), robust=False), Effort.lasting(seconds / 20))
    witness: Witness = [[] for _ in range(machines)]
    for job, machine in zip(jobs, found.schedule, strict=True):
        witness[machine].append(job)
    return witness


def write_out(game: Game, move: Callable[[Sizes, Sizes], int], seconds: float, unit: int = 1) -> Evidence:
    """`move` gives the next job for the loads and the jobs sent, or 0. Each play stops once it is won."""

    @cache
    def witness(jobs: Sizes) -> tuple[Witness, int]:
        found = _best_schedule(jobs, game.machines, seconds)
        found = filled(found, game.promise) if game.knows == "total" else found
        return found, game.optimum(found)

    pending: list[tuple[Sizes, Sizes, Play]] = [((0,) * game.machines, (), None)]
    nodes: dict[tuple[Sizes, Sizes], dict[str, Any]] = {}
    used: dict[Sizes, int] = {}
    while pending:
        loads, jobs, play = pending.pop()
        if (loads, jobs) in nodes:
            continue
        if not (job := move(loads, jobs)):
            played = describe_play(play, game.machines, lambda size: decimal(Fraction(size, unit)))
            raise Fails(f"A play escapes: {played} against {decimal(Fraction(witness(jobs)[1], unit))}.")
        if len(nodes) == MOST_NODES:
            raise Fails(f"The adversary has more than {MOST_NODES:,} nodes.")
        node = nodes[loads, jobs] = {"job": job, "next": {}}
        jobs = tuple(sorted((*jobs, job)))
        least = max(jobs[-1], -(-sum(jobs) // game.machines))  # spares most calls of the solver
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
    return evidence_of(game, [nodes[one] for one in number], [witness(jobs)[0] for jobs in used])


def from_sequence(game: Game, sizes: Sequence[Fraction], seconds: float) -> Evidence:
    """Send the sizes in turn. A promise is the total or the optimum of them all."""
    unit = lcm(*(size.denominator for size in sizes))
    if game.knows == "total":  # so that an early stop can fill the machines evenly
        unit *= (sum(sizes, Fraction()) * unit / game.machines).denominator
    sent = [int(size * unit) for size in sizes]
    parts = _best_schedule(sent, game.machines, seconds) if game.knows == "optimum" else [sent]
    game, moves = game._replace(promise=max(map(sum, parts))), [*sent, 0]
    return write_out(game, lambda _, jobs: moves[len(jobs)], seconds, unit)
