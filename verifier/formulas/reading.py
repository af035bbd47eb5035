"""From a claim's text to its terms, by the notation of docs/inequalities.md."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from certificates.errors import Malformed, pointer, printable, quote
from certificates.notation import MOST_NESTING, BadFormula, respell
from certificates.shapes import choice, expect, read_object
from verifier.errors import Undecided
from verifier.formulas import terms as t
from verifier.formulas.goals import members
from verifier.formulas.slope import linear_rate
from verifier.formulas.terms import Node, Refused, add, call, minus, mul, need, power

MOST_VARIABLES = 100
RESERVED = ("min", "max", "floor", "ceil", "abs", "log", "exp")
_NAME = re.compile(r"[^\W\d](?:_\{\w+\}|\w)*")
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:([eE])([+-]?)([0-9]+))?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{_NAME.pattern}|[<>=!]=|=>|\S")
Read = tuple[Node, str]  # a term or formula, and its text with every bracket

_exp, _log, _lgamma = partial(call, "exp"), partial(call, "log"), partial(call, "lgamma")
_floor, _whole, _max = partial(call, "floor"), partial(call, "whole"), partial(call, "max")
E = _exp(t.ONE)


def _raised(a: Node, b: Node) -> Node:
    """Defined if a > 0; or a < 0 and b is whole; or a = 0 and b > 0."""
    if a is E:
        return _exp(b)
    if b.op == "number":
        return power(a, b.data)
    if a.op == "number" and a.data > 0:
        return _exp(mul(b, _log(a)))
    sign = minus(1, mul(2, minus(b, mul(2, _floor(mul(Fraction(1, 2), b))))))
    negative = mul(_exp(mul(_whole(b), _log(mul(-1, a)))), sign)
    return call("if", a, _exp(mul(b, _log(a))), call("if", mul(-1, a), negative, mul(0, _log(b))))


def _binomial(n: Node, k: Node) -> Node:
    n, k = _whole(n), _whole(k)
    top, left, right = add(n, 1), add(k, 1), add(minus(n, k), 1)
    value, zero = _exp(minus(minus(_lgamma(top), _lgamma(left)), _lgamma(right))), mul(0, _lgamma(top))
    return call("if", left, call("if", right, value, zero), zero)


# Each function's number of arguments, which is None for any, and its meaning.
_FUNCTIONS: dict[str, tuple[int | None, Callable[..., Node]]] = {
    "max": (None, lambda *args: reduce(_max, args)),
    "min": (None, lambda *args: mul(-1, reduce(_max, [mul(-1, a) for a in args]))),
    "abs": (1, lambda a: _max(a, mul(-1, a))),
    "floor": (1, _floor),
    "ceil": (1, lambda a: mul(-1, _floor(mul(-1, a)))),
    "sqrt": (1, lambda a: power(a, Fraction(1, 2))),
    "exp": (1, _exp),
    "log": (1, _log),
    "ln": (1, _log),
    "log2": (1, lambda a: mul(_log(a), power(_log(t.number(2)), -1))),
    "log10": (1, lambda a: mul(_log(a), power(_log(t.number(10)), -1))),
    "factorial": (1, lambda n: _exp(_lgamma(add(_whole(n), 1)))),
    "binomial": (2, _binomial),
}


def _need_name(name: str) -> None:
    need(_NAME.fullmatch(name) and name not in RESERVED, f"{quote(name)} cannot be a name")


class Parser:
    """Recursive descent. An index is a variable whose name no text can spell, until its body is complete."""

    def __init__(self, text: str, scope: Mapping[str, Node], lgamma: bool = False) -> None:
        self.tokens, self.place, self.depth = [*(m[0] for m in _TOKEN.finditer(text)), ""], 0, 0
        self.scope, self.functions = dict(scope), _FUNCTIONS | ({"lgamma": (1, _lgamma)} if lgamma else {})
        # The terms that stood where only an integer may, each with the scope of the body around it.
        self.counted: list[tuple[Node, dict[str, Node]]] = []
        self.floored: set[Node] = set()  # the variables under a floor or ceil
        self.notes: list[str] = []

    def take(self, *options: str) -> str:
        token = self.tokens[self.place]
        self.place += token in options
        return token if token in options else ""

    def want(self, found: object, what: str) -> None:
        token = self.tokens[self.place]
        need(found, f"expected {what}, but found {quote(token) if token else 'the end'}")

    def ahead(self) -> Iterator[tuple[int, int]]:
        """The places up to the bracket that closes here, each with its depth."""
        depth = 0
        for place in range(self.place, len(self.tokens) - 1):
            if (depth := depth + (self.tokens[place] == "(") - (self.tokens[place] == ")")) < 0:
                return
            yield place, depth

    def nested(self, part: Callable[[], Read], closed: bool = False) -> Read:
        self.depth += 1
        need(self.depth <= MOST_NESTING, f"a formula may nest {MOST_NESTING} deep")
        found = part()
        self.depth -= 1
        self.want(not closed or self.take(")"), '")"')
        return found

    def read(self, is_condition: bool) -> Read:
        found = self.condition() if is_condition else self.sum()
        self.want(self.place == len(self.tokens) - 1, "an operator or the end")
        return found

    def joined(self, op: str, part: Callable[[], Read]) -> list[Read]:
        found = [part()]
        while self.take(op):
            found.append(part())
        return found

    def connected(self, op: str, found: list[Read]) -> Read:
        nodes, texts = zip(*found, strict=True)
        return found[0] if len(found) == 1 else (call(op, *nodes), f"({f' {op} '.join(texts)})")

    def condition(self) -> Read:
        a, left = self.connected(
            "or", self.joined("or", lambda: self.connected("and", self.joined("and", self.clause)))
        )
        if not self.take("=>"):
            return a, left
        b, right = self.nested(self.condition)
        return t.any_of(t.negated(a), b), f"({left} => {right})"

    def clause(self) -> Read:
        if self.take("("):
            if any(self.tokens[place] in t.SIGNS for place, _ in self.ahead()):
                return self.nested(self.condition, closed=True)
            self.place -= 1
        (a, left), links = self.sum(), []
        while relation := self.take(*t.SIGNS):
            b, right = self.sum()
            links.append((t.compare(minus(a, b), relation), f"{left} {relation} {right}"))
            a, left = b, right
        self.want(links, "a comparison")
        return self.connected("and", links)

    def sum(self) -> Read:
        a, left = self.product()
        while op := self.take("+", "-"):
            b, right = self.product()
            a, left = add(a, b) if op == "+" else minus(a, b), f"({left} {op} {right})"
        return a, left

    def product(self) -> Read:
        (a, left), op = self.signed(), ""
        while True:
            before, after = self.tokens[self.place - 1 : self.place + 1]
            if (
                _NUMBER.fullmatch(before)
                and after not in ("and", "or")
                and (after == "(" or _NAME.match(after))
            ):
                need(op != "/", "a product without * is ambiguous after /; write 1/(2x) or (1/2)*x")
                op = "*"
            elif not (op := self.take("*", "/")):
                return a, left
            b, right = self.signed()
            a, left = mul(a, b if op == "*" else power(b, -1)), f"({left} {op} {right})"

    def signed(self) -> Read:
        if op := self.take("+", "-"):
            a, text = self.nested(self.signed)
            return (a, text) if op == "+" else (mul(-1, a), f"(-{text})")
        a, left = self.atom()
        if not self.take("^"):
            return a, left
        b, right = self.nested(self.signed)
        if a.op == "number" and a.data < 0:
            self.counted.append((b, self.scope))
        return _raised(a, b), f"({left}^{right})"

    def atom(self) -> Read:
        if self.take("("):
            return self.nested(self.sum, closed=True)
        if token := self.take(*self.scope):
            return self.scope[token], token
        if token := self.take("e", "pi", "π"):
            return E if token == "e" else t.PI, token
        if token := self.take(*self.functions, *t.BINDERS):
            self.want(self.take("("), '"("')
            node, text = self.nested(
                partial(self.binder if token in t.BINDERS else self.applied, token), True
            )
            return node, f"{token}({text})"
        self.want(match := _NUMBER.fullmatch(self.tokens[self.place]), "a number, a known name or a bracket")
        token, (letter, sign, digits) = self.take(self.tokens[self.place]), match.groups("") if match else ()
        need(len(token) <= 1000 and int(digits or 0) <= 1000, "a number has too many digits")
        clash = (
            letter in self.scope
            if sign
            else digits and any(n.startswith(letter + digits) for n in self.scope)
        )
        need(
            not clash, f"{token} is ambiguous, since a name begins like its exponent; write a product with *"
        )
        return t.number(Fraction(token)), token

    def applied(self, name: str) -> Read:
        count, meaning = self.functions[name]
        args, texts = zip(*self.joined(",", self.sum), strict=True)
        need(count in (None, len(args)), f"{name} takes {count} argument{'s' * (count != 1)}")
        if name in ("floor", "ceil"):
            self.floored |= args[0].variables
        if name in ("factorial", "binomial"):
            self.counted += [(arg, self.scope) for arg in args]
        if name == "log":
            self.notes.append("log is taken as the natural logarithm.")
        return meaning(*args), ", ".join(texts)

    def end(self, *endless: str) -> tuple[Node | None, str]:
        """None is one of the `endless` spellings of infinity."""
        self.want(self.take(","), '","')
        for text in endless * ("inf" not in self.scope):
            if "".join(self.tokens[self.place : (after := self.place + 1 + (text != "inf"))]) == text:
                self.place = after
                return None, text
        return self.sum()

    def needs_integers(self, x: Node, scope: dict[str, Node]) -> bool:
        """Whether the limit in x, whose body has this scope, is over the integers.

        Under a floor, x can behave otherwise between them. Then a term that is always evaluated, and is
        linear in x, must rule that out. `factorial(x - x)` does not, nor does the body of an empty sum.
        """
        if x not in self.floored:
            return any(x in term.variables for term, _ in self.counted)
        sure = [term for term, around in self.counted if around is scope]
        rates = [linear_rate(term, x) for term in sure]
        return any(rate.op == "number" and rate.data for rate in rates if rate)

    def binder(self, op: str) -> Read:
        name = next(
            (self.tokens[k + 1] for k, depth in self.ahead() if not depth and self.tokens[k] == ","), ""
        )
        _need_name(name)
        outer, whole = self.scope, t.variable("integer", f"#{self.place}")
        index = t.variable("real", whole.data) if op == "limit" else whole
        self.scope = inner = outer | {name: index}
        body, text = self.sum()
        self.scope = outer
        self.want(self.take(",") and self.take(name), "the index")
        if op == "limit":
            place, shown = self.end("inf", "+inf", "-inf")
            path = "both" if place else shown.lstrip("+")
            if not place and self.needs_integers(index, inner):
                body, index, path = t.replace(body, {index: whole}), whole, f"whole {path}"
                self.notes.append(f"The limit in {name} is taken over the integers.")
            return call(op, t.bind(body, index), place or t.ZERO, data=path), f"{text}, {name}, {shown}"
        self.want(self.take(","), '","')
        (first, begun), (last, shown) = self.sum(), self.end("inf", "+inf")
        self.counted += [(end, outer) for end in (first, last) if end]
        node = call(op, t.bind(body, index), _whole(first), _whole(last or whole))
        node = node if last else call("limit", t.bind(node, whole), t.ZERO, data="whole inf")
        return node, f"{text}, {name}, {begun}, {shown}"


@dataclass(frozen=True)
class Claim:
    """`assume` and `show` are cut at each outer `and`. `says` tells how the texts were read."""

    variables: dict[str, Node]
    assume: list[Node]
    show: list[Node]
    says: list[str]


@contextmanager
def reading(at: str) -> Iterator[None]:
    """What cannot be made into a term makes the file malformed."""
    try:
        yield
    except (Refused, Undecided, BadFormula) as error:
        raise Malformed(error.args[0], at) from None


def read_claim(claim: Any) -> Claim:
    read_object(claim, "/claim", ["show"], ["variables", "let", "assume"])
    declared, lets = (
        expect(claim.get(key, {}), dict, "an object", f"/claim/{key}") for key in ("variables", "let")
    )
    scope: dict[str, Node] = {}
    says, notes = [], []

    def read(text: Any, at: str, title: str, is_condition: bool = True) -> Node:
        with reading(at):
            plain = respell(expect(text, str, "a string", at), scope)
            node, shown = (parser := Parser(plain, scope)).read(is_condition)
        says.append(f"{title} {shown}")
        if "".join(plain.split()) != "".join(text.split()):
            notes.append(f'"{printable(text)}" is respelt as "{plain}".')
        notes.extend(parser.notes)
        return node

    for name in declared:
        with reading(pointer("/claim/variables", name)):
            _need_name(name)
            need(len(scope) < MOST_VARIABLES, f"a claim may have {MOST_VARIABLES} variables")
        scope[name] = t.variable(choice(declared, "/claim/variables", name, t.SORTS), name)
    variables = dict(scope)
    if variables:
        says.append("for " + ", ".join(f"{one.op} {name}" for name, one in variables.items()))
    for name, text in lets.items():
        with reading(at := pointer("/claim/let", name)):
            _need_name(name)
            need(name not in scope, f"{quote(name)} is a variable already")
        scope[name] = read(text, at, f"let {name} =", is_condition=False)
    texts = enumerate(expect(claim.get("assume", []), list, "a list", "/claim/assume"))
    assume = [part for k, text in texts for part in members(read(text, f"/claim/assume/{k}", "assume"))]
    show = list(members(read(claim["show"], "/claim/show", "show")))
    return Claim(variables, assume, show, [*says, *dict.fromkeys(notes)])
