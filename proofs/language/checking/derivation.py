"""Write a theorem's whole derivation, for `verifier.derivations`. docs/format.md gives the format."""

import json
from typing import Any

from proofs.kernel import Symbol, Term, Theorem, reciprocal
from proofs.outcome import query_file

FILE = "derivation.jsonl"  # not .json, which `verify` would take for a certificate


def in_order(theorem: Theorem) -> list[Theorem]:
    """Every step once, each after its premises. A long chain of them would overflow a recursion."""
    done: dict[Theorem, None] = {}
    waiting = [theorem]
    while waiting:
        missing = [premise for premise in waiting[-1].premises if premise not in done]
        if missing:
            waiting += reversed(missing)
        else:
            done[waiting.pop()] = None
    return list(done)


class _Writer:
    def __init__(self) -> None:
        self.lines: list[Any] = [{"format": "schedcert-derivation/1"}]
        self.numbers: dict[object, int] = {}
        self.steps: dict[object, int] = {}
        self.serials = {0: 0}  # renumbered, so that the text does not depend on what was proved before

    def add(self, *entry: Any) -> int:
        self.lines.append([len(self.lines) + 1, *entry])
        return len(self.lines)

    def symbol(self, symbol: Symbol) -> list[int]:
        family = symbol.family or (symbol,)
        if family[0] not in self.numbers:
            members = [
                [
                    one.name,
                    one.sort,
                    [self.term(part) for part in (one.body, one.base, one.step) if part is not None],
                ]
                for one in family
            ]
            kind = "recursion" if symbol.family else "undefined" if symbol.body is None else "abbreviation"
            sorts = [parameter.sort for parameter in symbol.parameters]
            self.numbers[family[0]] = self.add(
                "define", "reciprocal" if symbol is reciprocal else kind, sorts, members
            )
        return [self.numbers[family[0]], family.index(symbol)]

    def term(self, term: Term) -> int:
        if term not in self.numbers:
            data = term.data
            if term.op == "variable":
                data = [data[0], self.serials.setdefault(data[1], len(self.serials)), term.sort]
            elif term.op in ("number", "bound"):
                data = [str(data) if term.op == "number" else data, term.sort]
            elif term.op == "call":
                data = self.symbol(data)
            self.numbers[term] = self.add("term", term.op, data, [self.term(arg) for arg in term.args])
        return self.numbers[term]

    def step(self, theorem: Theorem) -> None:
        premises = tuple(self.numbers[premise] for premise in theorem.premises)
        query = None if theorem.query is None else query_file(theorem.query)
        entry = (
            theorem.rule,
            self.term(theorem.formula),
            premises,
            tuple(map(self.term, theorem.terms)),
            query,
        )
        if entry not in self.steps:
            self.steps[entry] = self.add("step", *entry)
        self.numbers[theorem] = self.steps[entry]


def write_derivation(claim_id: str, statement: Term, theorem: Theorem) -> str:
    writer = _Writer()
    stated = writer.term(statement)
    for name, formula in sorted(theorem.assumes, key=str):
        writer.add("assumption", name, writer.term(formula))
    for step in in_order(theorem):
        writer.step(step)
    writer.lines.append({"id": claim_id, "statement": stated, "step": writer.numbers[theorem]})
    return "\n".join(
        [*map(json.JSONEncoder(separators=(",", ":"), check_circular=False).encode, writer.lines), ""]
    )
