"""The text formats of public benchmarks, for identical (P||Cmax) and unrelated (R||Cmax) machines."""

import re
from itertools import islice
from typing import Any

from certificates.errors import Malformed, quote
from certificates.instance_reader import INSTANCE_FORMAT
from certificates.limits import Limits

_IDENTICAL = re.compile(r"\s*p\s+p_cmax\b")
_UNRELATED = re.compile(r"\s*[0-9]+\s+([0-9]+)\s+1\s+\1\s+[0-9][0-9\s]{0,200}(?:[0-9\s]|$)")


def read_benchmark(text: str, limits: Limits) -> dict[str, Any] | None:
    """The JSON form of the instance, or None if the text is in neither format."""
    identical = _IDENTICAL.match(text)
    if not identical and not _UNRELATED.match(text):
        return None
    limits.enforce("values", sum(map(text.count, " \t\n")) // 2)
    start = 2 if identical else 0
    tokens = text.split()[start:]

    def place(index: int) -> str:
        found = next(islice(re.finditer(r"\S+", text), start + index, None), None)
        line = text.count("\n", 0, found.start() if found else len(text.rstrip())) + 1
        return f"line {line}"

    for index, token in enumerate(tokens):
        if not (token.isascii() and token.isdigit()):
            raise Malformed(f"expected a whole number from 0, but found {quote(token)}", place(index))
        if len(token) > min(limits.digits, 4000):
            raise limits.exceeded("digits", place(index))
    numbers = list(map(int, tokens))
    if len(numbers) < 2 or numbers[1] == 0:
        raise Malformed("expected the number of jobs, and a number of machines from 1", place(1))
    jobs, machines = numbers[:2]
    limits.enforce("jobs", jobs, place(0))
    limits.enforce("machines", machines, place(1))
    expected = jobs + 3 if identical else 4 + 2 * jobs * machines
    if len(numbers) != expected or (identical and numbers[-1]):
        shape = f"{jobs} times and a closing 0" if identical else f"{jobs} jobs with {machines} pairs each"
        found = f"{len(numbers) - (2 if identical else 4)} numbers follow, the last of them {numbers[-1]}"
        raise Malformed(
            f"the first line promises {shape}, but {found}", place(min(expected, len(numbers)) - 1)
        )
    predicted: list[Any] = numbers[2:-1] if identical else []
    for first in () if identical else range(4, expected, 2 * machines):
        pairs = numbers[first : first + 2 * machines]
        times = sorted(zip(pairs[::2], pairs[1::2], strict=True))
        if [machine for machine, _ in times] != list(range(machines)):
            raise Malformed(f"a job must list each machine from 0 to {machines - 1} once", place(first))
        predicted.append([time for _, time in times])
    return {
        "format": INSTANCE_FORMAT,
        "machines": {"count": machines},
        "jobs": {"predicted": predicted},
        "uncertainty": {"kind": "interval"},
    }
