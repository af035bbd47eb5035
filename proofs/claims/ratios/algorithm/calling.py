"""Get a function's schedules on one instance: offline or job by job, and for every outcome of its `rng`."""

import operator
import reprlib
from collections.abc import Callable, Iterator, Mapping, MutableSequence, Sequence, Set
from fractions import Fraction
from typing import Any, TypeVar

from certificates.instance import Schedule
from proofs.claims.ratios.algorithm.loading import Loaded
from proofs.claims.ratios.family import Family, Lambda
from proofs.exact.cases import Case

T = TypeVar("T")
Lottery = list[tuple[Fraction | int, Schedule]]  # schedules with their probabilities; mostly just one
Written = dict[str, Any]
MOST_OUTCOMES, MOST_DRAWS = 2000, 500


class Invalid(BaseException):
    """What is wrong with the function's result."""


class Endless(BaseException):
    """The outcomes are too many to go through. It is no `Exception`, to pass the function's `except`."""


class Dice:
    """The `rng` of one outcome. Its draws follow a script, and then take the first choice each."""

    def __init__(self, script: Sequence[int]) -> None:
        self._script, self.probability = script, Fraction(1)
        self._draws: list[tuple[int, int]] = []  # the choice, and how many there were

    def _draw(self, count: int) -> int:
        if (place := len(self._draws)) >= MOST_DRAWS or count > MOST_OUTCOMES:
            raise Endless
        self._draws.append((self._script[place] if place < len(self._script) else 0, count))
        return self._draws[-1][0]

    def choice(self, items: Sequence[T]) -> T:
        if not len(items):
            raise ValueError("there is nothing to draw from")
        self.probability /= len(items)
        return items[self._draw(len(items))]

    def randrange(self, *bounds: int) -> int:
        return self.choice(range(*bounds))

    def shuffle(self, items: MutableSequence[Any]) -> None:
        for last in range(len(items) - 1, 0, -1):
            other = self.randrange(last + 1)
            items[last], items[other] = items[other], items[last]

    def coin(self, probability: Fraction | float) -> bool:
        if isinstance(probability, float):  # 1/3 in Python is meant as a third
            probability = Fraction(probability).limit_denominator(10**12)
        if not 0 <= probability.numerator <= probability.denominator:
            raise ValueError(f"a probability is from 0 to 1, and not {probability}")
        heads = bool(probability) if probability in (0, 1) else self._draw(2) == 0
        self.probability *= probability if heads else 1 - probability
        return heads

    def following(self) -> "Dice | None":
        """The next outcome, in dictionary order."""
        script = [choice for choice, _ in self._draws]
        while script and script[-1] + 1 == self._draws[len(script) - 1][1]:
            script.pop()
        return Dice([*script[:-1], script[-1] + 1]) if script else None


def _offline(result: Any, case: Case) -> Schedule:
    def invalid(why: str) -> Invalid:
        return Invalid(f"returned {reprlib.repr(result)}, {why}")

    machines = list(result) if isinstance(result, Iterator) else result  # a generator's errors are its own
    try:
        if isinstance(result, Mapping | Set | bytes):
            raise TypeError
        schedule = [int(operator.index(machine)) for machine in machines]
    except TypeError:
        raise invalid("which is not a list of machine numbers") from None
    if len(schedule) != len(case.jobs):
        raise invalid("which is not one machine for each job")
    for job, machine in enumerate(schedule):
        if machine not in case.jobs[job].eligible:
            raise invalid(f"but job {job} cannot run on machine {machine}")
    return schedule


def offered(family: Family) -> dict[str, Callable[[Written, int], Any]]:
    """What an online function may name beside the size and the loads, from the instance and the job."""
    known: dict[str, Callable[[Written, int], Any]] = {
        "job": lambda _, job: job,
        "eligible": lambda instance, job: list(instance["jobs"]["eligible"][job]),
    }
    if family.model != "unrelated":
        known["speeds"] = lambda instance, _: list(instance["machines"]["speeds"])
        known["total"] = lambda instance, _: sum(instance["jobs"]["predicted"])
        known["pmax"] = lambda instance, _: max(instance["jobs"]["predicted"])
    if family.has_truth:
        known["predicted"] = lambda instance, _: list(instance["jobs"]["predicted"])
    return known if family.online else {}


def _online(
    function: Loaded, family: Family, case: Case, instance: Written, lam: Lambda, **rng: Dice
) -> Schedule:
    loads, schedule, known = [Fraction(0)] * len(case.speeds), [], offered(family)
    for job, size in enumerate(instance["jobs"]["actual" if family.has_truth else "predicted"]):
        told = {name: known[name](instance, job) for name in function.named}
        times = list(size) if family.model == "unrelated" else [size] * len(loads)
        machine = function((size, list(loads)), lam, **told, **rng)
        if not hasattr(machine, "__index__") or operator.index(machine) not in case.jobs[job].eligible:
            raise Invalid(f"returned {reprlib.repr(machine)} for job {job}, which is no machine open to it,")
        schedule.append(machine := int(operator.index(machine)))
        loads[machine] += times[machine]
    return schedule


def lottery_of(
    function: Loaded, family: Family, case: Case, lam: Lambda, fresh: Callable[[], Written]
) -> Lottery:
    """Raises `Invalid`, `Endless`, and whatever the function does."""

    def schedule(**rng: Dice) -> Schedule:
        instance = fresh()
        if family.has_truth:
            (actual,) = instance["uncertainty"]["scenarios"]
            instance["uncertainty"] = {"kind": "interval"}
            instance["jobs"] |= {"actual": actual} if family.sees_actual or family.online else {}
        if family.online:
            return _online(function, family, case, instance, lam, **rng)
        return _offline(function((instance,), lam, **rng), case)

    if not family.random:
        return [(1, schedule())]
    shares: dict[tuple[int, ...], Fraction] = {}
    dice: Dice | None = Dice([])
    for _ in range(MOST_OUTCOMES):
        assert dice is not None
        drawn = tuple(schedule(rng=dice))
        shares[drawn] = shares.get(drawn, 0) + dice.probability
        if (dice := dice.following()) is None:
            if sum(shares.values()) != 1:
                raise Invalid("drew differently from rng after the same outcomes")
            return [(share, list(one)) for one, share in sorted(shares.items())]
    raise Endless
