"""A statement in a few lines, to hold beside a paper. Digests are of the full text, never of this.

It names repeated terms, leaves out arguments that are the same throughout, and explains each definition by
its docstring. A definition with no docstring is given as a formula.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from proofs.kernel import BOOL, INT, REAL, TRUE, Lambda, Sort, Symbol, Term, cast, reciprocal, variable
from proofs.kernel.printing import (
    Style,
    is_sum,
    names_in,
    show,
    show_definition,
    show_name,
    show_sort,
    symbols_in,
)

_SHORTEST_NAMED = 14
_ONES, _ANYWHERE = Lambda(INT, lambda i: cast(1, REAL)), Lambda(INT, lambda i: Lambda(INT, lambda j: TRUE))
_UNDERSTOOD = ("n", "m", "eligible", "s", "speed")  # left out where the variable of that name is passed
_CONSTANTS = {
    ("s", _ONES): "Every speed is 1.",
    ("speed", _ONES): "Every speed is 1.",
    ("w", _ONES): "Every weight is 1.",
    ("eligible", _ANYWHERE): "Every job may run on every machine.",
}
_SORTS: dict[Sort, str] = {
    INT: "integers",
    REAL: "reals",
    BOOL: "truth values",
    (INT, REAL): "lists of reals",
    (INT, INT): "lists of integers, such as schedules",
    (INT, BOOL): "sets of indices",
    ((INT, REAL), BOOL): "sets of scenarios",
}
_LETTERS: dict[Sort, str] = {
    (INT, INT): "SYZ",
    (INT, BOOL): "HDJ",
    (INT, REAL): "eg",
    ((INT, REAL), BOOL): "UVW",
}


def _parts(term: Term) -> Iterator[Term]:
    """Every part, as often as it is written, inner ones first."""
    for arg in term.args:
        yield from _parts(arg)
    yield term


def _visible(formula: Term) -> tuple[list[Symbol], list[Term]]:
    """The definitions that a reader meets, and every call of them that is shown."""
    symbols: list[Symbol] = []
    calls, waiting = [], [formula]
    for term in waiting:
        for call in (part for part in _parts(term) if part.op == "call"):
            calls.append(call)
            for symbol in call.data.family if not call.data.doc and call.data.family else [call.data]:
                if symbol not in symbols and symbol is not reciprocal and not is_sum(symbol):
                    symbols.append(symbol)
                    waiting += [
                        part
                        for part in (symbol.body, symbol.base, symbol.step)
                        if part is not None and not symbol.doc
                    ]
    return symbols, calls


def _left_out(
    symbols: list[Symbol], calls: list[Term], stated: set[Term]
) -> tuple[dict[Symbol, set[int]], list[str]]:
    """The places of the arguments that never vary, and a sentence on each that is not a variable."""
    places: dict[Symbol, set[int]] = defaultdict(set)
    remarks: dict[str, None] = {}
    for symbol in (symbol for symbol in symbols if symbol.doc):
        for place, parameter in enumerate(symbol.parameters):
            name, passed = parameter.data[0], {call.args[place] for call in calls if call.data is symbol}
            only = passed.pop()
            if passed or len(places[symbol]) + 1 == len(symbol.parameters):
                continue
            if (name, only) in _CONSTANTS and not any(each.data[0] == name for each in stated):
                remarks[_CONSTANTS[name, only]] = None
                places[symbol].add(place)
            elif name in _UNDERSTOOD and only is variable(name, only.sort):
                places[symbol].add(place)
    return places, list(remarks)


def _names(formula: Term, taken: frozenset[str], omitted: Mapping[Symbol, set[int]]) -> dict[Term, str]:
    """A letter for each long function that is written more than once, inner ones first."""
    counts = Counter(part for part in _parts(formula) if part.op in ("call", "lambda") and not part.loose)
    for term in reversed(list(counts)):
        if counts[term] > 1 and isinstance(
            term.sort, tuple
        ):  # it will be written once, and so will its parts
            counts.subtract({part: counts[term] - 1 for part in _parts(term) if part is not term})
    names: dict[Term, str] = {}
    for term, count in counts.items():
        long = len(show(term, style=Style(omitted, names))) >= _SHORTEST_NAMED
        if count > 1 and isinstance(term.sort, tuple) and long:
            letters = _LETTERS.get(term.sort, "FG")
            options = (
                letter + "′" * primes for primes in range(len(taken) + len(counts)) for letter in letters
            )
            names[term] = next(name for name in options if name not in taken and name not in names.values())
    return names


def _meaning(symbol: Symbol, style: Style) -> str:
    if not symbol.doc:
        return show_definition(symbol, style)
    kept = (
        slot for place, slot in enumerate(symbol.parameters) if place not in style.omitted.get(symbol, ())
    )
    return f"{show_name(symbol.name)}({', '.join(map(show, kept))}): {symbol.doc.replace('`', '')}"


def in_words(formula: Term) -> tuple[str, ...]:
    """The docstring of each definition that the formula depends on."""
    return tuple(_meaning(symbol, Style({}, {})) for symbol in symbols_in([formula]) if symbol.doc)


def summarise(hypotheses: Mapping[str, Term], conclusion: Term, formula: Term) -> dict[str, tuple[str, ...]]:
    symbols, calls = _visible(formula)
    omitted, remarks = _left_out(symbols, calls, set(formula.free))
    taken = names_in(formula) | {symbol.name for symbol in symbols}
    names = _names(formula, taken, omitted)
    style, taken = Style(omitted, names), taken | set(names.values())
    by_sort = defaultdict(list)
    for free in sorted(
        formula.free, key=lambda free: (len(show_sort(free.sort)), free.sort != INT, str(free))
    ):
        by_sort[free.sort].append(str(free))
    where = [
        f"{name} = {show(term, taken, Style(omitted, {k: v for k, v in names.items() if k is not term}))}"
        for term, name in names.items()
    ]
    dropped = {symbol.parameters[place].data[0] for symbol, places in omitted.items() for place in places}
    if understood := [name for name in _UNDERSTOOD if name in dropped and name in names_in(formula)]:
        remarks.insert(0, f"The arguments {', '.join(understood)} are left out where they do not vary.")
    remarks.insert(0, "Jobs, machines and other indices count from 0: [n] is {0, …, n − 1}.")
    remarks += ["x/0 is 0."] if any(call.data is reciprocal for call in calls) else []
    parts = conclusion.args if conclusion.op == "and" and conclusion.args else [conclusion]
    return {
        "For all": tuple(
            f"{', '.join(group)}: {_SORTS.get(sort, show_sort(sort))}" for sort, group in by_sort.items()
        ),
        "Writing": tuple(where),
        "Hypotheses": tuple(f"{name}: {show(each, taken, style)}" for name, each in hypotheses.items()),
        "Conclusion": tuple(
            f"{'and ' * bool(place)}{show(part, taken, style)}" for place, part in enumerate(parts)
        ),
        "Definitions": (*(_meaning(symbol, Style(omitted, {})) for symbol in symbols), " ".join(remarks)),
    }
