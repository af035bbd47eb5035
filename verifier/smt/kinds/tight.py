"""The test `tight` of a polytope: a set's jobs are raised until they reach u, or a constraint stops them.

The members of the constraints that end tight have overrun by at least the reserves of any disjoint ones among
them, and the set's other jobs are at their upper sizes. Reserves are in the instance's unit, as l and d are.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from certificates.instance import Job, Machine
from verifier.smt import hints
from verifier.smt.arithmetic import chain, difference, ordered, rounded_down, summed
from verifier.smt.fitting import Knapsack, Limit, Question
from verifier.smt.goals import Fact, Goal, Proving, failing
from verifier.smt.kinds.stretch import PARTS, Stretch, Stretches, StretchTest
from verifier.smt.kinds.teams import Teams
from verifier.smt.knapsack import fractional_bound
from verifier.smt.problem import Load, common_denominator, proved_once
from verifier.smt.terms import minus, number, numeral, per, times, total


class Binding(NamedTuple):
    """A constraint that binds, with the teams of its members."""

    reserve: Fraction
    teams: frozenset[int]


class TightTest(StretchTest):
    """`at` is the place of the proof that uses it."""

    def __init__(self, teams: Teams, limit: Limit, at: str) -> None:
        super().__init__(teams.problem, limit)
        self.teams, self.at = teams, at

    def load(self, machine: Machine, jobs: Sequence[Job]) -> tuple[Load, list[Goal]]:
        """It adds nothing to what fits, so this is the default test's load."""
        return self.problem.load_of(self.problem.lower, machine, jobs), []

    @proved_once
    def _binding(self) -> Proving[list[Binding]]:
        """By falling reserve, with ties in the instance's order."""
        found = []
        for place in range(len(self.teams.rows)):
            self.problem.tick()
            found += yield from self._if_binding(place)
        falling = hints.rising(found, lambda row: -row.reserve)
        yield from chain([number(row.reserve) for row in reversed(falling)])
        return falling

    def _if_binding(self, place: int) -> Proving[list[Binding]]:
        problem, row = self.problem, self.teams.rows[place]
        at_most = problem.instance.constraints[place].at_most
        lower, upper = yield from self.teams.ends()
        used = total(times(number(factor), numeral(lower[team])) for team, factor in row.items())
        slack = hints.weighted([(at_most, problem.unit), *((a, -lower[team]) for team, a in row.items())])
        reason = f"the test 'tight' needs lower sizes within constraint {place}: {{left}} is above {{right}}"
        fact = Fact(per(used, problem.unit), "<=", number(at_most), reason, self.at)
        yield from failing(fact) if slack < 0 else [fact]
        yield f"(= {minus(times(number(at_most), numeral(problem.unit)), used)} {number(slack)})"
        members = {team: factor for team, factor in row.items() if factor > 0}
        binds = hints.weighted((a, upper[team] - lower[team]) for team, a in members.items()) > slack
        overrun = total(
            times(number(factor), minus(numeral(upper[team]), numeral(lower[team])))
            for team, factor in members.items()
        )
        yield f"({'>' if binds else '<='} {overrun} {number(slack)})"
        if not binds:
            return []
        factors = hints.rising(members.values())
        yield from chain(list(map(number, factors)))
        reserve = hints.ratio(slack, factors[-1])
        yield f"(= (* {number(reserve)} {number(factors[-1])}) {number(slack)})"
        return [Binding(reserve, frozenset(members))]

    def stretches(self) -> Proving[Stretches]:
        """There is a stretch for each reserve, and a job's trait says which it has: that of its least."""
        capacities = yield from self.capacities(self.problem.unit * PARTS)
        c = (yield from ordered(capacities))[-1] + 1
        # A job that is a member of none keeps its upper size, as it would with a reserve of c.
        stretches, least = [Stretch.of(c, c, 1, 1)], dict.fromkeys(self.teams.members, 0)
        for reserve, teams in (yield from self._binding()):
            least |= dict.fromkeys(teams, len(stretches))
            stretches.append(Stretch.of(c, PARTS, reserve.numerator, reserve.denominator))
        traits = list(map(least.__getitem__, self.teams.team_of))
        return Stretches(capacities, self.problem.deviation, traits, lambda _, trait: stretches[trait])

    def knapsacks(self, question: Question) -> Iterator[Goal | Knapsack]:
        """One knapsack serves all the choices that count the same constraints before some place.

        It has the least of their sizes and the greatest of their rooms. Unless a linear bound settles it, it
        is split on the next constraint that could be counted.
        """
        problem, team_of = self.problem, self.teams.team_of
        binding = yield from self._binding()
        yield from self._lower_is_least()
        lower, upper, jobs = problem.lower.rows[0], problem.upper.rows[0], [*question.jobs, *question.placed]
        gains, scale = question.gains, problem.unit * problem.speed(question.machine)
        waiting: list[tuple[list[int], int]] = [([], 0)]
        while waiting:
            problem.tick()
            counted, start = waiting.pop()
            lowered, following = _choices(binding, counted, start)
            sizes = [lower[job] if team_of[job] in lowered else upper[job] for job in jobs]
            sizes, used = sizes[: len(question.jobs)], sizes[len(question.jobs) :]
            reserves = [binding[place].reserve for place in counted]
            common_denominator(reserves)
            room = self.limit.value * scale - sum(reserves)
            free = hints.whole_part(room, self.limit.strict) - sum(used)
            if following is None or free < 0 or fractional_bound(sizes, gains, free) <= question.most:
                term = minus(times(self.limit.term, number(scale)), total(map(number, reserves)))
                capacity = yield from rounded_down(room, term, self.limit.strict)
                yield Knapsack(sizes, (yield from difference(capacity, (yield from summed(used)))))
            else:
                waiting += [([*counted, following], following + 1), (counted, following + 1)]

    @proved_once
    def _lower_is_least(self) -> Proving[None]:
        """So to choose one more constraint, without counting it, can only let more sets in."""
        for least in (yield from ordered(self.problem.deviation.rows[0]))[:1]:
            yield f"(>= {number(least)} 0.0)"


def _choices(binding: list[Binding], counted: list[int], start: int) -> tuple[set[int], int | None]:
    """Of the choices that count just `counted` before `start`: the teams that any of them lowers, and the
    next constraint that one of them counts, unless its reserve is 0."""
    places, taken, lowered, following = set(counted), set[int](), set[int](), None
    for place, (reserve, teams) in enumerate(binding):
        overlaps = not taken.isdisjoint(teams)
        if place in places:
            taken |= teams
        if place in places or overlaps or place >= start:
            lowered |= teams
        if following is None and place >= start and reserve and not overlaps:
            following = place
    return lowered, following
