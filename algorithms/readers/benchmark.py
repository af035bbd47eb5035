"""The text formats of public benchmarks. Most hold only numbers, and are told apart by how many."""

import re
from fractions import Fraction
from itertools import islice
from typing import Any

from certificates.errors import Malformed, quote
from certificates.instance_reader import INSTANCE_FORMAT
from certificates.limits import Limits
from certificates.numbers import read_number

_IDENTICAL = re.compile(r"\s*p\s+p_cmax\b", re.IGNORECASE)
_UNRELATED = re.compile(r"\s*[0-9]+\s+([0-9]+)\s+1\s+\1\s+[0-9][0-9\s]{0,200}(?:[0-9\s]|$)")
_ONLY_NUMBERS = re.compile(r"\s*[0-9]{1,18}\s+[0-9]{1,18}\s[-+0-9.eE\s]*")
FORMATS = (
    "machines, jobs and each size (Frangioni et al.); items, a capacity and each size (BPPLIB); "
    "or jobs, machines, a flag and each job's time on each machine (Braun et al.)"
)


class Words:
    """The words of a text from `start` on, as numbers that know their line."""

    def __init__(self, text: str, limits: Limits, start: int = 0) -> None:
        limits.enforce("values", sum(map(text.count, " \t\n")) // 2)
        self.text, self.limits, self.start = text, limits, start
        self.words = text.split()[start:]

    def __len__(self) -> int:
        return len(self.words)

    def place(self, index: int) -> str:
        found = next(islice(re.finditer(r"\S+", self.text), self.start + index, None), None)
        before = self.text[: found.start()] if found else self.text.rstrip()
        line = len(re.findall(r"\r\n?|\n", before)) + 1
        return f"line {line}"

    def per_line(self) -> list[int]:
        """How many words each of the first lines holds."""
        return [len(line.split()) for line in self.text[:100_000].splitlines() if line.strip()]

    def wholes(self) -> list[int]:
        for index, word in enumerate(self.words):
            if not (word.isascii() and word.isdigit()):
                raise Malformed(f"expected a whole number from 0, but found {quote(word)}", self.place(index))
            if len(word) > min(self.limits.digits, 4000):
                raise self.limits.exceeded("digits", self.place(index))
        return list(map(int, self.words))

    def sizes(self, first: int) -> list[Fraction]:
        sizes = []
        for index, word in enumerate(self.words[first:], first):
            try:
                sizes.append(read_number(word, "", self.limits))
            except Malformed as error:
                raise Malformed(error.reason, self.place(index)) from None
            if sizes[-1] < 0:
                raise Malformed(f"a size must be at least 0, but this is {quote(word)}", self.place(index))
        return sizes


def read_benchmark(text: str, limits: Limits, notes: list[str]) -> dict[str, Any] | None:
    """The JSON form of the instance, or None if the text is in no such format.

    A bin-packing file has no machines, so its `machines` is None.
    """
    if _IDENTICAL.match(text):
        return _p_cmax(Words(text, limits, start=2))
    if _ONLY_NUMBERS.fullmatch(text):
        words = Words(text, limits)
        for read in (_sizes_in_a_list, _time_matrix, _cutting_stock):
            if instance := read(words, notes):
                return instance
    return _r_cmax(Words(text, limits)) if _UNRELATED.match(text) else None


def _instance(machines: int | None, predicted: list[Any]) -> dict[str, Any]:
    return {
        "format": INSTANCE_FORMAT,
        "machines": machines and {"count": machines},
        "jobs": {"predicted": predicted},
        "uncertainty": {"kind": "interval"},
    }


def _counts(words: Words, numbers: list[int]) -> tuple[int, int]:
    if len(numbers) < 2 or numbers[1] == 0:
        raise Malformed("expected the number of jobs, and a number of machines from 1", words.place(1))
    words.limits.enforce("jobs", numbers[0], words.place(0))
    words.limits.enforce("machines", numbers[1], words.place(1))
    return numbers[0], numbers[1]


def _broken_promise(words: Words, shape: str, head: int, expected: int) -> Malformed:
    found = f"{len(words) - head} numbers follow, the last of them {words.words[-1]}"
    place = words.place(min(expected, len(words)) - 1)
    return Malformed(f"the first line promises {shape}, but {found}", place)


def _p_cmax(words: Words) -> dict[str, Any]:
    """`p p_cmax N M`, N times and a 0."""
    numbers = words.wholes()
    jobs, machines = _counts(words, numbers)
    if len(numbers) != jobs + 3 or numbers[-1]:
        raise _broken_promise(words, f"{jobs} times and a closing 0", 2, jobs + 3)
    return _instance(machines, numbers[2:-1])


def _r_cmax(words: Words) -> dict[str, Any]:
    """`N M 1`, `M`, and for each job M pairs of a machine and a time."""
    numbers = words.wholes()
    jobs, machines = _counts(words, numbers)
    expected = 4 + 2 * jobs * machines
    if len(numbers) != expected:
        raise _broken_promise(words, f"{jobs} jobs with {machines} pairs each", 4, expected)
    predicted = []
    for first in range(4, expected, 2 * machines):
        pairs = numbers[first : first + 2 * machines]
        times = sorted(zip(pairs[::2], pairs[1::2], strict=True))
        if [machine for machine, _ in times] != list(range(machines)):
            raise Malformed(f"a job must list each machine from 0 to {machines - 1} once", words.place(first))
        predicted.append([time for _, time in times])
    return _instance(machines, predicted)


def _sizes_in_a_list(words: Words, notes: list[str]) -> dict[str, Any] | None:
    """Frangioni et al. give M, N and N sizes. BPPLIB gives N, a capacity and N sizes, one to a line."""
    first, second = map(int, words.words[:2])
    jobs, per_line = len(words) - 2, words.per_line()
    if not jobs or not first or jobs not in (first, second) or (per_line[0] > 2 and len(per_line) > 1):
        return None
    sizes = words.sizes(2)
    is_packing = jobs == first and max(sizes) <= second
    if jobs == second and not (is_packing and max(per_line) == 1):
        notes.append(f"Read in the format of Frangioni et al.: {first} machines, then {jobs} jobs.")
        return _instance(first, sizes)
    if not is_packing:
        return None
    notes.append(f"Read in BPPLIB's format: {jobs} items are the jobs, and the capacity {second} is unused.")
    return _instance(None, sizes)


def _time_matrix(words: Words, notes: list[str]) -> dict[str, Any] | None:
    """N, M, mostly a flag, and each job's time on each machine."""
    jobs, machines = map(int, words.words[:2])
    head = len(words) - jobs * machines
    per_line = words.per_line()
    # A flag stands on the line of the counts. Otherwise a file with a time too many or too few would pass.
    if not jobs * machines or not (head == per_line[0] in (2, 3) or (head == 3 and per_line[0] != 2)):
        return None
    if 1 < jobs != machines > 1 and set(per_line[1:-1] or per_line[1:]) == {jobs}:
        readings = f"a machine's times for {jobs} jobs, or some of the {machines} times of each job in turn"
        way_out = f"write a line for each job, with its {machines} times"
        raise Malformed(f"each line could be {readings}; {way_out}", words.place(head))
    times = words.sizes(head)
    notes.append(f"Read in the format of Braun et al.: {jobs} jobs on {machines} unrelated machines.")
    if 1 < jobs <= machines and per_line[1:2] == [machines]:
        notes[-1] += (
            " Each line was taken for a job; if it is a machine, write the matrix the other way round."
        )
    return _instance(machines, [times[first : first + machines] for first in range(0, len(times), machines)])


def _cutting_stock(words: Words, notes: list[str]) -> dict[str, Any] | None:
    """BPPLIB's other form: N, a capacity, and N lines of a size and its demand."""
    kinds, capacity = map(int, words.words[:2])
    if len(words) != 2 + 2 * kinds or words.per_line()[:3] != [1, 1, 2]:
        return None
    numbers = words.wholes()
    sizes, demands = numbers[2::2], numbers[3::2]
    if max(sizes) > capacity:
        return None
    words.limits.enforce("jobs", sum(demands))
    notes.append(f"Read in BPPLIB's format of sizes and demands. The capacity {capacity} is unused.")
    return _instance(None, [size for size, demand in zip(sizes, demands, strict=True) for _ in range(demand)])
