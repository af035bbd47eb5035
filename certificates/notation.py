"""Turn a formula as it is pasted from a paper into the plain notation, which both parsers read.

This step only respells, token by token. Text that is plain already comes back as it is.
"""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

MOST_CHARACTERS, MOST_NESTING = 10_000, 40
FUNCTIONS = ("min", "max", "floor", "ceil", "abs", "log", "exp", "ln", "log2", "log10", "sqrt")
FUNCTIONS += ("factorial", "binomial", "sum", "prod", "limit")  # type: ignore[assignment]

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
_NAME = rf"[^\W\d{_RAISED}](?:_\{{\w+\}}|[^\W{_RAISED}])*"
_NUMBER = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_COMMAND = r"\\log_(?:2|\{2\}|\{10\})|\\[A-Za-z]+(?:_\{\w+\}|_\w)?|\\."
_TOKEN = re.compile(rf"(\s*)({_NUMBER}|{_NAME}|{_COMMAND}|[{_RAISED}]+|\*\*|[<>=!]=|=>|\S)")
_SPELLINGS = {
    "<=": r"≤ ⩽ \le \leq \leqslant",
    ">=": r"≥ ⩾ \ge \geq \geqslant",
    "!=": r"≠ \ne \neq",
    "<": r"\lt",
    ">": r"\gt",
    "==": "=",
    "=>": r"⇒ ⟹ \Rightarrow \Longrightarrow \implies",
    "^": "**",
    "*": r"· ⋅ × \cdot \times",
    "-": "− –",
    "and": r"∧ \land \wedge",
    "or": r"∨ \lor \vee",
    "inf": r"∞ \infty",
    "log2": r"\log_2 \log_{2}",
    "log10": r"\log_{10}",
    "": r"\left \right \big \Big \bigl \bigr \Bigl \Bigr \, \; \: \! \quad $",
}
_PLAIN = {other: plain for plain, others in _SPELLINGS.items() for other in others.split()}
_PLAIN |= {f"\\{name}": name for name in ("min", "max", "log", "ln", "exp")} | {"\\ ": ""}
# Each opening bracket, its partner, and the function that the two stand for.
_BRACKETS = {"(": (")", ""), "{": ("}", ""), "[": ("]", ""), "\\{": ("\\}", ""), "|": ("|", "abs")}
_BRACKETS |= {"⌈": ("⌉", "ceil"), "⌊": ("⌋", "floor"), "\\lvert": ("\\rvert", "abs")}
_BRACKETS |= {"\\lceil": ("\\rceil", "ceil"), "\\lfloor": ("\\rfloor", "floor")}
_CLOSING = {partner for partner, _ in _BRACKETS.values()}
_OF_TWO = dict.fromkeys(("\\frac", "\\dfrac", "\\tfrac"), "({}/{})") | {"\\binom": "binomial({}, {})"}


class BadFormula(Exception):
    def __init__(self, reason: str, column: int) -> None:
        super().__init__(reason, column)
        self.reason, self.column = reason, column


class _Token(NamedTuple):
    space: str
    text: str
    column: int


