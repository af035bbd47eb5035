"""The test `greedy`: a tree of sets, whose leaves rest on bounds against the greedy adversary."""

from fractions import Fraction

from certificates.certificate import Greedy
from certificates.instance import Job
from verifier.errors import Rejected
from verifier.smt import hints
from verifier.smt.arithmetic import difference, rounded_down
from verifier.smt.fitting import Question, Test
from verifier.smt.goals import OutOfReach, Proving
from verifier.smt.kinds.greedy_bounds import Bounds, Item
from verifier.smt.knapsack import Excuses
from verifier.smt.problem import require_length
from verifier.smt.terms import Exact, number, numeral, scaled

MOST_ROWS, MOST_CELLS = 2**20, 2**25


class Adversary:
    """`test` has the limit. `weights` and `budget` are in one unit."""

    def __init__(self, test: Test, weights: list[int], budget: Exact, step: Greedy, at: str) -> None:
        self.test, self.problem, self.weights, self.budget, self.step = (
            test,
            test.problem,
            weights,
            budget,
            step,
        )
        if min(step.grid, step.unit) < 1:
            raise Rejected("the grid and the unit must be at least 1", at)
        require_length(step.orders, len(self.problem.lower.rows), "rows of sizes", f"{at}/orders")
        for row, order in enumerate(step.orders):
            if sorted(order) != self.problem.jobs:
                raise Rejected("an order lists every job once", f"{at}/orders/{row}")

    def _item(self, machine: int, job: Job, gain: int) -> Proving[Item]:
        """Sizes are rounded down, and the cost up."""
        grid, unit, weight = self.step.grid, self.step.unit, self.weights[job]
        sizes = self.problem.lower.on(machine)[job], self.problem.upper.on(machine)[job]
        low, high = (hints.quotient(size, unit) for size in sizes)
        for whole, size in zip((low, high), sizes, strict=True):
            yield f"(<= 0.0 {number(whole)} {scaled(size, unit)})"
        cost = -hints.whole_part(Fraction(-weight * grid, self.budget)) if self.budget else grid + 1
        if cost <= grid:
            yield f"(>= (* {number(cost)} {number(self.budget)}) (* {numeral(weight)} {numeral(grid)}))"
        return Item(low, high, cost, gain)

    def no_heavier_set(self, question: Question, excuses: Excuses | None) -> Proving[list[Job] | None]:
        machine, step, problem = question.machine, self.step, self.problem
        whole = (yield from self.test.capacities(problem.unit))[machine]
        capacity = yield from rounded_down(Fraction(whole, step.unit), scaled(whole, step.unit))
        rows, words = (len(question.jobs) + 1) * (step.grid + 1), sum(question.gains).bit_length() // 64 + 1
        if rows > MOST_ROWS or rows * (capacity + 1) * words > MOST_CELLS:
            raise OutOfReach
        rooms, items = [capacity] * (step.grid + 1), []
        for job in question.placed:
            rooms, lemmas = _taking((yield from self._item(machine, job, 0)), rooms)
            yield from lemmas
        numbers = {job: item for item, job in enumerate(question.jobs)}
        order = [
            numbers[job] for job in step.orders[machine if len(step.orders) > 1 else 0] if job in numbers
        ]
        for item in order:
            items.append((yield from self._item(machine, question.jobs[item], question.gains[item])))
        bounds = Bounds(items, step.grid, capacity)
        # A node has its place, the room that some scenario leaves for each amount, and the most to be gained.
        waiting: list[tuple[int, list[int], list[str], int, list[int]]] = [(0, rooms, [], question.most, [])]
        while waiting:
            problem.tick()
            place, rooms, lemmas, most, chosen = waiting.pop()
            if len(waiting) * len(chosen) > MOST_CELLS:
                raise OutOfReach
            pairs = enumerate(zip(bounds.ahead[place], rooms, strict=True))
            reach, left = min(
                (table[room] if room >= 0 else most - 2**40, left) for left, (table, room) in pairs
            )
            if reach <= most:
                yield from lemmas[left : left + 1]
                bounds.wanted[place][left].append((most, rooms[left]))
                continue
            yield from lemmas
            if place < len(items):
                less = yield from difference(most, items[place].gain)
                waiting.append((place + 1, rooms, [], most, chosen))
                waiting.append((place + 1, *_taking(items[place], rooms), less, [*chosen, order[place]]))
            elif not excuses or not (excuses.is_listed(chosen) or excuses.unfit_start(chosen) is not None):
                return [question.jobs[item] for item in chosen]
            elif not excuses.is_listed(chosen):
                yield from excuses.unfit(chosen)
        yield from bounds.goals(problem.tick)
        return None


def _taking(item: Item, rooms: list[int]) -> tuple[list[int], list[str]]:
    """The rooms with one more job, raised where that leaves less, and a lemma for each."""
    after, lemmas = [], []
    for left, room in enumerate(rooms):
        size = item.low
        if left + item.cost < len(rooms) and rooms[left + item.cost] - item.high < room - size:
            room, size = rooms[left + item.cost], item.high
        after.append(room - size)
        lemmas.append(f"(= (- {number(room)} {numeral(size)}) {number(room - size)})")
    return after, lemmas
