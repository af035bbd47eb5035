"""Turn a formula as it is pasted from a paper into the plain notation, which both parsers read.

This step only respells, and its result is shown with the verdict. Plain text comes back as it is.
"""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

MOST_CHARACTERS, MOST_NESTING = 10_000, 40
_LOGARITHMS = ("log", "ln", "log2", "log10")
FUNCTIONS = (
    *("min", "max", "floor", "ceil", "abs", "exp", "sqrt", *_LOGARITHMS),
    *("factorial", "binomial", "sum", "prod", "limit"),
)
AMBIGUOUS_PRODUCT = "a product without * is ambiguous after /; write 1/(2x) or (1/2)*x"

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ"
_NAME = rf"[^\W\d{_RAISED}](?:_\{{\w+\}}|[^\W{_RAISED}])*"
_NUMBER = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_COMMAND = r"\\log_(?:2|\{2\}|\{10\})|\\[A-Za-z]+(?:_\{\w+\}|_\w)?|\\."
_TOKEN = rf"{_NUMBER}|{_NAME}|{_COMMAND}|[{_RAISED}]+|\*\*|[<>=!]=|=>|\S"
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
    "log2": r"\log_2 \log_{2} log₂",
    "log10": r"\log_{10} log₁₀",
    "": r"\left \right \big \Big \bigl \bigr \Bigl \Bigr \, \; \: \! \quad $",
}
_PLAIN = {other: plain for plain, others in _SPELLINGS.items() for other in others.split()}
_PLAIN |= {f"\\{name}": name for name in ("min", "max", "log", "ln", "exp")} | {"\\ ": ""}
# Each opening bracket, its partner, and the function that the two stand for.
_BRACKETS = {"(": (")", ""), "{": ("}", ""), "[": ("]", ""), "\\{": ("\\}", ""), "|": ("|", "abs")}
_BRACKETS |= {"⌈": ("⌉", "ceil"), "⌊": ("⌋", "floor"), "\\lvert": ("\\rvert", "abs")}
_BRACKETS |= {"\\lceil": ("\\rceil", "ceil"), "\\lfloor": ("\\rfloor", "floor")}
_CLOSING = {partner for partner, _ in _BRACKETS.values()} - {"|"}
_GROUPS, _ROOTS = ("(", "{", "\\{"), ("√", "\\sqrt")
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
        odd = "".join(
            rf"{re.escape(name)}\b|" for name in sorted(names, reverse=True) if set(name) & set(_RAISED)
        )
        self.text = text
        self.tokens: list[_Token] = []
        apart = False  # a word that was respelt must not run into its neighbours
        for found in re.finditer(rf"(\s*)({odd}{_TOKEN})", text.rstrip()):
            word = self.word(found[2])
            changed = word != found[2] and (not word or word[0].isalpha())
            before = self.tokens[-1].text[-1] if self.tokens else ""
            touches = (apart or changed) and before.isalnum() and re.match(r"[\w.]", word)
            # Nor may the separate tokens 2, e, − and 1 become the one number 2e-1.
            tail = "".join(one.space + one.text for one in self.tokens[-3:])
            touches = touches or (word[:1].isdigit() and re.search(r"[0-9][eE][+-]?$", tail))
            self.tokens += [_Token(found[1] or " " * bool(touches), word, found.start(2) + 1)] * bool(word)
            apart = changed
        self.tokens = [_Token("", "", len(text) + 1), *reversed(self.tokens)]
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def word(self, text: str) -> str:
        """A Greek letter stands for the variable that has it, or its LaTeX name, as its name."""
        if text in self.names:
            return text
        if text in _PLAIN:
            # A variable may be named like a word of the notation, and the symbol does not mean it.
            return text if _PLAIN[text] in self.names else _PLAIN[text]
        text = re.sub(r"_\{(\w+)\}", r"_\1", text)
        if command := re.fullmatch(r"\\([A-Za-z]+)(_\w+)?", text):
            name, index = command[1], command[2] or ""
            if name + index in self.names or name.startswith("var"):
                return self.variant(name, index) or text
            case = "CAPITAL" if name[0].isupper() else "SMALL"
            try:
                letter = unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('MBD', 'MD')}")
            except KeyError:
                return text
            return letter + index
        return text

    def variant(self, name: str, index: str) -> str:
        """A paper may use both forms, so \\varphi stands for φ only if \\phi is not written too."""
        if name + index in self.names:
            return name + index
        plain = self.word(f"\\{name[3:]}{index}")
        return plain if plain in self.names and not re.search(rf"\\{name[3:]}\b", self.text) else ""

    def is_name(self, text: str) -> bool:
        return text in self.names or (bool(re.fullmatch(_NAME, text)) and text not in ("and", "or"))

    def starts_atom(self, text: str) -> bool:
        special = text in _BRACKETS or text in _OF_TWO or text in _ROOTS
        return special or self.is_name(text) or bool(re.fullmatch(_NUMBER, text))

    def operand(self) -> str:
        """One atom, in brackets."""
        typed = self.next
        if not self.starts_atom(typed.text):
            raise BadFormula("expected a number, a variable or a bracket", typed.column)
        found = self.atom()
        return found if typed.text in (*_GROUPS, "[") else f"({found})"

    def atom(self) -> str:
        _, text, column = self.tokens.pop()
        self.depth += 1
        if self.depth > 2 * MOST_NESTING:
            raise BadFormula(f"a formula may nest {MOST_NESTING} deep", column)
        if text in _BRACKETS:
            partner, function = _BRACKETS[text]
            text = f"{function}({self.row(partner)})"
        elif text in _OF_TWO:
            if len(self.next.text) > 1 and self.next.text.isdigit():
                raise BadFormula(f"write {text}{{a}}{{b}}, with both pairs of braces", column)
            text = _OF_TWO[text].format(self.operand(), self.operand())
        elif text in _ROOTS:
            degree = self.operand() if self.next.text == "[" and text != "√" else ""
            is_bare = self.next.text not in _GROUPS
            text = f"({self.operand()}^(1/{degree}))" if degree else f"sqrt{self.operand()}"
            if is_bare and self.next.text == "!":
                raise BadFormula("it is unclear how far this root reaches; add brackets", column)
        elif text in FUNCTIONS and self.next.text in _GROUPS:
            text += self.next.space + self.atom()
        elif text in _LOGARITHMS and text not in self.names and self.starts_atom(self.next.text):
            text += self.operand()
            after = self.next.text
            if after and (after[0] in f"^/{_RAISED}" or after == "!" or self.starts_atom(after)):
                raise BadFormula("it is unclear how far this logarithm reaches; add brackets", column)
        self.depth -= 1
        return text

    def suffixed(self, operand: str) -> str:
        text = self.next.text
        if text != "!" and not (text and text[0] in _RAISED):
            return operand
        self.tokens.pop()
        if self.next.text in ("!", "^"):
            raise BadFormula("this is ambiguous; add brackets", self.next.column)
        power = unicodedata.normalize("NFKC", text).replace("−", "-")
        return f"factorial({operand})" if text == "!" else f"({operand}^({power}))"

    def multiplies(self, last: str, following: str) -> bool:
        """Whether to write * between two operands. A number before a name is left to the parsers."""
        if re.fullmatch(_NUMBER, following):
            return False
        if re.fullmatch(_NUMBER, last):
            return following != "(" and not self.is_name(following)
        return last.endswith(")") or last in self.names or last in ("e", "pi", "π")

    def row(self, partner: str) -> str:
        """What stands before the closing bracket. A bar closes after an operand, and opens elsewhere."""
        out, last, operators = "", "", ""  # the operand that has just ended, and what led to it
        while (token := self.next).text != partner or (partner == "|" and not last):
            if not token.text or token.text in _CLOSING:
                wanted = f'"{partner}"' if partner else "an operator or the end"
                found = f'"{token.text}"' if token.text else "the end"
                raise BadFormula(f"expected {wanted}, but found {found}", token.column)
            if not self.starts_atom(token.text):
                binds_tighter = token.text == "^" or (token.text in ("+", "-") and not last)
                operators = operators + token.text if binds_tighter else token.text
                out, last = out + token.space + self.tokens.pop().text, ""
                continue
            operand = self.suffixed(self.atom())
            if last and self.multiplies(last, operand if token.text[0].isdigit() else token.text):
                if "/" in operators:
                    raise BadFormula(AMBIGUOUS_PRODUCT, token.column)
                out, operators = out + "*" + operand, "*"
            else:
                joins = operand[0] != token.text[0] and out[-1:].isalnum()
                out += (token.space or " " * joins) + operand
            last = operand
        return out + self.tokens.pop().space


def respell(text: str, names: Collection[str]) -> str:
    """`names` are the variables and the names of `let`. Raises `BadFormula`."""
    if len(text) > MOST_CHARACTERS:
        raise BadFormula(f"a formula may have {MOST_CHARACTERS:,} characters", MOST_CHARACTERS + 1)
    return _Respelling(text, names).row("")
