"""Timing files in JSON and the logs of parallel_tests, each of which gives one duration for each test."""

import re
from fractions import Fraction
from typing import Any

from algorithms.readers.headers import read_header, words
from algorithms.readers.jobs import FILE_NAME
from algorithms.readers.notes import quoted
from algorithms.readers.records import Record, Report
from certificates.errors import Malformed, pointer, quote
from certificates.limits import Limits
from certificates.numbers import describe, read_number

_RUNTIME = re.compile(r"(.*[^\d\s].*):([0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)")
_TABULAR = re.compile(r"[,;|\t]|  |[0-9]:[0-9]+:[0-9.]+\b|\s0:0$")  # with a clock, or Slurm's exit code
_SEED = re.compile(r"Randomized\swith\sseed")  # all that RSpec logs of an empty shard
_NAME_KEYS = ("nodeid", "spec", "fullname", "name", "test", "job", "task", "id", "path", "file")


def read_runtime_log(text: str, limits: Limits) -> Report | None:
    """The lines `path:seconds` of parallel_tests, among what else the runner printed. None for other text."""
    start = {line.strip()[:500] for line in text[:10_000].splitlines() if not _SEED.match(line)} - {""}
    names = [found[1] for line in start if not _TABULAR.search(line) and (found := _RUNTIME.fullmatch(line))]
    of_files = any(map(FILE_NAME.fullmatch, names))
    if start and (5 if of_files else 2) * len(names) <= len(start):
        return None
    limits.enforce("values", 4 * max(text.count("\n"), text.count("\r")))
    report = Report()
    for number, line in enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1):
        name, _, time = line.rpartition(":")
        is_name = not of_files or "/" in name or len(name.split()) == 1
        if FILE_NAME.fullmatch(name) or (name and is_name and time[:1].isdigit() and " " not in time):
            report.records.append(Record(name, _duration(time, f"line {number}", limits)))
        elif FILE_NAME.fullmatch(line) and " " not in line:
            reason = f"expected a line such as a_spec.rb:2.5, but found {quote(line)}"
            raise Malformed(reason, f"line {number}")
        elif line:
            report.records.append(Record(line, None, left_out="lines of other output"))
    return report


def read_json_timings(value: Any, by: str | None, limits: Limits, notes: list[str]) -> Report | None:
    """An object from name to duration, or a list of pairs or records. None for what may be an instance."""
    at = ""
    if isinstance(value, dict):
        if type(value.get("format")) is str:
            return None
        if not any(isinstance(item, dict | list) for item in value.values()):
            return Report([Record(name, _duration(value[name], pointer("", name), limits)) for name in value])
        key = next((key for key in value if key.lower() in ("durations", "tests")), None)
        if key is None or not isinstance(value[key], list):
            return None
        value, at = value[key], pointer("", key)
    if not isinstance(value, list) or (value and not isinstance(value[0], dict | list)):
        return None
    if value and isinstance(value[0], dict):
        return _objects(value, at, by, limits, notes)
    report = Report()
    for place, pair in enumerate(value):
        if not isinstance(pair, list) or len(pair) != 2 or type(pair[0]) is not str:
            raise Malformed('expected a name and a duration, such as ["test_a", 2.5]', f"{at}/{place}")
        report.records.append(Record(pair[0], _duration(pair[1], f"{at}/{place}/1", limits)))
    return report


def _objects(items: list[Any], at: str, by: str | None, limits: Limits, notes: list[str]) -> Report:
    """Objects with a name and a duration, as cypress-split and CircleCI write them."""
    keys = {"".join(words(key)): key for key in items[0]}
    named = next((keys[key] for key in _NAME_KEYS if key in keys), None)
    timed = [key for key in items[0] if read_header(key).role == "predicted"]
    if named is None or len(timed) != 1:
        found = quoted(items[0], 10)
        raise Malformed(f'expected a "name" and one "duration", but the keys are {found}', f"{at}/0")
    unit = read_header(timed[0]).unit or (Fraction(1, 1000) if named.lower() == "spec" else 1)
    if unit != 1:
        stated = (
            "milliseconds, as Cypress writes them" if named.lower() == "spec" else "the unit of their key"
        )
        notes.append(f"Times were converted to seconds from {stated}.")
    if unused := [key for key in items[0] if key not in (named, *timed, "classname", "file", "result")]:
        notes.append(f"Ignored keys: {quoted(unused, 10)}.")
    report = Report()
    for place, item in enumerate(items):
        if not isinstance(item, dict) or type(item.get(named)) not in (str, int):
            raise Malformed(f"expected an object with the name {quote(named)}", f"{at}/{place}")
        owner, file = (item[key] if type(item.get(key)) is str else "" for key in ("classname", "file"))
        time = _duration(item.get(timed[0]), pointer(f"{at}/{place}", timed[0]), limits)
        name, skipped = (
            f"{owner}::{item[named]}" if owner else str(item[named]),
            item.get("result") == "skipped",
        )
        report.records.append(
            Record(name, time and time * unit, file, file * (by == "file"), skipped=skipped)
        )
    return report


def _duration(value: Any, at: str, limits: Limits) -> Fraction | None:
    if value is None:
        return None
    if isinstance(value, dict | list):
        raise Malformed(f"expected a duration, but found {describe(value)}", at)
    time = read_number(value, at, limits)
    if time < 0:
        raise Malformed("a duration must be at least 0", at)
    return time
