"""What a column's header says: its role, and the unit of its times."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

# For each role, its headers in groups. A header of an earlier group wins, and two of one group conflict.
SYNONYMS = {
    "name": [
        "name, job name, task name, test name",
        "job, task, test, test case, nodeid",
        "job id, task id, id",
    ],
    "predicted": [
        "predicted, prediction, estimate, estimated, est, forecast, nominal, expected, typical, likely, "
        "most likely",
        "duration, time, size, runtime, run time, processing time, seconds, minutes, hours, median, mean, "
        "average",
        "elapsed, wall time, secs, ms, milliseconds",
    ],
    "lower": ["lower, lower bound, low, min, minimum, best, best case, optimistic, shortest"],
    "upper": ["upper, upper bound, high, max, maximum, worst, worst case, pessimistic, longest"],
    "deviation": ["deviation, dev, overrun, delay, max deviation, max overrun, max delay"],
    "weight": ["weight"],
    "eligible": ["eligible, eligibility, eligible machines, allowed, allowed machines, machines, runs on"],
    "copies": ["copies, quantity, qty, count, demand, multiplicity"],
    "group": ["group"],
    "predecessors": [
        "predecessors, predecessor, successors, successor, depends on, depends, dependencies, dependency, "
        "prerequisites, precedence, blocked by, after, needs"
    ],
    "deadline": ["deadline, due, due date, release date, earliest start, not before"],
    "machine": ["machine, assigned to, assignment", "worker, runner, shard, node, host"],
    "realised": ["realised, realized, actual, observed, measured"],
}
ROLES = ("name", "predicted", "lower", "upper", "deviation", "weight", "eligible", "copies", "group", "run")
_KNOWN = {
    header.replace(" ", ""): (role, rank)
    for role, groups in SYNONYMS.items()
    for rank, group in enumerate(groups)
    for header in group.split(", ")
}
_FILLER = {"time", "duration", "size", "runtime", "estimate"}
_UNIT_NAMES = {
    Fraction(1, 10**9): "ns nanoseconds",
    Fraction(1, 10**6): "us μs microseconds",
    Fraction(1, 1000): "ms msec millis milliseconds",
    Fraction(1): "s sec secs second seconds",
    Fraction(60): "m min mins minute minutes",
    Fraction(3600): "h hr hrs hour hours",
    Fraction(86400): "d day days",
}
SECONDS_IN = {name: seconds for seconds, names in _UNIT_NAMES.items() for name in names.split()}


class Header(NamedTuple):
    role: str | None
    rank: int
    unit: Fraction | None  # in seconds
    percent: bool = False


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:200]))
    return re.findall(r"[^\W_]+|[%#]", spaced.casefold())


def read_header(text: str) -> Header:
    parts, unit = words(text), None
    if len(parts) > 1 and parts[-1] in ("%", "percent", "pct"):
        role, rank = _KNOWN.get("".join(part for part in parts[:-1] if part != "in"), (None, 0))
        return Header(role, rank, None, True) if role == "deviation" else Header(None, 0, None)
    # A closing "min" is a unit only in brackets: "duration min" is a minimum.
    if len(parts) > 1 and parts[-1] in SECONDS_IN and (parts[-1] != "min" or text.rstrip()[-1] in ")]"):
        unit = SECONDS_IN[parts.pop()]
        parts = parts[:-1] if parts[-1] == "in" else parts
    elif parts in (["seconds"], ["minutes"], ["hours"], ["secs"], ["ms"], ["milliseconds"]):
        unit = SECONDS_IN[parts[0]]
    specific = [part for part in parts if part not in _FILLER]
    spellings = ["".join(parts), "".join(specific), "".join(parts).removesuffix("s"), *parts[: not specific]]
    role, rank = next((_KNOWN[key] for key in spellings if key in _KNOWN), (None, 0))
    return Header(role, rank, unit)
