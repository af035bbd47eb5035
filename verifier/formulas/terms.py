"""Terms and formulas, and where they are defined.

A bound variable goes by its position, so none can be captured. Equal nodes are one object. No result
depends on the order of a set, so a file always gives the same goals in the same order.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakValueDictionary

from verifier.errors import Undecided

MOST_DEPTH, MOST_SIZE, MOST_MEMBERS, MOST_BITS = 200, 500_000, 10_000, 14_000
# The signs that each comparison allows its term.
SIGNS = {">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}}
OPPOSITE = {">": "<=", ">=": "<", "<": ">=", "<=": ">", "==": "!=", "!=": "==", "and": "or", "or": "and"}
PATHS = ("inf", "-inf", "whole inf", "whole -inf", "above", "below", "both")
SORTS, BINDERS = ("real", "integer"), ("sum", "prod", "limit")
ARITY: dict[str, int | None] = {
    **dict.fromkeys(("number", "pi", "bound", *SORTS), 0),
    **dict.fromkeys(("^", "exp", "log", "lgamma", "zeta", "floor", "whole", "undefined", *SIGNS), 1),
    **{"max": 2, "limit": 2, "if": 3, "sum": 3, "prod": 3},
    **dict.fromkeys(("+", "*", "and", "or")),
}


class Refused(Exception):
    """A step does not follow by its rule, or a term is not well formed."""


def need(condition: object, reason: str) -> None:
    if not condition:
        raise Refused(reason)


class Node:
    """Made only by `make`. `loose` is the number of bodies that it must stand in to have a meaning."""

    def __init__(self, op: str, data: Any, args: tuple["Node", ...]) -> None:
        self.op, self.data, self.args = op, data, args
        self.is_formula = op in OPPOSITE or op == "undefined"
        self.size: int = 1 + sum(arg.size for arg in args)
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)
        if self.depth > MOST_DEPTH or len(args) > MOST_MEMBERS:
            raise Undecided("a term is too large or too deep")
        inner = (arg.loose - (op in BINDERS and k == 0) for k, arg in enumerate(args))
        self.loose: int = data + 1 if op == "bound" else max((0, *inner))
        self.is_whole: bool = op in ("integer", "floor", "whole") or (
            op == "number" and data.denominator == 1
        )
        if op in ("+", "*", "max", "if") or (op == "^" and data.denominator == 1 and data >= 0):
            self.is_whole = all(arg.is_whole for arg in args[op == "if" :])

    @cached_property
    def variables(self) -> frozenset["Node"]:
        return frozenset([self] if self.op in SORTS else ()).union(*(arg.variables for arg in self.args))

    @cached_property
    def sure(self) -> frozenset["Node"]:
        return frozenset(sure(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return make, (self.op, self.data, self.args)

    def __repr__(self) -> str:
        if not self.args and self.op != "bound":
            return str(self.op if self.data is None else self.data)
        inner = [str(arg) for arg in self.args] if self.size < 200 else ["…"]
        if self.op == "^" or self.op in SIGNS:
            return f"({inner[0]})^({self.data})" if self.op == "^" else f"{inner[0]} {self.op} 0"
        if ARITY[self.op] is None:
            return f"({f' {self.op} '.join(inner)})"
        return f"{self.op}({', '.join(inner if self.data is None else [str(self.data), *inner])})"


_MADE: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _folded(op: str, data: Any, args: tuple[Node, ...]) -> Node | tuple[Node, ...]:
    """A simpler node, or the arguments to keep. Neither the value nor where it is defined changes."""
    if ARITY[op] is None:
        args = tuple(part for arg in args for part in (arg.args if arg.op == op else [arg]))
    numbers = [arg.data for arg in args if arg.op == "number"]
    if op in ("+", "*"):
        rest, total = tuple(arg for arg in args if arg.op != "number"), number(int(op == "*"))
        for value in numbers:
            total = number(total.data + value if op == "+" else total.data * value)
        args = rest if rest and total.data == (op == "*") else (*rest, total) if op == "+" else (total, *rest)
    if ARITY[op] is None and len(args) == 1:
        return args[0]
    if (op == "^" and data == 1) or (op in ("floor", "whole") and args[0].is_whole):
        return args[0]
    if op in ("floor", "max") and len(numbers) == len(args):
        return number(math.floor(numbers[0]) if op == "floor" else max(numbers))
    if op == "^" and numbers and data.denominator == 1 and (numbers[0] or data > 0):
        return number(numbers[0] ** data) if (bits(numbers[0]) - 1) * abs(data) < 1300 > abs(data) else args
    return args


def make(op: str, data: Any = None, args: Iterable[Node] = ()) -> Node:
    args = tuple(args)
    need(op in ARITY and ARITY[op] in (None, len(args)), "no such operation takes this many arguments")
    need(all(arg.is_formula == (op in ("and", "or")) for arg in args), "an argument is of the wrong sort")
    if sum(arg.size for arg in args) > MOST_SIZE:  # before any is flattened
        raise Undecided("a term is too large")
    if op in ("number", "^", "zeta"):
        need(type(data) in (int, Fraction), "expected a number")
        need(op != "zeta" or (data > -1 and data != 0), "the order of zeta must be above -1, and not 0")
        if bits(data := Fraction(data)) > MOST_BITS:
            raise Undecided("a number is too large")
    elif op == "limit":
        need(data in PATHS and ("inf" not in data or args[1] is ZERO), "there is no such path and place")
    elif op == "bound":
        need(type(data) is int and 0 <= data < MOST_DEPTH, "expected the number of an enclosing body")
    else:
        need(type(data) is str if op in SORTS else data is None, "the data does not suit the operation")
    if isinstance(kept := _folded(op, data, args) if args or op in "+*" else args, Node):
        return kept
    return _MADE.get((op, data, kept)) or _MADE.setdefault((op, data, kept), Node(op, data, kept))


def call(op: str, *args: Node, data: Any = None) -> Node:
    return make(op, data, args)


@lru_cache(1000, typed=True)
def number(value: Fraction | int) -> Node:
    return make("number", value)


def variable(sort: str, name: str) -> Node:
    return make(sort, name)


def _term(value: Node | Fraction | int) -> Node:
    return value if isinstance(value, Node) else number(value)


def add(*terms: Node | Fraction | int) -> Node:
    return make("+", None, map(_term, terms))


def mul(*terms: Node | Fraction | int) -> Node:
    return make("*", None, map(_term, terms))


def minus(a: Node | Fraction | int, b: Node | Fraction | int) -> Node:
    return add(a, mul(-1, b))


def power(base: Node, exponent: Fraction | int) -> Node:
    return make("^", exponent, [base])


def compare(term: Node, relation: str) -> Node:
    return make(relation, None, [term])


def all_of(*formulas: Node) -> Node:
    return make("and", None, formulas)


def any_of(*formulas: Node) -> Node:
    return make("or", None, formulas)


ZERO, ONE, PI = number(0), number(1), make("pi")


def _mapped(node: Node, change: Callable[[Node, int], Node | None]) -> Node:
    """`change` sees a subterm and the number of bodies around it, and returns None to go on inside."""
    done: dict[tuple[Node, int], Node] = {}

    def visit(part: Node, depth: int) -> Node:
        if (part, depth) not in done:
            if (new := change(part, depth)) is None:
                args = [
                    visit(arg, depth + (part.op in BINDERS and k == 0)) for k, arg in enumerate(part.args)
                ]
                new = part if tuple(args) == part.args else make(part.op, part.data, args)
            done[part, depth] = new
        return done[part, depth]

    return visit(node, 0)


def replace(node: Node, put: Mapping[Node, Node]) -> Node:
    """All at once. No term of `put` has a loose `bound`."""
    return _mapped(node, lambda part, _: put.get(part))


def bind(body: Node, index: Node) -> Node:
    return _mapped(body, lambda part, depth: make("bound", depth) if part is index else None)


def opened(body: Node, term: Node) -> Node:
    """The body of a sum, product or limit that has no loose `bound`, at `term`."""
    return _mapped(body, lambda part, k: part if part.loose <= k else term if part.op == "bound" else None)


def parts(node: Node, below: Callable[[Node], Iterable[Node]] = lambda part: part.args) -> list[Node]:
    """Every subterm that `below` leads to, inner ones first."""
    found: dict[Node, None] = {}

    def visit(part: Node) -> None:
        if part not in found:
            for arg in below(part):
                visit(arg)
            found[part] = None

    visit(node)
    return list(found)


def needed(node: Node) -> tuple[Node, ...]:
    """The arguments that are defined or true wherever the node is."""
    if node.op in ("or", "undefined"):
        return ()
    return node.args[:1] if node.op == "if" else node.args[node.op in BINDERS :]


def sure(node: Node) -> list[Node]:
    """The subterms that are defined wherever the term is defined, or the formula true."""
    return [part for part in parts(node, needed) if not part.is_formula]


def outside(term: Node) -> Node | None:
    """Where an operation is undefined although its arguments are defined, if anywhere."""
    if term.op in ("log", "lgamma", "zeta"):
        return compare(term.args[0], "<=")
    if term.op == "whole":
        return compare(minus(term.args[0], call("floor", term.args[0])), ">")
    if term.op == "^" and term.data.denominator > 1:
        return compare(term.args[0], "<" if term.data > 0 else "<=")
    return compare(term.args[0], "==") if term.op == "^" and term.data <= 0 else None


def undefined(term: Node, known: Collection[Node] = frozenset()) -> list[Node]:
    """If the term is undefined and those in `known` are defined, then one of these formulas is true.

    For then some needed subterm is undefined whose own needed arguments are defined.
    """
    found, used = [], parts(term, lambda part: () if part in known or part.op in BINDERS else needed(part))
    for part in (part for part in used if part not in known):
        if part.op in BINDERS:
            found.append(call("undefined", part))
        elif part.op == "if":
            test, inner = part.args[0], {*known, *part.args[0].sure}
            for relation, branch in zip((">", "<="), part.args[1:], strict=True):
                found += [all_of(compare(test, relation), one) for one in undefined(branch, inner)]
        elif fault := outside(part):
            found.append(fault)
    return list(dict.fromkeys(found))


def negated(formula: Node) -> Node:
    """True where the formula is false. Where a term is undefined, both may be untrue."""
    if formula.op == "undefined":
        return any_of(compare(formula.args[0], ">="), compare(formula.args[0], "<"))
    args = formula.args if formula.op in SIGNS else map(negated, formula.args)
    return make(OPPOSITE[formula.op], None, args)


def untrue(formula: Node, known: Collection[Node] = frozenset()) -> Node:
    """True exactly where the formula is not, provided that the terms in `known` are defined."""
    if formula.op in ("and", "or"):
        return make(OPPOSITE[formula.op], None, [untrue(member, known) for member in formula.args])
    return any_of(*(undefined(formula.args[0], known) if formula.op in SIGNS else ()), negated(formula))
