"""The grammar of formulas. No text is ever handed to Python or to SymPy.

chain   = sum (relation sum)+
sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | variable | function "(" sum ("," sum)* ")" | "(" sum ")"
"""

import re
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from certificates.errors import Malformed, quote
from certificates.numbers import read_number
from proofs.claims.terms import Link, Term, Unknown, enclose

FUNCTIONS = ("min", "max", "floor", "ceil", "abs", "log", "exp")
RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
NAME = r"[^\W\d]\w*"
MOST_NESTING, MOST_CHARACTERS, GREATEST_POWER = 40, 10_000, 100
# What a formula copied from a PDF has.
_SPELLINGS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!=", "=": "==", "**": "^"}
_SPELLINGS |= dict.fromkeys("·⋅×", "*") | dict.fromkeys("−–", "-")
_TOKEN = re.compile(rf"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME}|\*\*|[<>=!]=|\S")


class BadFormula(Exception):
    def __init__(self, reason: str, column: int) -> None:
        super().__init__(reason, column)
        self.reason, self.column = reason, column


class _Token(NamedTuple):
    text: str
    start: int
    end: int


class _Parser:
    def __init__(self, text: str, variables: Collection[str]) -> None:
        if len(text) > MOST_CHARACTERS:
            raise BadFormula(f"a formula may have {MOST_CHARACTERS:,} characters", MOST_CHARACTERS + 1)
        self.text, self.variables = text, variables
        self.tokens = [_Token(_SPELLINGS.get(m[0], m[0]), *m.span()) for m in _TOKEN.finditer(text)]
        self.tokens.append(_Token("", len(text), len(text)))
        self.place = self.depth = 0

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

    def product(self) -> Term:
        start, factors = self.next.start, [self.signed()]
        while sign := self.take("*", "/"):
            factor = self.signed()
            factors.append(factor if sign == "*" else Term("/", (factor,)))
        return factors[0] if len(factors) == 1 else Term("*", tuple(factors), text=self.since(start))

    def signed(self) -> Term:
        start = self.next.start
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise BadFormula(f"a formula may nest {MOST_NESTING} deep", start + 1)
        if sign := self.take("+", "-"):
            term = self.signed()
            term = term if sign == "+" else Term("-", (term,), text=self.since(start))
        else:
            term = self.atom()
            if self.take("^"):
                term = Term("^", (term,), self.exponent(), text=self.since(start))
        self.depth -= 1
        return term

    def exponent(self) -> Fraction:
        column, term = self.next.start + 1, self.signed()
        try:
            low, high = enclose(term, {})
            if low == high and low.denominator == 1 and abs(low) <= GREATEST_POWER:
                return low
        except (KeyError, Unknown):
            pass
        wanted = f"a fixed whole number from -{GREATEST_POWER} to {GREATEST_POWER}"
        raise BadFormula(f"an exponent must be {wanted}; for any other power write exp(b*log(a))", column)

    def atom(self) -> Term:
        text, start, _ = self.next
        if self.take("("):
            term = self.sum()
            if not self.take(")"):
                raise self.expected('")"')
            return term
        if re.match(r"\.?[0-9]", text):
            if (mark := re.search("[eE](?=[+-])", text)) and mark[0] in self.variables:
                reason = f"{text} is ambiguous, since {mark[0]} is a variable; write * for a product, or 10^"
                raise BadFormula(reason, start + 1)
            self.place += 1
            try:
                value = read_number(re.sub(r"^0+(?=[0-9])", "", "0" + text))
            except Malformed:
                raise BadFormula("this number has too many digits", start + 1) from None
            return Term("number", value=value, text=text)
        if self.take(*FUNCTIONS):
            return self.call(text, start)
        if self.take(*self.variables):
            return Term("variable", name=text, text=text)
        if not re.fullmatch(NAME, text):
            raise self.expected("a number, a variable or a bracket")
        if self.tokens[self.place + 1].text == "(":
            raise BadFormula(f"{quote(text)} is not one of the functions {', '.join(FUNCTIONS)}", start + 1)
        known = f"the variables are {', '.join(self.variables)}" if self.variables else "none is declared"
        raise BadFormula(f"there is no variable {quote(text)}; {known}", start + 1)

    def call(self, name: str, start: int) -> Term:
        if not self.take("("):
            raise self.expected(f'"(" after {name}')
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        if not self.take(")"):
            raise self.expected('")"')
        several = name in ("min", "max")
        if several != (len(arguments) > 1):
            raise BadFormula(
                f"{name} takes {'two or more arguments' if several else 'one argument'}", start + 1
            )
        return Term(name, tuple(arguments), text=self.since(start))

    def finish(self) -> None:
        if self.next.text:
            raise self.expected("an operator or the end")


def parse_chain(text: str, variables: Collection[str]) -> list[Link]:
    """The links of a chain such as `a <= b < c`. Raises `BadFormula`."""
    parser = _Parser(text, variables)
    links = parser.chain()
    parser.finish()
    return links


def parse_term(text: str, variables: Collection[str]) -> Term:
    parser = _Parser(text, variables)
    term = parser.sum()
    parser.finish()
    return term
