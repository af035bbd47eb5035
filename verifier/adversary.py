"""The checker of online lower bounds. docs/claims.md gives the format.

The claim: on m identical machines, every deterministic rule that places each job as it comes, and is
promised `knows`, has an input on which its makespan is at least `ratio` times the optimum.

The evidence is a strategy. Node 0 sends the first job. A node's `next` leads from the load of the machine
that the rule chose to a later node, so every play ends. Where `next` has no entry the adversary stops, and
the node's `witness` must show that it has won. Any rule follows one play, and that play gives its input.

Nothing is read from the file about the loads or the jobs sent. Both are worked out along each path.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from certificates.errors import Malformed, pointer
from certificates.limits import Limits
from certificates.numbers import read_number, write_number
from certificates.progress import report
from certificates.shapes import INTEGER, INTEGERS, choice, expect, list_of, read_object
from certificates.words import plural
from verifier.errors import OutOfWork, Rejected
from verifier.established import Established

KNOWS = {
    "nothing": "",
    "decreasing": " that knows that no job is larger than the one before",
    "total": " that knows the total size",
    "optimum": " that knows the optimal makespan",
}
PROMISED = ("total", "optimum")
MOST_DRAWN = 150  # nodes
_EARNED = 100  # steps of work for each node

Sizes = tuple[int, ...]  # sorted: the machines' loads, or the jobs sent
Play = tuple["Play", int, int] | None  # the play so far, the last job, and the load that the rule put it on
Witness = list[list[int]]  # the sizes on each machine


class Game(NamedTuple):
    machines: int
    knows: str
    ratio: Fraction
    promise: int = 0  # the total or the optimum: one number, so the same in all plays

    @property
    def claim(self) -> dict[str, Any]:
        return {"machines": self.machines, "knows": self.knows, "ratio": write_number(self.ratio)}

    def optimum(self, witness: Witness) -> int:
        """What a makespan is measured against."""
        return self.promise if self.knows == "optimum" else max(map(sum, witness))

    def is_won(self, makespan: int, optimum: int) -> bool:
        return makespan * self.ratio.denominator >= optimum * self.ratio.numerator


class Node(NamedTuple):
    job: int
    next: dict[str, int]
    witness: int | None


@dataclass(frozen=True)
class Forced(Established):
    """`nodes` are kept only if they are few enough to draw."""

    game: Game
    nodes: list[Node]
    witnesses: list[Witness]


def placed(loads: Sizes, load: int, job: int) -> Sizes:
    after = list(loads)
    after[after.index(load)] += job
    return tuple(sorted(after))


def describe_play(play: Play, machines: int, show: Callable[[int], str] = str) -> str:
    moves, loads, chosen = [], [0] * machines, []
    while play:
        play, job, load = play
        moves.append((job, load))
    for job, load in reversed(moves):
        chosen.append(loads.index(load))
        loads[chosen[-1]] += job
    sizes = ", ".join(show(job) for job, _ in reversed(moves))
    return f"sizes [{sizes}] go to machines {chosen}, for a makespan of {show(max(loads))}"


def statement(machines: int, knows: str, ratio: str) -> str:
    rule = f"every deterministic online rule{KNOWS[knows]}"
    return f"On {plural(machines, 'identical machine')}, {rule} has ratio at least {ratio} on some input."


def _whole(value: Any, least: int, below: int, what: str, at: str) -> int:
    if not least <= expect(value, int, what, at) < below:
        raise Malformed(f"expected {what}, but found {str(value)[:40]}", at)
    return int(value)


def _read_node(value: Any, place: int, count: int, witnesses: int, too_long: int) -> Node:
    at = f"/evidence/nodes/{place}"
    node = read_object(value, at, ("job",), ("next", "witness"))
    onward, witness = expect(node.get("next", {}), dict, "an object", f"{at}/next"), None
    for load, later in onward.items():
        if type(later) is not int or not place < later < count:
            what = "the number of a later node, so that there is no cycle"
            _whole(later, place + 1, count, what, pointer(f"{at}/next", load))
    if "witness" in node:
        witness = _whole(node["witness"], 0, witnesses, "the number of a witness", f"{at}/witness")
    return Node(_whole(node["job"], 1, too_long, "a whole size from 1", f"{at}/job"), onward, witness)


def read_adversary(document: dict[str, Any], limits: Limits) -> tuple[Game, list[Node], list[Witness]]:
    choice(document, "", "kind", ["adversary"])
    read_object(document, "", ("format", "kind", "claim", "evidence"), ())
    claim = read_object(document["claim"], "/claim", ("machines", "knows", "ratio"), ())
    machines = INTEGER.read(claim["machines"], "/claim/machines", limits)
    limits.enforce("machines", machines, "/claim/machines")
    _whole(machines, 1, machines + 1, "a whole number from 1", "/claim/machines")
    knows, too_long = choice(claim, "/claim", "knows", KNOWS), 10**limits.digits
    keys = ["nodes", "witnesses", *["promise"] * (knows in PROMISED)]
    evidence = read_object(document["evidence"], "/evidence", keys, ())
    promise = _whole(evidence.get("promise", 1), 1, too_long, "a whole number from 1", "/evidence/promise")
    witnesses = list_of(list_of(INTEGERS)).read(evidence["witnesses"], "/evidence/witnesses", limits)
    listed = expect(evidence["nodes"], list, "a list", "/evidence/nodes")
    if not listed:
        raise Malformed("expected at least one node", "/evidence/nodes")
    nodes = [_read_node(one, k, len(listed), len(witnesses), too_long) for k, one in enumerate(listed)]
    ratio = read_number(claim["ratio"], "/claim/ratio", limits)
    return Game(machines, knows, ratio, promise), nodes, witnesses


def _check_witness(game: Game, witness: Witness, place: int) -> int:
    """At a stop the adversary completes its input, whose optimum is then at most the number returned.

    The witness schedules jobs of positive size on m machines, and `_check_stop` finds the jobs sent in it.
    - With no promise, or with decreasing sizes, the input ends. Dropping jobs from a schedule lengthens none.
    - With a promised total, the witness's other jobs follow, and meet the total exactly.
    - With a promised optimum, the witness's other jobs follow, and then one job for each machine that is
      short of the promise. Every machine is then full, so the optimum is exactly what was promised.
    Further jobs cannot shorten the rule's makespan. Each play ends at a stop, so each keeps the promise.
    """
    loads, at = list(map(sum, witness)), f"/evidence/witnesses/{place}"
    if len(witness) != game.machines:
        raise Rejected(f"the witness has {len(witness)} machines, but the claim has {game.machines}", at)
    if any(size <= 0 for sizes in witness for size in sizes):
        raise Rejected("the witness has a size that is not above 0", at)
    if game.knows == "total" and sum(loads) != game.promise:
        raise Rejected(f"the witness has the total {sum(loads)}, but {game.promise} was promised", at)
    if game.knows == "optimum" and max(loads) > game.promise:
        raise Rejected(f"the witness has the makespan {max(loads)}, but {game.promise} was promised", at)
    return game.optimum(witness)


class _Walk:
    """Visits each node once for each position, of loads and jobs sent, in which some play reaches it.

    All that follows a node depends on that position alone, so this checks a shared node on every path.
    """

    def __init__(self, game: Game, nodes: list[Node], witnesses: list[Witness], limits: Limits) -> None:
        self.game, self.nodes, self.left = game, nodes, limits.work + _EARNED * len(nodes)
        self.optima = [_check_witness(game, one, place) for place, one in enumerate(witnesses)]
        self.stock = [Counter(size for sizes in one for size in sizes) for one in witnesses]
        self.contained: set[tuple[int, Sizes]] = set()
        self.reached: dict[int, dict[tuple[Sizes, Sizes], Play]] = {0: {((0,) * game.machines, ()): None}}
        self.stops = 0

    def run(self) -> None:
        for place in range(len(self.nodes)):  # edges lead forwards, so every way in is known by now
            if place % 4096 == 0:
                report("Checking the adversary", place, len(self.nodes))
            for (loads, jobs), play in self.reached.pop(place, {}).items():
                self._check_move(place, loads, jobs, play)

    def _check_move(self, place: int, loads: Sizes, jobs: Sizes, play: Play) -> None:
        """The replies come from the loads, not from the file, so none is missed.

        Machines of equal load are one reply: they differ only in name, and no check looks at a name.
        Sizes that never rose leave the last job the least, so the promise holds if none sent is smaller.
        """
        (job, onward, _), replies = self.nodes[place], dict.fromkeys(loads)
        self.left -= len(jobs) + len(loads) + min(len(onward), len(replies)) * (len(loads) + 8)
        if self.left < 0:
            raise OutOfWork
        if self.game.knows == "decreasing" and jobs and job > jobs[0]:
            raise self._escape(place, (play, job, loads[0]), f"{job} after {jobs[0]} breaks the promise")
        jobs, stop = tuple(sorted((*jobs, job))), None
        for load in replies:
            if (later := onward.get(str(load))) is not None:
                position = placed(loads, load, job), jobs
                self.reached.setdefault(later, {}).setdefault(position, (play, job, load))
            elif stop is None:
                stop = load
        if stop is not None:  # the loads rise, so the first stop has the least makespan of them all
            self._check_stop(place, max(loads[-1], stop + job), jobs, (play, job, stop))

    def _check_stop(self, place: int, makespan: int, jobs: Sizes, play: Play) -> None:
        """The witness holds every job sent, so it bounds the optimum, and the makespan reaches the ratio."""
        witness = self.nodes[place].witness
        if witness is None:
            raise self._escape(place, play, "the adversary has neither a next job nor a witness")
        if not self.game.is_won(makespan, optimum := self.optima[witness]):
            raise self._escape(place, play, f"that is below {self.game.ratio} times {optimum}")
        if (witness, jobs) not in self.contained:
            stock = self.stock[witness]
            for size in (size for size, count in Counter(jobs).items() if count > stock[size]):
                raise self._escape(place, play, f"witness {witness} lacks a job of size {size}")
            self.contained.add((witness, jobs))
        self.stops += 1

    def _escape(self, place: int, play: Play, why: str) -> Rejected:
        reason = f"a play escapes: {describe_play(play, self.game.machines)}, and {why}"
        return Rejected(reason, f"/evidence/nodes/{place}")


def check(document: dict[str, Any], limits: Limits) -> Established:
    game, nodes, witnesses = read_adversary(document, limits)
    walk = _Walk(game, nodes, witnesses, limits)
    walk.run()
    promise = f" It promises the {game.knows} {game.promise}." if game.knows in PROMISED else ""
    lines = (
        statement(game.machines, game.knows, str(game.ratio)),
        f"The adversary has {plural(len(nodes), 'node')}.{promise}",
        "Every reply on every path was checked, in whole numbers.",
    )
    engines = {"exact": {"checked": walk.stops, "unreached": []}}
    kept = (nodes, witnesses) if max(len(nodes), game.machines) <= MOST_DRAWN else ([], [])
    return Forced("adversary", game.claim, lines, engines, game, *kept)
