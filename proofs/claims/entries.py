"""From a claims file to its entries, with the place of every mistake."""

import difflib
import os
import re
import tomllib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from algorithms.readers.text import decode
from certificates.errors import Malformed, printable, quote
from certificates.files import read_bytes
from certificates.notation import BadFormula
from certificates.numbers import read_number
from proofs.claims.formula import Lets, is_name, parse_term
from proofs.claims.terms import Point, Range, Term, Unknown, enclose
from proofs.outcome import Outcome, mistake

FORMAT = "schedcert-claims/1"
COMMON_KEYS = ("id", "kind", "note")
MOST_DEPTH = 16  # parts of a dotted key, and brackets within brackets; a claim needs four
MOST_LETS = 30
T = TypeVar("T")
_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.?)*+"?|'[^'\n]*+'?)"""
# TOML's comments and long strings, which may hold anything; then keys or values; then brackets.
_TOKEN = re.compile(
    r'#.*|"""(?:[^"\\]|\\[\s\S]?|"(?!""))*+"{0,5}|' + r"'''(?:[^']|'(?!''))*+'{0,5}|"
    rf"(?P<long>{_PART}(?:[ \t]*+\.[ \t]*+{_PART}){{{MOST_DEPTH}}})|{_PART}|(?P<open>[\[{{])|(?P<shut>[]}}])"
)


@dataclass(frozen=True)
class Decimal:
    """A TOML float as it was written, so that 0.1 is 1/10."""

    text: str


def find_file(folder: str, name: str) -> str:
    path = os.path.join(folder, name)
    path = path if os.path.exists(path) else path.replace("\\", "/")
    if not os.path.isfile(path):
        raise Malformed(f"there is no file {printable(path)}")
    return path


def _describe(value: object) -> str:
    if isinstance(value, str):
        return quote(value)
    if isinstance(value, list | dict):
        return ("a " if value else "an empty ") + ("list" if isinstance(value, list) else "table")
    if isinstance(value, int) and value.bit_length() > 200:
        return "a very long number"
    return value.text if isinstance(value, Decimal) else str(value).lower()


