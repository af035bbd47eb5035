"""Simply typed terms over integers, reals and truth values, with de Bruijn indices.

`node` is the only constructor. It works out each sort, and returns one object for each normal form.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from verifier.errors import Rejected

Sort: TypeAlias = "str | tuple[Sort, Sort]"
BINDERS = ("forall", "exists", "lambda", "choose")
NUMERIC = ("Int", "Real")


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


@dataclass(frozen=True, eq=False)
class Node:
    op: str
    data: Any  # a number, variable or index is (its value, its sort); a binder has a sort, a call a Function
    args: tuple[Node, ...]
    sort: Sort
    indices: frozenset[tuple[int, Sort]]  # those that point to a binder outside the term
    variables: frozenset[Any]


@dataclass(eq=False)
class Function:
    name: str
    parameters: tuple[Sort, ...]
    sort: Sort
    kind: str  # abbreviation, recursion, reciprocal or undefined
    parts: tuple[Node, ...] = ()  # its body, or its base and step
    family: tuple[Function, ...] = ()


def _sort_of(op: str, data: Any, sorts: tuple[Sort, ...]) -> Sort:
    sort: Sort
    match op, sorts:
        case "variable" | "bound", ():
            sort = data[1]
        case "number", () if data[1] == "Real" or (data[1] == "Int" and data[0].denominator == 1):
            sort = data[1]
        case "+" | "-" | "*", (left, right) if left == right and left in NUMERIC:
            sort = left
        case "<" | "<=", (left, right) if left == right and left in NUMERIC:
            sort = "Bool"
        case "=", (str(left), right) if left == right:
            sort = "Bool"
        case ("not", ("Bool",)) | ("=>", ("Bool", "Bool")) | ("forall" | "exists", ("Bool",)):
            sort = "Bool"
        case "and" | "or", _ if set(sorts) <= {"Bool"}:
            sort = "Bool"
        case "ite", ("Bool", str(left), right) if left == right:
            sort = left
        case ("to_real", ("Int",)) | ("to_int", ("Real",)):
            sort = "Real" if op == "to_real" else "Int"
        case "choose", ("Bool",):
            sort = data
        case "lambda", (body,):
            sort = data, body
        case "apply", ((domain, result), argument) if domain == argument:
            sort = result
        case "call", _ if sorts == data.parameters:
            sort = data.sort
        case _:
            raise Rejected(f"{op} cannot take parts of the sorts {sorts}")
    return sort


@cache
def node(op: str, data: Any, *args: Node) -> Node:
    sort = _sort_of(op, data, tuple(arg.sort for arg in args))
    indices = frozenset([data] if op == "bound" else ()).union(*(arg.indices for arg in args))
    if op in BINDERS:
        require(all(k or used == data for k, used in indices), "a bound variable is used at another sort")
        indices = frozenset((k - 1, used) for k, used in indices if k)
    match op, args:
        case "apply", (Node(op="lambda") as function, argument):
            return instance(function, argument)
        case "lambda", (Node(op="apply", args=(function, Node(op="bound", data=(0, _)))),):
            if all(k for k, _ in function.indices):
                return moved(function, -1)
        case "to_real", (Node(op="number", data=(value, _)),):
            return number(value, "Real")
        case "to_real", (Node(op="+" | "-" | "*" | "ite") as whole,):
            parts = (part if part.sort == "Bool" else node("to_real", None, part) for part in whole.args)
            return node(whole.op, None, *parts)
    variables = frozenset([data] if op == "variable" else ()).union(*(arg.variables for arg in args))
    return Node(op, data, args, sort, indices, variables)


def number(value: Fraction | int, sort: Sort = "Int") -> Node:
    return node("number", (Fraction(value), sort))


def applied(function: Node, *arguments: Node) -> Node:
    for argument in arguments:
        function = node("apply", None, function, argument)
    return function


@cache
def _reindexed(term: Node, depth: int, by: int, value: Node | None) -> Node:
    """Add `by` to the indices from `depth` on. A `value` replaces the index `depth` itself."""
    if all(k < depth for k, _ in term.indices):
        return term
    if term.op != "bound":
        inner = depth + (term.op in BINDERS)
        return node(term.op, term.data, *(_reindexed(arg, inner, by, value) for arg in term.args))
    k, sort = term.data
    return moved(value, depth) if value is not None and k == depth else node("bound", (k + by, sort))


def moved(term: Node, by: int) -> Node:
    """`term`, as it reads under so many more binders."""
    return _reindexed(term, 0, by, None)


def instance(binder: Node, value: Node) -> Node:
    require(value.sort == binder.data, "a bound variable is given a value of another sort")
    return _reindexed(binder.args[0], 0, -1, value)


@cache
def replaced(term: Node, pairs: tuple[tuple[Node, Node], ...], depth: int = 0) -> Node:
    """Put each value for its variable, all at once."""
    if not any(variable.data in term.variables for variable, _ in pairs):
        return term
    if term.op == "variable":
        return moved(dict(pairs)[term], depth)
    return node(
        term.op, term.data, *(replaced(arg, pairs, depth + (term.op in BINDERS)) for arg in term.args)
    )


@cache
def expanded(term: Node) -> Node:
    args = [expanded(arg) for arg in term.args]
    if term.op == "call" and term.data.kind == "abbreviation":
        return applied(expanded(term.data.parts[0]), *args)
    return node(term.op, term.data, *args)