class _Respelling:
    def __init__(self, text: str, names: Collection[str]) -> None:
        # A name between two commas may be the index of a sum.
        self.names = {*names, *re.findall(rf",\s*({_NAME})\s*(?=,)", text)}
        found = (_Token(m[1], self.word(m[2]), m.start(2) + 1) for m in _TOKEN.finditer(text))
        self.tokens = [_Token("", "", len(text) + 1), *reversed([one for one in found if one.text])]
        self.depth = 0

    def word(self, text: str) -> str:
        """A Greek letter stands for the variable that has it, or its LaTeX name, as its name."""
        if text in _PLAIN or text in self.names:
            return _PLAIN.get(text, text)
        text = re.sub(r"_\{(\w+)\}", r"_\1", text)
        if command := re.fullmatch(r"\\(?:var)?([A-Za-z]+)(_\w+)?", text):
            name, index = command[1], command[2] or ""
            case = "CAPITAL" if name[0].isupper() else "SMALL"
            try:
                letter = unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('MBD', 'MD')}")
            except KeyError:
                return text
            text = name + index if name + index in self.names - {"pi"} else letter + index
        if text == "π" and not {"π", "pi"} & self.names:
            return "pi"
        return text

    def is_name(self, text: str) -> bool:
        return bool(re.fullmatch(_NAME, text)) and (text not in ("and", "or") or text in self.names)

    def starts_atom(self, text: str) -> bool:
        special = text in _BRACKETS or text in _OF_TWO or text in ("√", "\\sqrt")
        return special or self.is_name(text) or bool(re.fullmatch(_NUMBER, text))

    def operand(self) -> str:
        if not self.starts_atom(self.tokens[-1].text):
            raise BadFormula("expected a number, a variable or a bracket", self.tokens[-1].column)
        typed = self.tokens[-1].text
        found = self.atom()
        return found if typed in ("(", "{", "[") else f"({found})"

    def atom(self) -> str:
        _, text, column = self.tokens.pop()
        self.depth += 1
        if self.depth > MOST_NESTING:
            raise BadFormula(f"a formula may nest {MOST_NESTING} deep", column)
        if text in _BRACKETS:
            partner, function = _BRACKETS[text]
            text = f"{function}({self.row(partner)})"
        elif text in _OF_TWO:
            if len(digits := self.tokens[-1].text) > 1 and digits.isdigit():
                raise BadFormula(f"write {text}{{a}}{{b}}, with both pairs of braces", column)
            text = _OF_TWO[text].format(self.operand(), self.operand())
        elif text in ("√", "\\sqrt"):
            degree = self.operand() if self.tokens[-1].text == "[" and text != "√" else ""
            text = f"({self.operand()}^(1/{degree}))" if degree else f"sqrt{self.operand()}"
        elif text in FUNCTIONS and self.tokens[-1].text in ("(", "{", "\\{"):
            text += self.tokens[-1].space + self.atom()
        self.depth -= 1
        return text

    def row(self, partner: str) -> str:
        """Up to and without the closing bracket."""
        out, last, operator = "", "", ""  # `last` is the typed start of an operand that has just ended
        while (token := self.tokens[-1]).text != partner or (partner == "|" and not last):
            if not token.text or (token.text in _CLOSING and token.text != "|"):
                wanted = f'"{partner}"' if partner else "an operator or the end"
                found = f'"{token.text}"' if token.text else "the end"
                raise BadFormula(f"expected {wanted}, but found {found}", token.column)
            if not self.starts_atom(token.text):
                self.tokens.pop()
                # Spaces keep a word such as "and" apart from its neighbours.
                text = f" {token.text} " if token.text.isalpha() else token.text
                out, last = out + token.space + text, ""
                signed = token.text in "+-" and operator in ("/", "^", "/^") and out[:-1].rstrip()[-1] in "/^+-"
                operator = operator if signed else "/^" if text == "^" and "/" in operator else text
                continue
            implied = bool(last) and self.multiplies(last, token, operator)
            operand, last = self.suffixed(self.atom()), token.text
            out += ("*" if implied else token.space or " " * bool(re.search(r"[\w.]$", out))) + operand
            operator = "*" if implied else operator
        self.tokens.pop()
        return out

    def multiplies(self, last: str, token: _Token, operator: str) -> bool:
        """Whether to write * between two operands. A number before a name is left to the parsers."""
        raised = self.ended_in_suffix
        if not raised and re.fullmatch(_NUMBER, last) and (token.text == "(" or self.is_name(token.text)):
            return False
        if re.fullmatch(_NUMBER, token.text) or (self.is_name(last) and not self.is_value(last)):
            return False
        if "/" in operator:
            raise BadFormula("a product without * is ambiguous after /; write 1/(2x) or (1/2)*x", token.column)
        return True

    def is_value(self, name: str) -> bool:
        return name in self.names or name in ("e", "pi", "π") or self.was_call

    def suffixed(self, operand: str) -> str:
        self.was_call, self.ended_in_suffix = operand.endswith(")"), False
        while (text := self.tokens[-1].text) == "!" or (text and text[0] in _RAISED):
            if self.ended_in_suffix:
                raise BadFormula("this is ambiguous; add brackets", self.tokens[-1].column)
            self.tokens.pop()
            power = unicodedata.normalize("NFKC", text).replace("−", "-")
            operand = f"factorial({operand})" if text == "!" else f"({operand}^({power}))"
            self.ended_in_suffix = True
        return operand


def respell(text: str, names: Collection[str]) -> str:
    """`names` are the variables and the names of `let`. Raises `BadFormula`."""
    if len(text) > MOST_CHARACTERS:
        raise BadFormula(f"a formula may have {MOST_CHARACTERS:,} characters", MOST_CHARACTERS + 1)
    return " ".join(_Respelling(text, names).row("").split())
