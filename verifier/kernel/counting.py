"""The rules that close a case by counting: `total`, `count` and `weights`."""

from bisect import bisect_right
from collections.abc import Iterator
from heapq import nlargest
from itertools import accumulate
from math import gcd

from certificates.certificate import Count, Cover, Total, Weights
from verifier.kernel.cases import Case, Tests
from verifier.kernel.fitting import Relaxation
from verifier.kernel.knapsack import weight_above
from verifier.kernel.ledger import Ledger, insist, not_negative, one_each
from verifier.kernel.loads import row_of


def rooms_left(ledger: Ledger, case: Case, test: Relaxation) -> list[int]:
    rows, capacities = test.linear
    ledger.spend(2 * len(capacities))
    rooms = capacities.copy()
    for machine, jobs in case.placed.items():
        rooms[machine] = max(rooms[machine] - sum(row_of(rows, machine)[job] for job in jobs), 0)
    return rooms


def least_sizes(ledger: Ledger, case: Case, test: Relaxation) -> list[int]:
    """Each unplaced job's size, on the machine where it is smallest."""
    rows, _ = test.linear
    ledger.spend(len(rows) * len(rows[0]))
    least = list(map(min, *rows)) if len(rows) > 1 else rows[0]
    return [least[job] for job in case.unplaced] if case.placed else least


def check_total(ledger: Ledger, case: Case, test: Relaxation, step: Total, at: str) -> None:
    """What a machine takes is within its room, is a multiple of the grain, and is 0 or at least one job."""
    if step.prices is not None:
        return _check_prices(ledger, case, test, step.prices, at)
    sizes = least_sizes(ledger, case, test)
    ledger.spend(len(sizes) * (ledger.price() - 1))  # beyond the pass that found the sizes
    grain, shortest = gcd(*sizes) or 1, min(filter(None, sizes), default=0)
    usable = sum(room - room % grain for room in rooms_left(ledger, case, test) if room >= shortest)
    return ledger.require("the unplaced jobs need more than all the room", sum(sizes), ">", usable, at)


def _check_prices(ledger: Ledger, case: Case, test: Relaxation, prices: list[int], at: str) -> None:
    """Each job pays at least its cheapest price × size, and a machine earns at most its price × room."""
    one_each(prices, ledger.instance.machine_count, "machine", f"{at}/prices")
    not_negative(prices, "every price", f"{at}/prices")
    rooms = rooms_left(ledger, case, test)
    rows = [row_of(test.linear[0], machine) for machine in range(len(rooms))]
    earned = sum(price * room for price, room in zip(prices, rooms, strict=True))
    # `allowed` pays for one short product on each machine.
    price, cost = ledger.price(max(prices), max(rooms)), 0
    for job in case.unplaced:
        allowed = case.allowed(job)
        ledger.spend(15 + (price - 1) * len(allowed))
        offers = (prices[i] * rows[i][job] for i in allowed if rows[i][job] <= rooms[i])
        cost += min(offers, default=earned + 1)  # a job with nowhere to go closes the case alone
    ledger.require("the unplaced jobs cost more than the room is worth", cost, ">", earned, at)


def check_count(ledger: Ledger, case: Case, test: Relaxation, step: Count, at: str) -> None:
    """Any k of the chosen jobs take at least as much room as the k shortest of them."""
    chosen = nlargest(step.jobs, least_sizes(ledger, case, test))
    insist("there are as many unplaced jobs as the step counts", len(chosen), "=", step.jobs, f"{at}/jobs")
    ledger.spend(5 * len(chosen))
    shortest = list(accumulate(reversed(chosen)))
    held = sum(bisect_right(shortest, room) for room in rooms_left(ledger, case, test))
    ledger.require("the longest jobs outnumber the places for them", step.jobs, ">", held, at)


def check_weight_lists(ledger: Ledger, step: Weights | Cover, at: str) -> None:
    one_each(step.weights, ledger.instance.job_count, "job", f"{at}/weights")
    one_each(step.most, ledger.instance.machine_count, "machine", f"{at}/most")
    not_negative(step.weights, "every weight", f"{at}/weights")
    not_negative(step.most, "the most that a machine carries", f"{at}/most")


def check_weights(ledger: Ledger, case: Case, tests: Tests, step: Weights, at: str) -> None:
    """A schedule of this case would split the unplaced jobs' weight into parts of at most `most`."""
    listing, held_to = tests.listing(step, at), tests.by_machine(case, step.scenario, at)
    check_weight_lists(ledger, step, at)
    jobs = [job for job in case.unplaced if step.weights[job]]
    weight = sum(step.weights[job] for job in jobs)
    ledger.require("the unplaced jobs weigh more than the machines carry", weight, ">", sum(step.most), at)
    # Twins take the same sets, so one of them stands for all that have its bound.
    for machine in case.groups(step.most):
        most, weights = step.most[machine], step.weights
        if listing:
            sets = listing.heavy_sets(
                machine, case.on(machine), case.allowed_on(machine, jobs), weights, most + 1
            )
            found: Iterator[int | None] = (sum(weights[job] for job in heavy) for heavy in sets)
        else:
            knapsacks = case.knapsacks(held_to[machine], machine, jobs, weights, most + 1)
            found = (weight_above(ledger, items, room, most) for items, room in knapsacks)
        for heavier in filter(None, found):
            insist("no set that fits the machine is heavier", heavier, "≤", most, f"{at}/most/{machine}")
