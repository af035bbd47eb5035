"""The kernel's mutants: all that mutmut makes, and a few kinds that matter in a checker and that it lacks.

`mutmut run` would leave out cached functions and properties, and the kernel's table of theorems, so its
generator is called directly, on source without those decorators.
"""

import ast
import re
from collections import Counter
from typing import NamedTuple

import libcst as cst
from mutmut.mutation.file_mutation import create_mutations
from mutmut.mutation.mutators import mutation_operators

SWAPS = {"min": "max", "max": "min", "floor": "ceil", "ceil": "floor", "all": "any"}
RELATIONS = {'"≤"': ['"<"', '"≥"'], '"≥"': ['">"', '"≤"'], '">"': ['"≥"'], '"="': ['"≤"', '"≥"']}
ACCOUNTING = {"spend", "afford"}
PRICES = ("price = ", "self.price = ")


def _drop(node):
    if isinstance(node, cst.Raise) or isinstance(node.value, cst.Call):
        yield cst.Pass()


def _swap_function(node):
    if isinstance(node.func, cst.Name) and node.func.value in SWAPS:
        yield node.with_changes(func=cst.Name(SWAPS[node.func.value]))


def _swap_relation(node):
    return [node.with_changes(value=other) for other in RELATIONS.get(node.value, [])]


mutation_operators += [
    (cst.Expr, "statement", _drop),
    (cst.Raise, "statement", _drop),
    (cst.Call, "function", _swap_function),
    (cst.SimpleString, "relation", _swap_relation),
]


class Mutant(NamedTuple):
    name: str  # the function and the change, but no line number, so that other edits leave it as it is
    start: int
    end: int
    code: str
    lines: range  # of the statement that changes
    skipped: str  # why it is not run, if it is not


def _shared(one, other):
    return next((k for k, char in enumerate(one) if other[k : k + 1] != char), len(one))


def _change(before, after):
    """The part that differs, with a little of what is around it."""
    before, after = (" ".join(text.split()) for text in (before, after))
    head = _shared(before, after)
    tail = _shared(before[head:][::-1], after[head:][::-1])
    old, new = (text[head : len(text) - tail][:40] for text in (before, after))
    return f"{before[max(head - 24, 0) : head]}«{old}→{new}»{before[len(before) - tail :][:16]}"


def _skipped(statement, before, left, after):
    if getattr(getattr(getattr(statement, "value", None), "func", None), "attr", None) in ACCOUNTING:
        return "changes only an amount of work charged"
    if ast.unparse(statement).startswith(PRICES):
        return "changes only an amount of work charged"
    lax = r",?\s*strict=\w+|[\s,()]"
    if left.endswith("strict=") or (
        before.startswith("zip(") and re.sub(lax, "", before) == re.sub(lax, "", after)
    ):
        return "changes only the `strict` of a zip, whose lengths are checked before"
    return ""


def label(path):
    return path.parent.name if path.stem == "__init__" else path.stem


def mutants(path):
    source = path.read_text(encoding="utf-8")
    plain = re.sub(
        r"@(cached_property|proved_once|cache|lru_cache\(.*\))$",
        lambda found: "#" * len(found[0]),
        source,
        flags=re.MULTILINE,
    )
    module, mutations, *_ = create_mutations(str(path), plain)
    starts = [0, 0, *(found.end() for found in re.finditer("\n", source))]
    nodes = list(ast.walk(ast.parse(source)))
    statements = [node for node in nodes if isinstance(node, ast.stmt)]
    seen = Counter()
    for mutation in mutations:
        span, function = mutation.source_span, mutation.contained_by_top_level_function
        start, end = starts[span.start_line] + span.start_column, starts[span.end_line] + span.end_column
        statement = [node for node in statements if node.lineno <= span.start_line <= node.end_lineno][-1]
        last = statement.body[0].lineno - 1 if hasattr(statement, "body") else statement.end_lineno
        left, right = source[starts[statement.lineno] : start], source[end : starts[last + 1]]
        code = module.code_for_node(mutation.mutated_node)
        where = label(path) + (f".{function.name.value}" if isinstance(function, cst.FunctionDef) else "")
        name = f"{where}: {_change(left + source[start:end] + right, left + code + right)}"
        seen[name] += 1
        yield Mutant(
            name if seen[name] == 1 else f"{name} #{seen[name]}",
            start,
            end,
            code,
            range(statement.lineno, last + 1),
            _skipped(statement, source[start:end], left, code),
        )
