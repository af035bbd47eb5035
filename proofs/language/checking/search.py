"""Look for a small instance on which some formulas hold: an example, or a counterexample.

Z3 proposes values, with every list, range and recursion cut off at a small size. That search is not trusted:
an instance is returned only once `finite` has evaluated each formula on it exactly.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product
from typing import Any

from proofs.kernel import BOOL, INT, Not, Sort, Symbol, Term, expand, open_binder, smt, variable
from proofs.kernel.printing import index_range, names_in
from proofs.language.checking.finite import Evaluator, Instance, NotFinite
from proofs.smtlib import value_of, z3_solver

SIZES = (1, 2, 3, 4, 6)
_MOST_CHOICES = 64
_SECONDS = 5  # for each size, and only for work that Z3's own count misses


class _Unknowns(Evaluator):
    """Evaluates to Z3's terms, in unknowns for the variables that have no value."""

    def __init__(self, given: Instance, wanted: Iterable[Term], size: int) -> None:
        super().__init__(given)
        self.size, self.gave_up = size, False
        self.limits: list[Any] = []
        self.numbers: list[Any] = []
        self.tables = {free: self.table(free.sort) for free in wanted}
        self.closed.update({free: self.lookup(table, free.sort) for free, table in self.tables.items()})

    def table(self, sort: Sort) -> Any:
        if isinstance(sort, str):
            return self.unknown(sort, [] if sort == BOOL else self.numbers)
        if sort[0] != INT:
            raise NotFinite("only numbers, truth values and lists are searched for")
        return [self.table(sort[1]) for _ in range(self.size)]

    def lookup(self, table: Any, sort: Sort) -> Any:
        if isinstance(sort, str):
            return table
        entries = [self.lookup(entry, sort[1]) for entry in table]
        return lambda index: self.select(index, entries, _nothing(sort[1]), sort[1])

    def select(self, index: Any, entries: list[Any], otherwise: Any, sort: Sort) -> Any:
        if isinstance(index, int):
            return entries[index] if 0 <= index < len(entries) else otherwise
        if isinstance(sort, tuple):
            return lambda x: self.select(index, [entry(x) for entry in entries], otherwise(x), sort[1])
        chosen = self.lift(otherwise, sort)
        for position, entry in enumerate(entries):
            chosen = self.z3.If(index == position, self.lift(entry, sort), chosen)
        return chosen

    def quantify(self, term: Term, bound: tuple[Any, ...]) -> Any:
        limit = index_range(term)
        count = None if limit is None else self.value(limit, bound)
        if count is None or isinstance(count, int):
            return super().quantify(term, bound)
        self.limits.append(count <= self.size)
        return self.join(
            term.op == "forall", (self.value(term.args[0], (k, *bound)) for k in range(self.size))
        )

    def call(self, symbol: Symbol, arguments: list[Any]) -> Any:
        if not symbol.family or isinstance(arguments[-1], int):
            return super().call(symbol, arguments)
        *fixed, count = arguments
        self.limits.append(count <= self.size)
        values = [self.call(symbol, [*fixed, steps]) for steps in range(self.size + 1)]
        return self.select(count, values, values[0], symbol.sort)

    def propose(self, formulas: Sequence[Term]) -> dict[Term, Any] | None:
        solver = z3_solver(work=smt.WORK_LIMIT, seconds=_SECONDS, context=self.context())
        solver.add(*[self.lift(self.value(formula, ()), BOOL) for formula in formulas], *self.limits)
        answer = solver.check()
        self.gave_up = answer == self.z3.unknown
        if answer != self.z3.sat:
            return None
        model = solver.model()
        # Small whole numbers read best.
        small = [self.z3.Or([number == k for k in range(-1, 8)]) for number in self.numbers]
        model = solver.model() if solver.check(*small) == self.z3.sat else model
        return {free: read_value(model, table) for free, table in self.tables.items()}


def _nothing(sort: Sort) -> Any:
    """The value of a list outside its range, as in `finite.literal`."""
    return (lambda _: _nothing(sort[1])) if isinstance(sort, tuple) else False if sort == BOOL else 0


def read_value(model: Any, unknown: Any) -> Any:
    """An unknown's value in a model of Z3's. An irrational one is rounded."""
    import z3

    if isinstance(unknown, list):
        return [read_value(model, entry) for entry in unknown]
    value = model.eval(unknown, model_completion=True)
    if z3.is_bool(value):
        return z3.is_true(value)
    number = value_of(value, digits=6)
    return number.numerator if number.denominator == 1 else number


def _holds(formulas: Sequence[Term], instance: Instance) -> bool:
    with suppress(NotFinite):
        return all(map(Evaluator(instance), formulas))
    return False


