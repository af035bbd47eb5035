"""From the values that Python programs hold to those that the readers take.

A value that has no plain form passes unchanged, and the reader refuses it with its place. NumPy and pandas
are known by their attributes, so that neither is imported.
"""

from collections.abc import Iterable, KeysView, Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from certificates.errors import Malformed, pointer, quote
from certificates.numbers import DecimalText

_PLAIN = {int, str, bool, Fraction, DecimalText, type(None)}
_DEEPEST = 8  # past any instance's nesting, so that a list that holds itself is refused


def plain(value: Any, depth: int = 0) -> Any:
    """Lists, dicts and exact numbers. A float is its shortest decimal, and a DataFrame its columns."""
    if type(value) in _PLAIN or depth > _DEEPEST:
        return value
    if type(value) is list and set(map(type, value)) <= _PLAIN:
        return value.copy()
    if isinstance(value, str):
        return str.__str__(value)
    if hasattr(value, "__array__") and not _is_frame(value):
        array = value if hasattr(type(value), "filled") else value.__array__()  # which would drop a mask
        if array.dtype.kind in "mM":  # `tolist` would drop the unit of a time
            array = array.astype(str)
        elif array.dtype.kind == "f" and array.itemsize < 8:  # 0.1 is not to become 0.10000000149
            array = array.astype(str).astype(float)
        return plain(array.tolist(), depth + 1)
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float | Decimal | Real):
        text = DecimalText(value)
        return int(Decimal(text)) if text.endswith(".0") else text
    if parts := _parts(value):
        return {key: plain(part, depth + 1) for key, part in parts.items()}
    if isinstance(value, Iterable) and (
        isinstance(value, KeysView) or not isinstance(value, bytes | Set | Mapping)
    ):
        return [plain(item, depth + 1) for item in value]
    return value


def _is_frame(value: Any) -> bool:
    return hasattr(type(value), "columns")


def _parts(value: Any) -> dict[Any, Any]:
    """A dict's values or a DataFrame's columns, by key."""
    keys = value.columns if _is_frame(value) else value if isinstance(value, Mapping) else ()
    return {key: value[key] for key in keys}


def labels_of(value: Any) -> list[Any] | None:
    """A dict's keys, or the index of a Series or DataFrame. None for what is read by position."""
    if isinstance(value, Mapping):
        return list(value)
    return list(value.index) if hasattr(value, "iloc") else None


def is_shuffled(labels: list[Any]) -> bool:
    """True for the numbers from 0 in another order, as sorting a DataFrame leaves them."""
    numbers = list(range(len(labels)))
    return labels != numbers and set(labels) == set(numbers)


@dataclass
class Axis:
    """The jobs or the machines. Each of the `orders` labels them all; with none, the first labels seen do."""

    thing: str
    orders: list[list[Any]]

    def arrange(self, value: Any, at: str, inner: "Axis | None" = None) -> Any:
        """A plain list with an entry for each. The parts of an entry follow the `inner` axis, if given."""
        if _is_frame(value):
            columns = plain(value)
            entries = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        elif isinstance(value, Mapping):
            entries = list(value.values())
        else:  # `plain` would drop the labels of a list's entries
            entries = list(value) if isinstance(value, list | tuple) else plain(value)
        if (labels := labels_of(value)) is not None:
            entries = self._by_label(entries, labels, at)
        if inner and type(entries) is list and not set(map(type, entries)) <= _PLAIN | {float, list}:
            return [inner.arrange(entry, f"{at}/{place}") for place, entry in enumerate(entries)]
        return plain(entries)

    def _by_label(self, entries: list[Any], labels: list[Any], at: str) -> list[Any]:
        self.orders = self.orders or [labels]
        order = max(self.orders, key=lambda order: len(set(order).intersection(labels)))
        if labels == order:
            return entries
        known, found = set(order), dict[Any, Any]()
        for label, entry in zip(labels, entries, strict=True):
            if label not in known or label in found:
                fault = "is listed twice" if label in found else "does not exist"
                raise Malformed(f"this is read by label, and {self._named(label)} {fault}", at)
            found[label] = entry
        for label in (label for label in order if label not in found):
            raise Malformed(f"this is read by label, and {self._named(label)} is not listed", at)
        if len(known) < len(order):
            raise Malformed(f"two {self.thing}s have the same label, so give a list in their order", at)
        return [found[label] for label in order]

    def _named(self, label: Any) -> str:
        return f"{self.thing} {quote(label) if isinstance(label, str) else label}"


def plain_instance(value: Any, at: str) -> Any:
    """An instance whose columns may be arrays, or have labels, as the JSON form of the same instance."""
    top = _parts(value)
    if not (_parts(top.get("machines")) and _parts(top.get("jobs"))):
        return plain(value)
    stated = {key: _parts(top[key]) for key in ("machines", "jobs")}
    machines, jobs = (_axis(key[:-1], columns, f"{at}/{key}") for key, columns in stated.items())
    for (key, columns), axis in zip(stated.items(), (machines, jobs), strict=True):
        for name, column in columns.items():
            inner = machines if name in ("lower", "predicted", "upper") else None
            columns[name] = axis.arrange(column, pointer(f"{at}/{key}", str(name)), inner)
    uncertainty = _parts(top.get("uncertainty"))
    if isinstance(listed := uncertainty.get("scenarios", ""), list | tuple) or _parts(listed):
        place = f"{at}/uncertainty/scenarios"
        if _is_frame(listed) and labels_of(listed) == list(listed.columns):
            raise Malformed("the rows and the columns have the same labels, so either may be the jobs", place)
        scenarios = enumerate(_parts(listed).values() or listed)
        uncertainty["scenarios"] = [jobs.arrange(each, f"{place}/{k}", machines) for k, each in scenarios]
        top["uncertainty"] = uncertainty
    if "constraints" in uncertainty and any(
        type(order[0]) is int and order != list(range(len(order))) for order in jobs.orders if order
    ):
        reason = "a row's job numbers may be positions or the jobs' index; reset that index"
        raise Malformed(reason, f"{at}/uncertainty/constraints")
    for columns, axis in zip(stated.values(), (machines, jobs), strict=True):
        for labels in (order for order in axis.orders if order != list(range(len(order)))):
            columns.setdefault("name", list(map(str, labels)))
    return plain(top | stated)


def _axis(thing: str, columns: dict[Any, Any], at: str) -> Axis:
    """Things come in the order of their names, or else of the first column that has labels."""
    labelled = {
        key: labels_of(columns[key]) for key in ("name", *columns) if key in columns.keys() - {"count"}
    }
    first = next(filter(None, labelled.values()), None)
    if first and is_shuffled(first) and None in labelled.values():
        reason = "some columns go by position, and others by numbers in another order; give all one way"
        raise Malformed(reason, at)
    if "name" in columns:
        columns["name"] = Axis(thing, []).arrange(columns["name"], at)
    names = columns.get("name")
    is_text = type(names) is list and set(map(type, names)) == {str}
    return Axis(thing, [order for order in (names if is_text else None, first) if order])
