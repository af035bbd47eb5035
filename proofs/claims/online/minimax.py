"""Search for an adversary among whole sizes.

The game is that of Gabay, Brauner and Kotov, "Improved lower bounds for the online bin stretching problem",
and of Böhm and Simon, "Discovering and certifying lower bounds for the online bin stretching problem".
- The jobs sent matter only through the loads that their packings can have, kept as the bits of a number.
- More packings can only help the adversary, so one result settles many positions with the same loads.
- Their "good situations", in which the rule has won, argue from the volume that is left. Here they all come
  from solving a looser game, in which only volume and the largest job that fits restrain the adversary.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from math import ceil, floor

from proofs.claims.online.strategy import Evidence, Fails, write_out
from verifier.adversary import PROMISED, Game, Sizes, placed

MOST_KEPT = 6_000_000  # positions and packings, which take about 1.5 GB


@dataclass(eq=False, slots=True)
class _Sent:
    """Some jobs: their total and packings, the optimum to measure against, and the next job's limit."""

    total: int
    packings: int
    optimum: int
    room: int
    after: dict[int, "_Sent"] = field(default_factory=dict)


class _Minimax:
    """Jobs are at most `largest`, and must always fit on machines of capacity `cap`."""

    def __init__(self, game: Game, largest: int, cap: int) -> None:
        self.game, self.largest, self.cap, self.kept = game, largest, cap, 0
        self.least = largest if game.knows in PROMISED else 0
        self.volume = game.machines * (self.least or cap)
        self.target = [ceil(optimum * game.ratio) for optimum in range(cap + 1)]
        empty = (0,) * game.machines
        self.listed: dict[int, list[Sizes]] = defaultdict(list, {0: [empty]})  # by total, in order of bits
        self.bit, self.grown = {empty: 0}, dict[tuple[Sizes, int], int]()
        self.start, self.sent = _Sent(0, 1, self.least, largest), dict[tuple[int, int], _Sent]()
        self.safe: dict[tuple[Sizes, int, int], bool] = {}
        self.won: dict[tuple[Sizes, int], list[tuple[int, int]]] = defaultdict(list)
        self.lost: dict[tuple[Sizes, int], list[int]] = defaultdict(list)

    def _keep(self) -> None:
        self.kept += 1
        if self.kept > MOST_KEPT:
            raise Fails(f"The search gave up, with {MOST_KEPT:,} positions in memory.")

    def _packings(self, total: int, bits: int) -> Iterator[Sizes]:
        return (loads for loads, bit in zip(self.listed[total], bin(bits)[::-1], strict=False) if bit == "1")

    def _grow(self, loads: Sizes, job: int) -> int:
        """The packings that come of one packing and one more job."""
        if (bits := self.grown.get((loads, job))) is None:
            bits, listed = 0, self.listed[sum(loads) + job]
            for after in {placed(loads, load, job) for load in loads if load + job <= self.cap}:
                if self.bit.setdefault(after, len(listed)) == len(listed):
                    listed.append(after)
                bits |= 1 << self.bit[after]
            self.grown[loads, job] = bits
            self._keep()
        return bits

    def _after(self, sent: _Sent, job: int) -> _Sent:
        if job not in sent.after:
            total, bits = sent.total + job, 0
            for loads in self._packings(sent.total, sent.packings):
                bits |= self._grow(loads, job)
            if (total, bits) not in self.sent:
                packings = list(self._packings(total, bits))
                optimum = max(self.least, min(loads[-1] for loads in packings))
                room = min(self.largest, self.volume - total, self.cap - min(packings)[0])
                self.sent[total, bits] = _Sent(total, bits, optimum, room)
                self._keep()
            sent.after[job] = self.sent[total, bits]
        return sent.after[job]

    def _is_safe(self, loads: Sizes, room: int, optimum: int) -> bool:
        """Whether the rule wins the looser game, in which jobs need not pack, and none is above `room`."""
        total, game = sum(loads), self.game
        if loads[0] + self.volume - total < self.target[optimum]:
            return True  # one machine takes all the rest
        room = min(room, self.volume - total)
        if (known := self.safe.get((loads, room, optimum))) is not None:
            return known
        safe = True
        for job in range(room, 0, -1):
            grown = max(optimum, job, -(-(total + job) // game.machines))
            most, left = self.target[grown] - job, job if game.knows == "decreasing" else room
            for load in dict.fromkeys(loads[::-1]):
                if load < most and self._is_safe(placed(loads, load, job), left, grown):
                    break
            else:
                safe = False
                break
        self.safe[loads, room, optimum] = safe
        self._keep()
        return safe

    def _escapes(self, loads: Sizes, sent: _Sent, job: int) -> Iterator[int]:
        """The replies to this job with which the rule wins."""
        after = self._after(sent, job)
        most = self.target[after.optimum] - job
        last = job if self.game.knows == "decreasing" else self.largest
        for load in dict.fromkeys(loads[::-1]):
            if load < most and not self.winning(placed(loads, load, job), after, last):
                yield load

    def winning(self, loads: Sizes, sent: _Sent, last: int) -> int:
        """A job of size at most `last` with which the adversary wins, or 0."""
        room, bits = min(last, sent.room), sent.packings
        if self._is_safe(loads, room, sent.optimum):
            return 0
        won, lost = self.won[loads, last], self.lost[loads, last]
        for more in lost:
            if bits & more == bits:
                return 0
        for fewer, job in won:
            if bits & fewer == fewer:
                return job
        self._keep()
        for job in range(room, 0, -1):
            if next(self._escapes(loads, sent, job), None) is None:
                won[:] = [(bits, job), *(one for one in won if one[0] & bits != bits)]
                return job
        lost[:] = [bits, *(one for one in lost if one & bits != one)]
        return 0

    def move(self, loads: Sizes, jobs: Sizes) -> int:
        """A winning job, or else the one that leaves the rule the least choice."""
        sent = reduce(self._after, jobs, self.start)
        last = jobs[0] if jobs and self.game.knows == "decreasing" else self.largest
        choices = range(min(last, sent.room), 0, -1)
        return self.winning(loads, sent, last) or min(
            choices, key=lambda job: len(list(self._escapes(loads, sent, job))), default=0
        )


def _greatest_optimum(game: Game, largest: int) -> int:
    """Past this the rule is safe on the least loaded machine, which ends within `slack` of the mean load."""
    slack = largest - Fraction(largest, game.machines)
    if game.knows == "optimum" or game.ratio <= 1:
        return largest
    most = (largest + slack) / game.ratio if game.knows == "total" else slack / (game.ratio - 1)
    return max(largest, floor(most))


def from_search(game: Game, largest: int, seconds: float = 60) -> Evidence:
    """Short inputs are tried first, since they are soon searched and give a small adversary."""
    game = game._replace(promise=largest * (game.machines if game.knows == "total" else 1))
    search, most = _Minimax(game, largest, largest), _greatest_optimum(game, largest)
    while not (wins := search.winning((0,) * game.machines, search.start, largest)) and search.cap < most:
        search = _Minimax(game, largest, min(2 * search.cap, most))
    try:
        return write_out(game, search.move, seconds)
    except Fails as failure:
        if wins:
            raise
        found = f"The search found a rule that stays below the ratio on whole sizes up to {largest}"
        raise Fails(f"{found}; other sizes may still force it. {failure}") from None
