"""A statement as this checker read it, in prefix notation. The file's author chose the names in it."""

import json
import re
from collections.abc import Hashable, Sequence

from verifier.derivations.logic import BINDERS, Node, Sort

_KEYWORDS = (*BINDERS, "not", "and", "or", "ite", "to_real", "to_int", "true", "false")
_DISTINCT = re.compile("[ -~αβγδεζηθλμξπστφψωΓΔΘΛΞΠΣΦΨΩ]*")


def _sort(sort: Sort) -> str:
    return sort if isinstance(sort, str) else f"[{_sort(sort[0])} -> {_sort(sort[1])}]"


class Printer:
    """No two things get one label, and none gets a label that reads as a number or an operator."""

    def __init__(self) -> None:
        self.labels: dict[Hashable, str] = {}
        self.taken = set(_KEYWORDS)

    def label(self, thing: Hashable, name: str) -> str:
        if thing not in self.labels:
            label = name if name.isidentifier() else json.dumps(name, ensure_ascii=False)
            # Other letters can look alike, so a number tells those apart too.
            if label in self.taken or not _DISTINCT.fullmatch(label):
                label += f".{len(self.labels) + 1}"
            self.labels[thing] = label
            self.taken.add(label)
        return self.labels[thing]

    def text(self, term: Node, depth: int = 0) -> str:
        """The bound variables are #0, #1 and so on, from the outermost."""
        if term.op == "variable":
            return self.label(term.data, term.data[0][0])
        if term.op in ("number", "bound"):
            return str(term.data[0]) if term.op == "number" else f"#{depth - 1 - term.data[0]}"
        head = [] if term.op == "apply" else [term.op]
        if term.op == "call":
            head = [self.label(term.data, term.data.name)]
        head += [f"#{depth}:{_sort(term.data)}"] if term.op in BINDERS else []
        return f"({' '.join(head + [self.text(arg, depth + (term.op in BINDERS)) for arg in term.args])})"

    def statement(self, statement: Node, assumptions: Sequence[tuple[str, Node]]) -> list[str]:
        free = [f"{self.label(x, x[0][0])}: {_sort(x[1])}" for x in sorted(statement.variables, key=repr)]
        return [
            *(
                f"assuming {json.dumps(name, ensure_ascii=False)}: {self.text(fact)}"
                for name, fact in assumptions
            ),
            *([f"for all {', '.join(free)}"] if free else []),
            self.text(statement),
        ]

    def definitions(self, terms: list[Node]) -> list[str]:
        """Every function that these terms reach. The members of a recursion stand together, in order."""
        seen, lines = set(), {}
        while terms:
            if (term := terms.pop()) not in seen:
                seen.add(term)
                terms += term.args
                for member in term.data.family if term.op == "call" else ():
                    if member not in lines:
                        terms += member.parts
                        sorts = " -> ".join(map(_sort, [*member.parameters, member.sort]))
                        words = [member.kind, self.label(member, member.name), *map(self.text, member.parts)]
                        lines[member] = f"{' '.join(words)} : {sorts}"
        return list(lines.values())
