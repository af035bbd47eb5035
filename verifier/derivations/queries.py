"""Confirm that an SMT-LIB text asserts given formulas, and nothing more.

The text is read beside the formulas, and each name in it must stand for one thing only: a variable, a defined
function, application at one sort, or one pattern of function literal. Then any model of the formulas gives
each name a value, and so is a model of the text. If the text has none, neither have the formulas.
"""

import re
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from verifier.derivations.logic import BINDERS, Node, Sort, moved, require
from verifier.errors import Rejected

_OWN_NAME = re.compile(r"[A-Za-z]+_\d+")  # no theory has such a name
_LOGICS = (["set-logic", "QF_NRA"], ["set-logic", "AUFNIRA"])  # in others, symbols may mean something else
_MISMATCH = "its query is not the step's"


def _parse(query: str) -> list[Any]:
    """With no comment, string or quoted symbol allowed, a solver cannot read the text in another way."""
    require(re.fullmatch(r"[-A-Za-z0-9_.+*/<=>() \r\n]*", query), "its query has a character that none needs")
    stack: list[list[Any]] = [[]]
    for token in re.findall(r"[()]|[^()\s]+", query):
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(token)
    (commands,) = stack
    return commands


def _value(text: Any, sort: Sort) -> Fraction:
    match text:
        case ["-", rest]:
            return -_value(rest, sort)
        case ["/", above, below] if sort == "Real":
            return _value(above, sort) / _value(below, sort)
        case str() if re.fullmatch(r"\d+\.0" if sort == "Real" else r"\d+", text):
            return Fraction(text)
    raise Rejected(_MISMATCH)


@cache
def _pattern(term: Node, depth: int) -> tuple[Hashable, tuple[Node, ...]]:
    """A binder as a pattern with holes, and what fills them: its largest parts that it binds nothing in."""
    if depth and all(k >= depth for k, _ in term.indices):
        return term.sort, (moved(term, -depth),)
    inner = [_pattern(arg, depth + (term.op in BINDERS)) for arg in term.args]
    return (term.op, term.data, tuple(pattern for pattern, _ in inner)), sum(
        (parts for _, parts in inner), ()
    )


class _Reading:
    def __init__(self) -> None:
        self.declared: dict[str, list[Any]] = {}  # the sorts of the parameters, then of the result
        self.defined: dict[str, tuple[Any, Any]] = {}  # the sort and the body
        self.meanings: dict[Hashable, Hashable] = {}
        self.confirmed: set[tuple[Node, str]] = set()

    def stands_for(self, name: Hashable, meaning: Hashable) -> None:
        require(self.meanings.setdefault(name, meaning) == meaning, f"{_MISMATCH}: {name} has two meanings")

    def sort(self, sort: Sort, text: str) -> None:
        require(text == sort if isinstance(sort, str) else _OWN_NAME.fullmatch(text), _MISMATCH)
        self.stands_for(("sort", text), sort)

    def term(self, term: Node, text: Any, bound: tuple[str, ...]) -> None:
        op, args, bound = term.op, term.args, bound if term.indices else ()
        if isinstance(text, str) and text in self.defined:
            require(not term.indices, _MISMATCH)
            if (term, text) not in self.confirmed:
                self.sort(term.sort, self.defined[text][0])  # Z3 converts between sorts unasked
                self.term(term, self.defined[text][1], ())
                self.confirmed.add((term, text))
        elif op == "number":
            require(_value(text, term.sort) == term.data[0], _MISMATCH)
        elif op == "bound":
            require(text == bound[term.data[0]], _MISMATCH)
        elif op in ("forall", "exists"):
            head, [[name, sort]], body = text
            require(head == op and name == f"x.{len(bound)}", _MISMATCH)
            self.sort(term.data, sort)
            self.term(args[0], body, (name, *bound))
        elif op in ("and", "or") and len(args) == 1:
            self.term(args[0], text, bound)
        else:
            head, *rest = [text] if isinstance(text, str) else text
            if op in ("variable", "call", "apply", "lambda", "choose"):
                meaning, args = _pattern(term, 0) if op in BINDERS else ((op, term.data), args)
                self.stands_for(head, meaning)
                for part, sort in zip([*args, term], self.declared[head], strict=True):
                    self.sort(part.sort, sort)
            else:
                require(head == (op if args else {"and": "true", "or": "false"}[op]), _MISMATCH)
            for part, its_text in zip(args, rest, strict=True):
                self.term(part, its_text, bound)

    def assertions(self, commands: list[Any]) -> list[Any]:
        require(commands[0] in _LOGICS and commands[-1] == ["check-sat"], _MISMATCH)
        found = []
        for command in commands[1:-1]:
            match command:
                case ["declare-sort", name, "0"] if _OWN_NAME.fullmatch(name):
                    pass
                case ["declare-fun", name, [*sorts], sort] if (
                    _OWN_NAME.fullmatch(name) and name not in self.declared
                ):
                    self.declared[name] = [*sorts, sort]
                case ["define-fun", name, [], sort, body] if (
                    re.fullmatch(r"t\.\d+", name) and name not in self.defined
                ):
                    self.defined[name] = sort, body
                case ["assert", formula]:
                    found.append(formula)
                case _:
                    raise Rejected("its query has a command that none needs")
        return found


def confirm(query: str, formulas: Sequence[Node]) -> None:
    reading = _Reading()
    try:
        for formula, text in zip(formulas, reading.assertions(_parse(query)), strict=True):
            reading.term(formula, text, ())
    except (ValueError, TypeError, LookupError, ZeroDivisionError):  # a part is missing, or of another shape
        raise Rejected(_MISMATCH) from None
