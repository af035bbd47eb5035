"""The 3-approximation of Bougeret, Jansen, Poss and Rohwedder for a budget, on any machines.

For a guess T, count in full each deviation above Tw/Γ, and drop the others. On a machine whose worst case
is within T, the counted jobs can all overrun together, so the new sizes are within T too. The rounding
gives 2T, and the dropped deviations add at most T. Under a binary budget the line is 2Tw/Γ, which gives 4T.
"""

from fractions import Fraction
from math import gcd

from algorithms.loads import robust_makespan
from algorithms.polynomial.guessing import Capacities, Guessing
from certificates.instance import Instance, Schedule, Sizes

STEP = Fraction(1, 2**20)  # the `total` rule's resolution, in docs/rules.md


class BougeretJansenPossRohwedder(Guessing):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        assert instance.budget is not None
        self.weights, weight_unit = instance.overrun_weights()
        self.budget = self.provable_budget = instance.budget * weight_unit
        self.upper = instance.upper
        self.factor, self.whole = 3, instance.kind != "weighted-fractional"
        if instance.kind == "weighted-binary":
            self._freeze_and_halve()

    def _freeze_and_halve(self) -> None:
        weights, heaviest = self.weights, int(self.budget)
        self.upper = [
            [
                high if weight <= heaviest else low
                for low, high, weight in zip(lows, highs, weights, strict=True)
            ]
            for lows, highs in zip(self.instance.lower, self.upper, strict=True)
        ]
        self.factor, self.budget = 4, self.budget / 2
        # The `total` rule relaxes a binary budget to Γ − W + 1, counted in the weights' common divisor.
        grain = gcd(*weights) or 1
        widest = max((weight for weight in weights if weight <= heaviest), default=grain)
        self.provable_budget = Fraction(max(heaviest // grain * grain - widest + grain, 0))

    def sizes(self, capacities: Capacities) -> Sizes:
        return self._counted(self.budget, capacities)

    def provable_sizes(self, capacities: Capacities) -> Sizes:
        # The rule draws its line from the fastest machine.
        line = max(capacities) + (0 if self.instance.kind == "cardinality" else STEP)
        return self._counted(self.provable_budget, [line] * len(capacities))

    def _counted(self, budget: Fraction, capacities: Capacities) -> Sizes:
        def row(source: int, capacity: Fraction) -> list[int]:
            a, b = budget.numerator * capacity.denominator, capacity.numerator * budget.denominator
            jobs = zip(self.instance.lower[source], self.upper[source], self.weights, strict=True)
            return [high if a * (high - low) > b * weight else low for low, high, weight in jobs]

        if self.instance.unrelated:
            return [row(machine, capacity) for machine, capacity in enumerate(capacities)]
        rows = {capacity: row(0, capacity) for capacity in set(capacities)}
        return [rows[capacity] for capacity in capacities]

    def makespan(self, schedule: Schedule) -> Fraction:
        return robust_makespan(self.instance, schedule)
