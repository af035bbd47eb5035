"""A certificate's shape in a file, from the types of its parts. Reading, writing and the schema follow it."""

from dataclasses import fields
from fractions import Fraction
from types import NoneType
from typing import Any, get_args, get_origin

from certificates import certificate as parts
from certificates.columns import SIZES
from certificates.errors import Malformed
from certificates.instance import Instance
from certificates.instance_reader import read_instance
from certificates.instance_writer import write_instance
from certificates.kinds import KINDS
from certificates.limits import Limits
from certificates.numbers import describe
from certificates.shapes import (
    FLAG,
    INTEGER,
    INTEGERS,
    NUMBER,
    TEXT,
    Shape,
    by_index,
    list_of,
    one_of,
    record,
)

CERTIFICATE_FORMAT = "schedcert/1"


def _read_selector(value: Any, at: str, limits: Limits) -> Any:
    if type(value) is int:
        return INTEGER.read(value, at, limits)
    if value not in _NAMED_TESTS:
        expected = 'the number of a scenario, "predicted" or "tight"'
        raise Malformed(f"expected {expected}, but found {describe(value)}", at)
    return value


def _read_selectors(value: Any, at: str, limits: Limits) -> Any:
    if type(value) is list:
        return tuple(INTEGERS.read(value, at, limits))
    return _read_selector(value, at, limits)


_NAMED_TESTS = ["predicted", parts.TIGHT]
SELECTOR = Shape(_read_selector, lambda value: value, {"oneOf": [INTEGER.schema, {"enum": _NAMED_TESTS}]})
SELECTORS = Shape(
    _read_selectors,
    lambda value: list(value) if isinstance(value, tuple) else value,
    {"oneOf": [SELECTOR.schema, INTEGERS.schema]},
)
DUAL = record(parts.Dual, **{key: shape for kind in KINDS.values() for key, shape in kind.dual.items()})

# By a field's type. Any other type is a list, a dictionary or a record of these.
_SHAPES: dict[Any, Shape] = {
    bool: FLAG,
    int: INTEGER,
    str: TEXT,
    Fraction: NUMBER,
    list[int]: INTEGERS,
    Instance: Shape(read_instance, write_instance, {"$ref": "#/$defs/instance"}),
    parts.ScaledSizes: SIZES,
    parts.OneTest: SELECTOR,
    parts.Selector: SELECTORS,
    parts.Dual: DUAL,
    list[parts.Dual]: list_of(DUAL._replace(schema={"$ref": "#/$defs/dual"})),
}
# The keys that are written first. The others follow in the order of the fields.
_FIRST: dict[type, str] = {
    parts.Total: "scenario",
    parts.Count: "scenario",
    parts.Weights: "scenario",
    parts.Cover: "scenario weights most ignore",
    parts.LowerBound: "bound as_budget scenarios",
    parts.Claims: "predicted_makespan predicted_optimum consistency robust_makespan robust_optimum",
    parts.Evidence: "predicted_witness predicted_lower worst_case robust_load robust_witness",
    parts.Packing: "predicted_scale robust_scale source",
    parts.RobustUpper: "budget",
    parts.Refutation: "predicted_witness robust_witnesses scenarios multipliers",
}


def _shape(held: Any) -> Shape:
    if held in _SHAPES:
        return _SHAPES[held]
    inner = get_args(held)
    if NoneType in inner:  # None is a key that is left out
        return _shape(inner[0])
    if get_origin(held) is list:
        return list_of(_shape(inner[0]))
    if get_origin(held) is dict:
        return by_index(_shape(inner[1]))
    return record(held, **_fields(held))


def _fields(made: type) -> dict[str, Shape]:
    shapes = {part.name: _shape(part.type) for part in fields(made)}
    return {name: shapes[name] for name in _FIRST.get(made, "").split()} | shapes


def _steps(rules: Any) -> Shape:
    """A step of any of these rules. A rule's name is that of its class, in lower case."""
    return one_of("rule", {rule.__name__.lower(): (rule, _fields(rule)) for rule in get_args(rules)})


_SHAPES[parts.CoverStep] = _steps(parts.CoverStep)
STEP = _steps(parts.Step)
_SHAPES[parts.Step] = STEP._replace(schema={"$ref": "#/$defs/step"})

CLAIMS, RULED_OUT = _shape(parts.Claims), _shape(parts.RuledOut)
_KINDS = {"schedule": parts.ScheduleCertificate, "impossibility": parts.ImpossibilityCertificate}
CERTIFICATE = one_of(
    "kind", {name: (made, _fields(made)) for name, made in _KINDS.items()}, format=CERTIFICATE_FORMAT
)