@dataclass(frozen=True)
class Field:
    """A value of a claim. `key` is its path, such as `up_to.jobs` or `assume[1]`."""

    value: Any
    key: str
    claim: str
    source: str  # the claim's text
    above: int = 0  # how many lines of the file stand above that
    let: "Field | None" = None  # the claim's named formulas, which any of its formulas may use

    def error(self, reason: str, column: int | None = None) -> Malformed:
        place = f"claim {self.claim}" + (f", key {quote(self.key)}" if self.key else "")
        if column is not None:
            return Malformed(reason, f"{place}, column {column}")
        name = re.escape(re.sub(r"\[\d+\]", "", self.key).rpartition(".")[2])
        match = (
            re.search(rf"(?m)^(?:[^#\n]*?[{{,.])??[ \t]*{name}[ \t]*=[ \t]*", self.source) if name else None
        )
        if match:
            line = self.above + self.source.count("\n", 0, match.end()) + 1
            place += f" (line {line}, column {len(match[0]) + 1})"
        return Malformed(reason, place)

    def expected(self, what: str) -> Malformed:
        return self.error(f"expected {what}, but found {_describe(self.value)}")

    def table(self) -> dict[str, "Field"]:
        if not isinstance(self.value, dict):
            raise self.expected("a table such as { name = value }")
        prefix = f"{self.key}." if self.key else ""
        let = replace(self, value=self.value["let"], key="let") if "let" in self.value else None
        let = self.let if self.key else let
        return {key: replace(self, value=one, key=prefix + key, let=let) for key, one in self.value.items()}

    def keys(self, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, "Field"]:
        fields, known = self.table(), [*required, *optional]
        for key in (key for key in fields if key not in known):
            close = difflib.get_close_matches(key, known, 1)
            advice = f"did you mean {quote(close[0])}?" if close else f"the keys are {', '.join(known)}"
            raise fields[key].error(f"there is no such key here; {advice}")
        for key in (key for key in required if key not in fields):
            raise self.error(f"the key {quote(key)} is missing")
        return fields

    def items(self) -> list["Field"]:
        """A list's items. A single value stands for a list of one."""
        if not isinstance(self.value, list):
            return [self]
        return [replace(self, value=item, key=f"{self.key}[{k}]") for k, item in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            raise self.expected("some text in quotes")
        return self.value

    def choice(self, choices: Collection[str]) -> str:
        if not isinstance(self.value, str) or self.value not in choices:
            raise self.expected(f"one of {', '.join(choices)}")
        return self.value

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.expected("true or false")
        return self.value

    def whole(self, least: int, most: int) -> int:
        if type(self.value) is not int or not least <= self.value <= most:
            raise self.expected(f"a whole number from {least} to {most:,}")
        return self.value

    def number(self) -> Fraction:
        value = self.value
        try:
            return read_number(
                value.text.replace("_", "").lstrip("+") if isinstance(value, Decimal) else value
            )
        except Malformed:
            raise self.expected('a number such as 3, 0.25 or "3/7", of at most 400 digits') from None

    def as_text(self) -> str:
        """A formula, which may be given as a plain number."""
        return self.value if isinstance(self.value, str) else str(self.number())

    def lets(self, variables: Collection[str]) -> Lets:
        found: dict[str, Term] = {}
        for name, field in (self.let.table() if self.let else {}).items():
            if not is_name(name) or name in variables:
                raise field.error("a name is letters, digits and _, and is not a variable's or a function's")
            if len(found) == MOST_LETS:
                raise field.error(f"a claim may name {MOST_LETS} formulas")
            found[name] = replace(field, value=field.as_text()).parsed(parse_term, variables, found)
        return found

    def formula(self, parse: Callable[[str, Collection[str], Lets], T], variables: Collection[str]) -> T:
        return self.parsed(parse, variables, self.lets(variables))

    def parsed(
        self, parse: Callable[[str, Collection[str], Lets], T], names: Collection[str], lets: Lets
    ) -> T:
        try:
            return parse(self.text(), names, lets)
        except BadFormula as error:
            raise self.error(error.reason, error.column) from None

    def term(self, variables: Collection[str]) -> Term:
        """A number or a formula."""
        if isinstance(self.value, str):
            return self.formula(parse_term, variables)
        return Term("number", value=self.number(), text=str(self.number()))

    def bounds(self, point: Point) -> Range:
        """Of `term` at this point. They are equal unless it may be irrational."""
        try:
            return enclose(self.term(point), point)
        except Unknown as why:
            at = "".join(f" at {name} = {value}" for name, value in point.items())
            raise self.error(f"this has no value{at}: {why}") from None

    def shown(self) -> str:
        """A number or a formula as it was typed."""
        return " ".join((self.value.text if isinstance(self.value, Decimal) else str(self.value)).split())

    def file(self, folder: str) -> str:
        try:
            return find_file(folder, self.text())
        except Malformed as error:
            raise (error if error.at else self.error(error.reason)) from None


def _refuse_depth(text: str) -> None:
    """The TOML reader's time and memory grow with the square of a key's length, so look before it does."""
    depth = 0
    for token in _TOKEN.finditer(text):
        depth = max(0, depth + (token.lastgroup == "open") - (token.lastgroup == "shut"))
        if token.lastgroup == "long" or depth > MOST_DEPTH:
            line = text.count("\n", 0, token.start()) + 1
            raise Malformed(f"a key or value is nested too deeply, past {MOST_DEPTH} levels (at line {line})")


def _parse(text: str) -> dict[str, Any]:
    _refuse_depth(text)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise Malformed(f"not TOML: {printable(str(error))}") from None
    except ValueError:
        raise Malformed("a value has too many digits") from None


def _sections(text: str) -> list[tuple[str, int]]:
    """What stands above the first `[[`, and then each claim, each with the number of lines above it."""
    sections, above = [], 0
    for section in re.split(r"(?m)^(?=[ \t]*\[\[[ \t]*[A-Za-z])", text):
        sections.append((section, above))
        above += section.count("\n")
    return sections


def _not_toml(section: str, above: int, error: Malformed, unnamed: str) -> Outcome:
    named = re.search(r"""(?m)^[ \t]*id[ \t]*=[ \t]*["']([^"'\n]+)""", section)
    line = re.search(r"\(at line (\d+)", error.reason)
    lines = section.split("\n")[: int(line[1])] if line else []
    key = re.match(r"\s*([\w.-]+)\s*=", lines[-1]) if lines else None
    reason = error.reason.replace(line[0], f"(at line {above + int(line[1])}") if line else error.reason
    place = [f"claim {quote(named[1])}"] if named else []
    place += [f"key {quote(key[1])}"] if key else []
    return mistake(named[1] if named else unnamed, str(Malformed(reason, ", ".join(place))))


def _entries(
    document: dict[str, Any], sources: list[tuple[str, int]], path: str, before: int
) -> list[Field | Outcome]:
    if document.get("format", FORMAT) != FORMAT:
        raise Malformed(f'expected "{FORMAT}", but found {_describe(document["format"])}', 'key "format"')
    entries: list[Field | Outcome] = [
        mistake(path, f"there is no key {quote(key)} here; start each claim with [[claim]]")
        for key in document
        if key not in ("format", "claim")
    ]
    claims = document.get("claim", [])
    if not isinstance(claims, list):
        return [*entries, mistake(path, "start each claim with [[claim]], in double brackets")]
    for place, value in enumerate(claims):
        name = value.get("id") if isinstance(value, dict) else None
        label = quote(name) if isinstance(name, str) and name.strip() else f"number {before + place + 1}"
        entries.append(Field(value, "", label, *(sources[place] if len(sources) == len(claims) else ("", 0))))
    return entries


def read_entries(path: str) -> list[Field | Outcome]:
    """Each claim's table, or the mistake that stands in its place. Raises `Malformed` for the whole file."""
    data = read_bytes(path)
    try:
        text = re.sub(r"\r\n?", "\n", decode(data, None, []))
    except Malformed as error:  # the reader advises a flag of `certify`
        raise Malformed(re.sub("give --encoding", "save the file as UTF-8", error.reason), error.at) from None
    sections = _sections(text)
    try:
        document = _parse(text)
    except Malformed as error:
        first_error = error
    else:
        return _entries(document, sections[1:], path, 0)
    # One claim's slip in TOML must not hide the others, so read each by itself.
    entries: list[Field | Outcome] = []
    for place, (section, above) in enumerate(sections):
        try:
            document = _parse(section)
        except Malformed as error:
            entries.append(_not_toml(section, above, error, path))
        else:
            entries += _entries(document, [(section, above)], path, place - 1)
    if not any(isinstance(entry, Outcome) for entry in entries):
        entries.append(mistake(path, str(first_error)))
    return entries