def _plainer(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        yield from [value[:-1]] if value else []
        for place, entry in enumerate(value):
            yield from ([*value[:place], plainer, *value[place + 1 :]] for plainer in _plainer(entry))
    elif isinstance(value, Fraction):
        yield from (0, 1, -1, int(value), int(value) + 1)
        yield from [Fraction(1, 2)] if value.denominator > 2 else []


def _tidied(formulas: Sequence[Term], instance: dict[Term, Any], found: Sequence[Term]) -> Instance:
    """Shorten lists and round numbers while the formulas hold. A list keeps the length of a range."""
    lengths = [instance[free] for free in found if free.sort == INT]
    for free in [*found, *found]:  # one value may let an earlier one go
        while True:
            kept = len(instance[free]) if isinstance(instance[free], list) else None
            options = (one for one in _plainer(instance[free]) if kept not in lengths or len(one) == kept)
            better = next((one for one in options if _holds(formulas, instance | {free: one})), None)
            if better is None:
                break
            instance[free] = better
    return instance


def _proposals(
    formulas: Sequence[Term], given: Instance, wanted: Sequence[Term]
) -> Iterator[dict[Term, Any]]:
    """Once Z3 gives up on a size, the integers are fixed in turn, which makes 1/m and m·x linear."""
    whole, rest = ([free for free in wanted if (free.sort == INT) == kind] for kind in (True, False))
    tried = 0
    for size in SIZES:
        unknowns = _Unknowns(given, wanted, size)
        if (found := unknowns.propose(formulas)) is not None:
            yield found
        choices = product(range(size, -1, -1), repeat=len(whole)) if unknowns.gave_up and whole else ()
        for values in islice(choices, _MOST_CHOICES - tried):
            fixed, tried = dict(zip(whole, values, strict=True)), tried + 1
            unknowns = _Unknowns({**given, **fixed}, rest, size)
            if (found := unknowns.propose(formulas)) is not None:
                yield fixed | found
            if unknowns.gave_up:
                return


def find_instance(formulas: Sequence[Term], given: Instance) -> Instance | None:
    """`given`, with values for the other variables on which every formula holds, if the search finds some."""
    wanted = sorted(
        {free for formula in formulas for free in formula.free} - set(given), key=lambda v: v.data
    )
    if not wanted:
        return given if all(map(Evaluator(given), formulas)) else None
    for found in _proposals(formulas, given, wanted):
        if _holds(formulas, {**given, **found}):
            return _tidied(formulas, {**given, **found}, wanted)
    return None


def find_counterexample(hypotheses: Sequence[Term], claim: Term, given: Instance) -> Instance | None:
    """An instance that meets the hypotheses and breaks the claim. It names a value for each leading ∀."""
    if set(given) >= claim.free.union(*(formula.free for formula in hypotheses)):
        with suppress(NotFinite):
            return find_instance([*hypotheses, Not(claim)], given)
    taken = names_in(claim).union(*map(names_in, hypotheses), *map(names_in, given))
    claim = expand(claim)
    while claim.op == "forall" and isinstance(claim.data, str) and index_range(claim) is None:
        name = "k" if claim.data == INT else "x"
        while name in taken:
            name += "′"
        claim, taken = open_binder(claim, variable(name, claim.data)), taken | {name}
    return find_instance([*hypotheses, Not(claim)], given)


def empty_ranges(hypotheses: Sequence[Term], formula: Term, example: Instance) -> list[Term]:
    """The variables that count a range of the formula, and are above 0 in no instance that was found."""
    seen, waiting, counts = set(), [expand(formula)], set[Term | None]()
    while waiting:
        if (term := waiting.pop()) not in seen:
            seen.add(term)
            waiting += term.args
            if term.op in ("forall", "exists"):
                counts.add(index_range(term))
            elif term.op == "call" and term.data.family:
                counts.add(term.args[-1])

    def filled(*some: Term) -> bool:
        with suppress(NotFinite):
            return find_instance([*hypotheses, *(count >= 1 for count in some)], {}) is not None
        return False

    doubtful = [n for n in sorted(formula.free & counts, key=str) if not _holds([n >= 1], example)]
    return [] if not doubtful or filled(*doubtful) else [n for n in doubtful if not filled(n)]


def show_value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(show_value, value))}]"
    if isinstance(value, bool):
        return "true" if value else "false"
    return "a function" if callable(value) and not isinstance(value, Term) else str(value)


def show_instance(instance: Instance) -> str:
    """Numbers first, then lists."""
    order = sorted(instance, key=lambda free: (isinstance(free.sort, tuple), free.sort != INT, str(free)))
    return ", ".join(f"{free} = {show_value(instance[free])}" for free in order) or "no variables"
