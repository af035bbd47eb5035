"""The grammar of formulas, which docs/inequalities.md gives. No text is handed to Python or to SymPy."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from certificates.errors import Malformed, quote
from certificates.notation import AMBIGUOUS_PRODUCT, FUNCTIONS, MOST_NESTING, BadFormula, respell
from certificates.numbers import read_number
from proofs.claims.terms import BINDERS, Condition, Junction, Link, Term, Unknown, enclose, negation

# Any other word of the notation may also be a variable's name.
RESERVED = ("min", "max", "floor", "ceil", "abs", "log", "exp")
_USAGE = {"sum": "sum(term, i, from, to)", "prod": "prod(term, i, from, to)", "limit": "limit(term, n, inf)"}
_ONE = Term("number", value=Fraction(1), text="1")
_CONSTANTS = {"e": Term("exp", (_ONE,), text="e"), "pi": Term("pi", text="pi"), "π": Term("pi", text="π")}
_NUMBER = r"\.?[0-9]"
RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
NAME = r"[^\W\d]\w*"
GREATEST_POWER, _MOST_PARTS = 100, 20_000
Lets = Mapping[str, Term]
T = TypeVar("T")
_TOKEN = re.compile(rf"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME}|[<>=!]=|=>|\S")


class _Token(NamedTuple):
    text: str
    start: int
    end: int


class _Parser:
    def __init__(self, text: str, variables: Collection[str], lets: Lets) -> None:
        self.text, self.variables, self.lets, self.parts = text, variables, lets, 0
        self.tokens = [_Token(m[0], *m.span()) for m in _TOKEN.finditer(text)]
        self.tokens.append(_Token("", len(text), len(text)))
        self.place = self.depth = 0
        self.indices: list[str] = []  # of the sums, products and limits that are open

    @property
    def next(self) -> _Token:
        return self.tokens[self.place]

    def take(self, *texts: str) -> str:
        found = self.next.text if self.next.text in texts else ""
        self.place += bool(found)
        return found

    def expected(self, what: str) -> BadFormula:
        found = quote(self.text[self.next.start : self.next.end]) if self.next.text else "the end"
        juxtaposed = self.place and re.fullmatch(r"[\w.]+|\)", self.tokens[self.place - 1].text)
        hint = "; write * for a product" if juxtaposed and re.match(r"[\w(]", self.next.text) else ""
        return BadFormula(f"expected {what}, but found {found}{hint}", self.next.start + 1)

    def since(self, start: int) -> str:
        return " ".join(self.text[start : self.tokens[self.place - 1].end].split())

    def is_variable(self, name: str) -> bool:
        return name in self.indices or name in self.variables or name in self.lets

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise BadFormula(f"a formula may nest {MOST_NESTING} deep", self.next.start + 1)

    def close(self) -> None:
        if not self.take(")"):
            raise self.expected('")"')

    def inside(self) -> list[tuple[int, _Token]]:
        """The tokens from the bracket that comes next up to its partner, each with its depth."""
        found, depth = [], 0
        for token in self.tokens[self.place :]:
            depth += (token.text == "(") - (token.text == ")")
            if depth <= 0:
                break
            found.append((depth, token))
        return found

    def joined(self, word: str, member: Callable[[], Condition]) -> Condition:
        start, members = self.next.start, [member()]
        while not self.is_variable(word) and self.take(word):
            members.append(member())
        return members[0] if len(members) == 1 else Junction(word, tuple(members), self.since(start))

    def condition(self) -> Condition:
        start, first = self.next.start, self.joined("or", lambda: self.joined("and", self.clause))
        if not self.take("=>"):
            return first
        self.deeper()
        members = negation(first), self.condition()
        self.depth -= 1
        return Junction("or", members, self.since(start))

    def clause(self) -> Condition:
        start, inside = self.next.start, self.inside()
        if any(token.text in RELATIONS for _, token in inside):
            self.deeper()
            self.place += 1
            condition = self.condition()
            self.close()
            self.depth -= 1
            return condition
        links = self.chain()
        return links[0] if len(links) == 1 else Junction("and", tuple(links), self.since(start))

    def chain(self) -> list[Link]:
        links = []
        start, left = self.next.start, self.sum()
        while relation := self.take(*RELATIONS):
            middle, right = self.next.start, self.sum()
            links.append(Link(left, relation, right, self.since(start)))
            start, left = middle, right
        if not links:
            raise self.expected("a comparison such as <=")
        return links

    def sum(self) -> Term:
        start, terms = self.next.start, [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else Term("-", (term,)))
        return terms[0] if len(terms) == 1 else Term("+", tuple(terms), text=self.since(start))

    def follows_number(self) -> bool:
        """Whether a name or a bracket comes straight after a number, as in 2x."""
        text = self.next.text
        word = re.fullmatch(NAME, text) and (text not in ("and", "or") or self.is_variable(text))
        return bool(re.match(_NUMBER, self.tokens[self.place - 1].text) and (word or text == "("))

    def product(self) -> Term:
        start, factors, sign = self.next.start, [self.signed()], ""
        while (implied := self.follows_number()) or self.next.text in ("*", "/"):
            if implied and sign == "/":
                raise BadFormula(AMBIGUOUS_PRODUCT, self.next.start + 1)
            sign = self.take("*", "/")
            factor = self.signed()
            factors.append(Term("/", (factor,)) if sign == "/" else factor)
        return factors[0] if len(factors) == 1 else Term("*", tuple(factors), text=self.since(start))

    def signed(self) -> Term:
        start = self.next.start
        self.deeper()
        if sign := self.take("+", "-"):
            term = self.signed()
            term = term if sign == "+" else Term("-", (term,), text=self.since(start))
        else:
            term = self.atom()
            if self.take("^"):
                term = _power(term, self.signed(), self.since(start))
        self.depth -= 1
        return term

    def number(self) -> Term:
        text, start, _ = self.next
        if mark := re.search("[eE][0-9]*", text):
            # The name that starts at the exponent may run on past the number, as in 2e1x.
            word = re.split(r"\W", self.text[start + mark.start() :])[0]
            for name in filter(self.is_variable, (word, mark[0])):
                reason = f"{text} is ambiguous, since {name} is a variable; write * for a product, or 10^"
                raise BadFormula(reason, start + 1)
        self.place += 1
        try:
            value = read_number(re.sub(r"^0+(?=[0-9])", "", "0" + text))
        except Malformed:
            raise BadFormula("this number has too many digits", start + 1) from None
        return Term("number", value=value, text=text)

    def atom(self) -> Term:
        text, start, _ = self.next
        if self.take("("):
            term = self.sum()
            self.close()
            return term
        if re.match(_NUMBER, text):
            return self.number()
        if not re.fullmatch(NAME, text):
            raise self.expected("a number, a variable or a bracket")
        self.place += 1
        if text in FUNCTIONS and (self.next.text == "(" or not self.is_variable(text)):
            if self.next.text != "(":
                raise self.expected(f'"(" after {text}')
            return self.binder(text, start) if text in BINDERS else self.call(text, start)
        if text in self.indices:
            level = max(k for k, name in enumerate(self.indices) if name == text)
            return Term("index", value=Fraction(level), text=text)
        if text in self.variables:
            return Term("variable", name=text, text=text)
        if text in self.lets:
            self.parts += len(list(self.lets[text].parts()))
            if self.parts > _MOST_PARTS:
                raise BadFormula(f"written out, this has more than {_MOST_PARTS:,} parts", start + 1)
            return replace(self.lets[text], text=text)
        if text in _CONSTANTS:
            return _CONSTANTS[text]
        if self.next.text == "(":
            raise BadFormula(f"{quote(text)} is not one of the functions {', '.join(FUNCTIONS)}", start + 1)
        if text == "inf":
            raise BadFormula("inf may stand only as the place of a limit or the end of a sum", start + 1)
        known = f"the variables are {', '.join(self.variables)}" if self.variables else "none is declared"
        raise BadFormula(f"there is no variable {quote(text)}; {known}", start + 1)

    def call(self, name: str, start: int) -> Term:
        self.take("(")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.close()
        if name in ("min", "max"):
            fits, wanted = len(arguments) > 1, "two or more arguments"
        elif name == "binomial":
            fits, wanted = len(arguments) == 2, "two arguments"
        else:
            fits, wanted = len(arguments) == 1, "one argument"
        if not fits:
            raise BadFormula(f"{name} takes {wanted}", start + 1)
        return Term("log" if name == "ln" else name, tuple(arguments), text=self.since(start))

    def infinity(self) -> Term | None:
        signs = int(self.next.text in ("+", "-"))
        if self.tokens[self.place + signs].text != "inf" or self.is_variable("inf"):
            return None
        sign = self.take("+", "-")
        self.place += 1
        return Term("inf", value=Fraction(-1 if sign == "-" else 1), text=f"{sign}inf")

    def binder(self, name: str, start: int) -> Term:
        """The index is named after the body that uses it, so look ahead."""
        inside = self.inside()
        commas = [k for k, (depth, token) in enumerate(inside) if depth == 1 and token.text == ","]
        if len(commas) != _USAGE[name].count(","):
            raise BadFormula(f"write {_USAGE[name]}", start + 1)
        index = inside[commas[0] + 1][1]
        if commas[1] != commas[0] + 2 or not is_name(index.text):
            raise BadFormula(f"expected one name here, as in {_USAGE[name]}", index.start + 1)
        self.take("(")
        self.indices.append(index.text)
        arguments = [self.sum()]
        self.indices.pop()
        for place in range(len(commas)):
            if not self.take(","):
                raise self.expected('","')
            if place == 0:
                self.place += 1
            else:
                arguments.append((self.infinity() if place == len(commas) - 1 else None) or self.sum())
        self.close()
        level, text, end = Fraction(len(self.indices)), self.since(start), arguments[-1]
        if name == "limit" or end.op != "inf":
            return Term(name, tuple(arguments), level, text=text)
        if end.value < 0:
            raise BadFormula(f"a {name} cannot end at -inf", start + 1)
        # An endless sum is the limit of its partial sums. The level -1 is no other index's.
        arguments[-1] = Term("index", value=Fraction(-1), text="inf")
        return Term("limit", (Term(name, tuple(arguments), level, text=text), end), Fraction(-1), text=text)

    def finish(self) -> None:
        if self.next.text:
            raise self.expected("an operator or the end")


def _power(base: Term, exponent: Term, text: str) -> Term:
    if base is _CONSTANTS["e"]:
        return Term("exp", (exponent,), text=text)
    try:
        low, high = enclose(exponent, {})
        if low == high and low.denominator == 1 and abs(low) <= GREATEST_POWER:
            return Term("^", (base,), low, text=text)
    except (KeyError, Unknown):
        pass
    return Term("power", (base, exponent), text=text)


def _parsed(text: str, variables: Collection[str], lets: Lets, rule: Callable[[_Parser], T]) -> T:
    plain = respell(text, [*variables, *lets])
    try:
        parser = _Parser(plain, variables, lets)
        found = rule(parser)
        parser.finish()
    except BadFormula as error:
        # The column is of the text as it was typed.
        blocks = difflib.SequenceMatcher(None, plain, text).get_matching_blocks()
        here, there, _ = max((one for one in blocks if one.a < error.column), default=(0, 0, 0))
        raise BadFormula(error.reason, min(error.column - here + there, len(text) + 1)) from None
    return found


def parse_condition(text: str, variables: Collection[str], lets: Mapping[str, Term] = {}) -> Condition:
    """Chains with `and`, `or` and `=>` between them. Raises `BadFormula`."""
    return _parsed(text, variables, lets, _Parser.condition)


def parse_term(text: str, variables: Collection[str], lets: Mapping[str, Term] = {}) -> Term:
    return _parsed(text, variables, lets, _Parser.sum)


def is_name(text: str) -> bool:
    """A superscript counts as a letter in a pattern, and x² must not pass for a name."""
    return bool(re.fullmatch(NAME, text)) and text.isidentifier() and text not in RESERVED


def warnings_on(text: str) -> list[str]:
    """Where a reader of a paper may expect another meaning than ours."""
    found = re.finditer(rf"(?:\^|\*\*)\s*[-+−]?\s*[0-9.]+(?![eE][-+]?[0-9])(?=\(|{NAME})(?:{NAME})?", text)
    return [f"In {quote(one[0])} only the number is the exponent; bracket a longer one." for one in found]
