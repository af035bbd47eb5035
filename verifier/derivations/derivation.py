"""Read a derivation line by line, and work out what each step proves.

A line can refer only to lines above it, so no proof and no definition is circular. A definition is a closed
term of the right sort, and a recursion sees only its own previous values, so each one is conservative.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from verifier.derivations.logic import (
    BINDERS,
    Function,
    Node,
    Sort,
    applied,
    expanded,
    instance,
    moved,
    node,
    number,
    replaced,
    require,
)
from verifier.derivations.printing import Printer
from verifier.derivations.queries import confirm
from verifier.errors import Rejected

FORMAT = "schedcert-derivation/1"
T = TypeVar("T")


class Family(tuple[Function, ...]):
    """The functions that one line defines."""


class Sequent(NamedTuple):
    """For all values of the variables, if everything supposed holds, so does the formula."""

    formula: Node
    supposed: frozenset[Node]


@dataclass
class Checked:
    """What a derivation establishes, provided that each of its queries is unsatisfiable."""

    id: str = ""
    steps: int = 0
    queries: dict[str, str] = field(default_factory=dict)  # the text of each, by file name
    assumes: list[str] = field(default_factory=list)
    # The assumptions and the statement, as this checker reads them.
    says: list[str] = field(default_factory=list)
    definitions: list[str] = field(default_factory=list)


_KINDS: dict[type, str] = {Node: "term", Family: "definition", Sequent: "step"}


def _sort(value: Any) -> Sort:
    if isinstance(value, list):
        domain, result = value
        return _sort(domain), _sort(result)
    require(value in ("Int", "Real", "Bool"), "that is not a sort")
    return str(value)


def _curried(parameters: tuple[Sort, ...], result: Sort) -> Sort:
    return (parameters[0], _curried(parameters[1:], result)) if parameters else result


def _is(op: str, *args: Node) -> Node:
    return node(op, None, *args)


def _same(left: Node, right: Node) -> Node:
    """Equality; for functions, at every argument."""
    if isinstance(left.sort, str):
        return _is("=", left, right)
    x = node("bound", (0, left.sort[0]))
    return node("forall", x.sort, _same(applied(moved(left, 1), x), applied(moved(right, 1), x)))


def _unfolded(call: Node) -> Node:
    require(call.op == "call" and call.data.kind == "recursion", "only a recursion unfolds")
    *fixed, k = call.args
    base, step = map(expanded, call.data.parts)
    earlier = [node("call", member, *call.args) for member in call.data.family]
    following = node("call", call.data, *fixed, _is("+", k, number(1)))
    start = _is("=>", _is("<=", k, number(0)), _same(call, applied(base, *fixed)))
    return _is(
        "and",
        start,
        _is("=>", _is("<=", number(0), k), _same(following, applied(step, *call.args, *earlier))),
    )


def _from_zero(body: Node) -> Node:
    return node("forall", "Int", _is("=>", _is("<=", number(0), node("bound", (0, "Int"))), body))


def _infer(rule: str, claim: Node, premises: list[Sequent], terms: list[Node]) -> Sequent:
    """What a rule concludes. Only `suppose`, `discharge` and `exhibit` take a part of it from `claim`."""
    supposed = frozenset[Node]().union(*(premise.supposed for premise in premises))
    match rule, [premise.formula for premise in premises], terms:
        case "suppose", [], []:
            return Sequent(claim, frozenset([claim]))
        case "discharge", [known], [] if claim.op == "=>":
            return Sequent(_is("=>", claim.args[0], known), supposed - {claim.args[0]})
        case "modus_ponens", [Node(op="=>", args=(condition, consequence)), known], [] if known is condition:
            return Sequent(consequence, supposed)
        case "instantiate", [known], _:
            for term in terms:
                require(known.op == "forall", "only a ∀ has instances")
                known = instance(known, term)
            return Sequent(known, supposed)
        case "substitute", [known], _:
            pairs = tuple(zip(terms[::2], terms[1::2], strict=True))
            fit = all(old.op == "variable" and old.sort == new.sort for old, new in pairs)
            require(fit, "only a variable can be replaced, and by a term of its sort")
            return Sequent(replaced(known, pairs), frozenset(replaced(each, pairs) for each in supposed))
        case "generalise", [known], [Node(op="variable") as x]:
            require(all(x.data not in each.variables for each in supposed), "its variable is not arbitrary")
            return Sequent(
                node("forall", x.sort, replaced(known, ((x, node("bound", (0, x.sort))),))), supposed
            )
        case "obtain", [Node(op="exists") as known], []:
            return Sequent(instance(known, node("choose", known.data, *known.args)), supposed)
        case "exhibit", [known], [example] if claim.op == "exists" and instance(claim, example) is known:
            return Sequent(claim, supposed)
        case "induction", [base, step], [holds] if base is applied(holds, number(0)):
            k = node("bound", (0, "Int"))
            wanted = _from_zero(_is("=>", applied(holds, k), applied(holds, _is("+", k, number(1)))))
            require(step is wanted, "its second premise is not the induction step")
            return Sequent(_from_zero(applied(holds, k)), supposed)
        case "invert", [], [Node(op="call", args=(x,)) as inverse] if inverse.data.kind == "reciprocal":
            zero, one = number(0, "Real"), number(1, "Real")
            cases = _is("=", x, zero), _is("=", inverse, zero), _is("=", _is("*", x, inverse), one)
            return Sequent(_is("ite", *cases), supposed)
        case "unfold", [], [call]:
            return Sequent(_unfolded(call), supposed)
    raise Rejected(f"the rule {rule} does not apply to these premises")


class _Reader:
    def __init__(self, read_query: Callable[[str], str]) -> None:
        self.read_query, self.result = read_query, Checked()
        self.entries: dict[int, object] = {}
        self.assumed: set[Node] = set()
        self.assumptions: list[tuple[str, Node]] = []  # as they are stated

    def earlier(self, kind: type[T], number: Any) -> T:
        entry = self.entries.get(number)
        if not isinstance(entry, kind):
            raise Rejected(f"it refers to {number}, which is not a {_KINDS[kind]} above it")
        return entry

    def closed(self, number: Any, sort: Sort | None = None, *, variables: bool = True) -> Node:
        term = self.earlier(Node, number)
        require(not term.indices, "a bound variable stands outside its binder")
        require(variables or not term.variables, "it depends on a variable that is not a parameter")
        require(sort in (None, term.sort), f"the term {number} has the wrong sort")
        return term

    def term(self, op: str, data: Any, args: list[Any]) -> Node:
        if op == "variable":
            data = (str(data[0]), int(data[1])), _sort(data[2])
        elif op == "number":
            require(re.fullmatch(r"-?\d+(/\d+)?", data[0]), "that is not a number")
            data = Fraction(data[0]), _sort(data[1])
        elif op == "bound":
            require(type(data[0]) is int and 0 <= data[0] < 10**6, "that is not an index")
            data = data[0], _sort(data[1])
        elif op == "call":
            data = self.earlier(Family, data[0])[data[1]]
        else:
            data = _sort(data) if op in BINDERS else None
        return node(op, data, *(self.earlier(Node, arg) for arg in args))

    def functions(self, kind: str, parameters: list[Any], members: list[Any]) -> Family:
        slots = tuple(map(_sort, parameters))
        family = Family(Function(str(name), slots, _sort(sort), kind) for name, sort, _ in members)
        values = tuple(member.sort for member in family)
        require(kind != "recursion" or slots[-1] == "Int", "a recursion counts its steps in integers")
        require(kind != "reciprocal" or slots == values == ("Real",), "a reciprocal is of a real")
        takes = {
            "abbreviation": [slots],
            "recursion": [slots[:-1], slots + values],
            "reciprocal": [],
            "undefined": [],
        }
        for member, (_, _, parts) in zip(family, members, strict=True):
            sorts = [_curried(each, member.sort) for each in takes[kind]]
            member.parts = tuple(
                self.closed(*pair, variables=False) for pair in zip(parts, sorts, strict=True)
            )
            member.family = family
        return family

    def step(self, rule: str, formula: Any, premises: list[Any], terms: list[Any], query: Any) -> Sequent:
        claim, known = self.closed(formula, "Bool"), [self.earlier(Sequent, each) for each in premises]
        self.result.steps += 1
        if rule == "assume":
            require(claim in self.assumed, "it assumes what no assumption above it says")
            return Sequent(claim, frozenset())
        if rule == "solve":
            require(re.fullmatch(r"[0-9a-f]+\.smt2", query), "that is not the name of a query")
            if query not in self.result.queries:
                self.result.queries[query] = self.read_query(query)
            confirm(self.result.queries[query], [*(each.formula for each in known), _is("not", claim)])
            return Sequent(claim, frozenset[Node]().union(*(each.supposed for each in known)))
        concluded = _infer(rule, claim, known, [self.closed(term) for term in terms])
        require(concluded.formula is claim, f"its formula is not what the rule {rule} gives")
        return concluded

    def entry(self, kind: str, *rest: Any) -> object:
        if kind == "assumption":
            name, formula = rest[0], self.closed(rest[1], "Bool", variables=False)
            self.assumed.add(expanded(formula))
            self.result.assumes.append(str(name))
            self.assumptions.append((str(name), formula))
            return formula
        methods: dict[str, Callable[..., object]] = {
            "term": self.term,
            "define": self.functions,
            "step": self.step,
        }
        return methods[kind](*rest)

    def conclude(self, formula: Any, step: Any) -> None:
        statement, proved = self.closed(formula, "Bool"), self.earlier(Sequent, step)
        require(proved.formula is expanded(statement), "the last step does not prove the statement")
        require(not proved.supposed, "the last step still supposes something")
        printer = Printer()
        self.result.says = printer.statement(statement, self.assumptions)
        self.result.definitions = printer.definitions([statement, *(fact for _, fact in self.assumptions)])


def check_derivation(lines: list[str], read_query: Callable[[str], str]) -> Checked:
    """Raises `Rejected`, naming the line. `read_query` gives a query's text by its file name."""
    reader, place = _Reader(read_query), 1
    try:
        require(json.loads(lines[0]) == {"format": FORMAT}, f'the format is not "{FORMAT}"')
        for line in lines[1:-1]:
            place += 1
            label, *entry = json.loads(line)
            require(type(label) is int and label not in reader.entries, "its number is not a new one")
            reader.entries[label] = reader.entry(*entry)
        place, last = len(lines), json.loads(lines[-1])
        require(isinstance(last, dict) and "statement" in last, "the last line is not a statement")
        reader.conclude(last["statement"], last["step"])
        reader.result.id = str(last["id"])
    except Rejected as error:
        raise Rejected(f"line {place}: {error.reason}") from None
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        raise Rejected(f"line {place}: it is not in the format") from None
    return reader.result
