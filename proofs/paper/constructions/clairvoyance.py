"""The construction that is judged against each scenario's own optimum: max over q of E[makespan] / OPT(q).

That ratio is not convex, so the corners of the box are not enough. Fix a rival schedule, and the part of
the box where one of its machines is the most loaded. There the ratio to the rival is convex over linear,
so it is greatest at a vertex. At a vertex, one most loaded machine has only sizes 1 and m³; each other
machine has at most one size between them, which fills it to the same load. `critical_sizes` lists those.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement
from operator import mul

from proofs.exact.linear import best_mixture
from proofs.exact.small import SmallInstance
from proofs.paper.constructions.families import clairvoyant, make_instance
from proofs.paper.constructions.ratios import Row, Study
from proofs.paper.constructions.second_opinion import by_cases, confirm_least_robust
from proofs.paper.constructions.symmetry import orbits_of

Profile = tuple[int, ...]  # how many jobs the machines hold, in rising order: an orbit of schedules


def critical_sizes(machines: int, jobs: int, low: int, high: int) -> Iterator[tuple[int, ...]]:
    """Sorted sizes, with repeats."""
    fixed = [ends for count in range(jobs + 1) for ends in combinations_with_replacement((low, high), count)]
    for full in fixed:
        filled = [(*ends, gap) for ends in fixed if low < (gap := sum(full) - sum(ends)) < high]
        filled = [sizes for sizes in filled if len(full) + len(sizes) <= jobs]
        for count in range(machines):
            for others in combinations_with_replacement(filled, count):
                sizes = sum(others, full)
                if len(sizes) == jobs:
                    yield tuple(sorted(sizes))
                elif len(sizes) < jobs and count < machines - 1:
                    for rest in combinations_with_replacement((low, high), jobs - len(sizes)):
                        yield tuple(sorted(sizes + rest))


@cache
def _deals(machines: int, repeats: tuple[int, ...]) -> list[tuple[Profile, int, list[list[int]]]]:
    """Each way to deal out classes of equal jobs: its profile, its number of schedules, and each hand."""
    classes = [place for place, count in enumerate(repeats) for _ in range(count)]
    small = SmallInstance(make_instance({"count": machines}, {"predicted": classes}, "interval"))
    deals = []
    for schedule, size in orbits_of(small).schedules:
        hands = [[0] * len(repeats) for _ in range(machines)]
        for place, machine in zip(classes, schedule, strict=True):
            hands[machine][place] += 1
        deals.append((tuple(sorted(map(sum, hands))), size, hands))
    return deals


def makespans(machines: int, sizes: tuple[int, ...]) -> dict[Profile, Counter[int]]:
    """For each profile, how many of its schedules have each makespan."""
    values, repeats = zip(*Counter(sizes).most_common(), strict=True)
    found: dict[Profile, Counter[int]] = defaultdict(Counter)
    for profile, size, hands in _deals(machines, repeats):
        found[profile][max([sum(map(mul, hand, values)) for hand in hands])] += size
    return found


def _optimum(found: dict[Profile, Counter[int]]) -> int:
    return min(min(spread) for spread in found.values())


def study_clairvoyant(machines: int) -> Study:
    instance = clairvoyant(machines)
    jobs, low, high = instance.job_count, instance.lower[0][0], instance.upper[0][0]
    worst: dict[Profile, Fraction] = defaultdict(Fraction)
    expected: dict[Profile, list[Fraction]] = defaultdict(list)
    for sizes in sorted(set(critical_sizes(machines, jobs, low, high))):
        found = makespans(machines, sizes)
        optimum = _optimum(found)
        for profile, spread in found.items():
            worst[profile] = max(worst[profile], Fraction(max(spread), optimum))
            mean = Fraction(sum(makespan * count for makespan, count in spread.items()), spread.total())
            expected[profile].append(mean / optimum)
    deterministic = min(worst.values())
    randomized = best_mixture(
        [(Fraction(0), tuple(ratios)) for ratios in expected.values()], Fraction(0)
    ).value

    # Z3 faces the paper's scenarios, in which m jobs are large. They all have the same optimum.
    columns = [
        [high if j in large else low for j in range(jobs)] for large in combinations(range(jobs), machines)
    ]
    listed = make_instance({"count": machines}, {"predicted": [low] * jobs}, "scenarios", scenarios=columns)
    query = confirm_least_robust(
        listed, None, deterministic * _optimum(makespans(machines, tuple(columns[0])))
    )

    predicted = makespans(machines, tuple(instance.predicted[0]))
    row = Row(
        parameters=f"m = {machines}",
        schedules=sum(spread.total() for spread in predicted.values()),
        orbits=len(predicted),
        predicted_optimum=Fraction(_optimum(predicted)),
        robust_optimum=None,
        consistency=None,
        deterministic=deterministic,
        randomized=randomized,
        claimed=(Fraction(machines**4, machines**3 + machines - 1), None),
    )
    return Study([row], by_cases(query, machines), {})
