"""Prove a claim with no quantifier in front from many facts, by trying Z3's methods in turn."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise

from proofs.kernel import (
    BOOL,
    INT,
    REAL,
    And,
    Floor,
    If,
    Implies,
    Or,
    Sort,
    Term,
    Theorem,
    Unproved,
    Value,
    bind,
    cast,
    expand,
    fresh,
    invert,
    modus_ponens,
    open_binder,
    prove,
    rebuild,
    reciprocal,
    unfold,
    variable,
)
from proofs.kernel.printing import index_range
from proofs.language.tactics.instances import instances_at
from proofs.language.tactics.steps import (
    OPERATORS,
    QUANTIFIERS,
    abstractly,
    algebra,
    both,
    ground,
    has_quantifier,
    opaque,
    part,
    quantified_parts,
    schema,
    subterms,
)
from proofs.language.tactics.sums import is_largest, largest_is_maximum

_MOST_UNROLLED, _MOST_INDICES = 32, 12
_ZERO = cast(0)
_a, _b, _x = variable("a", INT), variable("b", INT), variable("x", REAL)
_TIMES: dict[Sort, Term] = {sort: fresh("times", (sort, (sort, sort))) for sort in (INT, REAL)}
_PRODUCTS: dict[Term, Value] = {
    times: cast(lambda x: lambda y: x * y, times.sort) for times in _TIMES.values()
}


def atoms(terms: Iterable[Term]) -> list[Term]:
    """What arithmetic takes as unknowns: variables, sums, entries of lists and so on."""
    return [part for part in subterms(terms, arithmetic=True) if part.op not in (*OPERATORS, *QUANTIFIERS)]


@schema(_x)
def _floor() -> Theorem:
    return prove(And(Floor(_x) <= _x, _x < Floor(_x) + 1))


def by_definition(term: Term) -> Iterator[Theorem]:
    """What a reciprocal or a floor is, and the steps of a recursion next to `term`."""
    if term.op == "to_int":
        yield _floor(term.args[0])
    elif term.op == "call" and term.data is reciprocal:
        yield invert(term.args[0])
    elif term.op == "call" and term.data.family:
        *fixed, count = term.args
        counts = [count]
        if count.op == "number":
            counts += map(cast, range(min(int(count.data), _MOST_UNROLLED)))
        elif count.op == "+":
            for start, more in (count.args, count.args[::-1]):
                if more.op == "number":
                    counts += [start + k if k else start for k in range(min(int(more.data), _MOST_UNROLLED))]
        for member in term.data.family:
            yield from (unfold(member(*fixed, each)) for each in counts)


@cache
def meaning(term: Term) -> list[Theorem]:
    """What is known of a term from its definition, and of a maximum that it is one."""
    maximum = [largest_is_maximum(term.args[1], term.args[0])] if is_largest(term) else []
    return [*maximum, *by_definition(term)]


def meanings(
    formulas: Sequence[Term], meaning: Callable[[Term], Iterable[Theorem]] = meaning
) -> list[Theorem]:
    """The meanings of the formulas' parts, and of the divisions and floors that those bring in."""
    found = [fact for part in subterms(formulas) for fact in meaning(part)]
    plain = (
        part for part in subterms(fact.formula for fact in found) if part.op != "call" or not part.data.family
    )
    found += [fact for part in plain for fact in meaning(part)]
    return _distinct(found)


def _distinct(facts: Iterable[Theorem]) -> list[Theorem]:
    return list({fact.formula: fact for fact in facts}.values())


@schema(_a, _b)
def _in_reals() -> Theorem:
    """How two integers compare, as reals. Z3 is erratic on mixed sorts, so it gets a link at a time."""

    def gap(a: Term, b: Term) -> list[Theorem]:
        chain = [a < b, a + 1 <= b, cast(a, REAL) + 1 <= b]
        return [prove(Implies(*link)) for link in pairwise(chain)]

    a, b = cast(_a, REAL), cast(_b, REAL)
    same, less = _a == _b, _a < _b
    order = prove(And((_a <= _b) == Or(less, same), Or(less, same, _b < _a)))
    claim = And(If(less, a + 1 <= b, If(same, a == b, b + 1 <= a)), same == (a == b), (_a <= _b) == (a <= b))
    plain = [prove(same == (a == b)), prove((_a <= _b) == (a <= b))]
    return algebra(claim, *gap(_a, _b), *gap(_b, _a), order, *plain)


def _over_reals(goal: Term, facts: Sequence[Theorem]) -> Theorem:
    """Z3's complete method for real numbers, with integers read as reals that lie at least 1 apart."""
    parts = subterms([goal, *(fact.formula for fact in facts)], arithmetic=True)
    compared = [part for part in parts if part.op in ("=", "<=", "<") and part.args[0].sort == INT]
    return algebra(goal, *facts, *_distinct(_in_reals(*part.args) for part in compared))


@cache
def _linear(term: Term) -> Term:
    """`term` with an unknown function for each product of unknowns. Z3 then answers fast, either way."""
    if term.op in QUANTIFIERS and not term.loose:
        bound = fresh("x", term.data)
        return bind(term.op, bound, _linear(open_binder(term, bound)))
    if term.op in ("lambda", "choose") or not term.args:
        return term
    parts = [_linear(arg) for arg in term.args]
    if term.op == "*" and all(part.free for part in parts):
        return _TIMES[term.sort](*parts)
    return rebuild(term, parts)


def _linearly(goal: Term, facts: Sequence[Theorem], *, quantifiers: bool) -> Theorem:
    hidden: dict[Term, Term] = {}
    if not quantifiers:  # an opaque fact is of no use unless another formula mentions it
        others = [goal, *(fact.formula for fact in facts if fact.formula.op not in QUANTIFIERS)]
        wanted = frozenset[Term]().union(*map(quantified_parts, others))
        facts = [fact for fact in facts if fact.formula.op not in QUANTIFIERS or fact.formula in wanted]
    formulas = [*(fact.formula for fact in facts), goal]
    plain = {each: _linear(each if quantifiers else opaque(each, hidden)) for each in formulas}
    meant: dict[Term, Value] = {name: atom for atom, name in hidden.items()}
    return abstractly(goal, facts, plain.__getitem__, meant | _PRODUCTS)


def members(facts: Iterable[Theorem]) -> list[Theorem]:
    """The facts, with each conjunction taken apart."""
    return _distinct(member for fact in facts for member in _members(fact))


@cache
def _members(fact: Theorem) -> list[Theorem]:
    if fact.formula.op != "and":
        return [fact]
    return members(part(fact, position) for position in range(len(fact.formula.args)))


def _in_range(facts: Sequence[Theorem]) -> list[Theorem]:
    """What each `Every(n, …)` says of the indices that the facts put below n."""
    known = {fact.formula: fact for fact in facts}
    lower = {each.args[1]: fact for each, fact in known.items() if each.op == "<=" and each.args[0] is _ZERO}
    upper = [fact for each, fact in known.items() if each.op == "<" and each.args[0] in lower]
    found = []
    for fact in facts:
        if fact.formula.op == "forall" and (count := index_range(fact.formula)) is not None:
            bounds = (bound for bound in upper if bound.formula.args[1] is count)
            found += [_at_index(fact, lower[bound.formula.args[0]], bound) for bound in bounds]
    return members(found)


@cache
def _at_index(fact: Theorem, lower: Theorem, upper: Theorem) -> Theorem:
    return modus_ponens(fact(upper.formula.args[0]), both(lower, upper))


def _lean(formulas: Sequence[Term]) -> list[Theorem]:
    """The meanings, without the step to k + 1 of a recursion that is mentioned at k alone."""
    counts, own = defaultdict(set), set(subterms(formulas[:1]))
    for call in subterms(formulas):
        if call.op == "call" and call.data.family:
            counts[call.data.family[0], *call.args[:-1]].add(call.args[-1])

    def wanted(term: Term) -> Iterator[Theorem]:
        alone = term.op == "call" and term.data.family and term.args[-1].op not in ("number", "+")
        alone = alone and len(counts[term.data.family[0], *term.args[:-1]]) < 2
        if alone and term not in own:
            return (fact for fact in meaning(term) if fact.rule != "unfold")
        return (_members(fact)[0] if alone and fact.rule == "unfold" else fact for fact in meaning(term))

    return members(meanings(formulas, wanted))


def _near(goal: Term, cited: Sequence[Theorem], known: Sequence[Theorem], wider: bool) -> list[Theorem]:
    """The cited facts, and the known ones that bring in no other unknown; if `wider`, those next to them."""
    plain = [fact for fact in known if not has_quantifier(fact.formula)]
    facts = list(cited)
    for last in (False, True) if wider else (True,):
        defined = _lean([goal, *(fact.formula for fact in facts)])
        facts += [fact for fact in defined if not has_quantifier(fact.formula)]
        inside = set(atoms([goal, *(fact.formula for fact in facts)]))
        test = all if last else any
        facts += [fact for fact in plain if test(atom in inside for atom in atoms([fact.formula]))]
    return _distinct(facts)


def _indices(formulas: Sequence[Term]) -> list[Term]:
    """Terms at which a quantifier may be wanted: variables, and what lists are read at."""
    parts = subterms(formulas)
    read = [part.args[-1] for part in parts if part.op in ("apply", "call") and part.args]
    own = [part for part in parts if part.op in ("variable", "apply") and part.sort == INT]
    return list(dict.fromkeys(part for part in read + own if part.sort != BOOL))[:_MOST_INDICES]


def methods(
    claim: Term, cited: Sequence[Theorem], known: Sequence[Theorem], at: Sequence[Term]
) -> dict[str, Callable[[], Theorem]]:
    """Ways to prove `claim` from the `cited` facts and whichever of the `known` help, the cheapest first.

    Quantifiers are tried `at` these terms.
    """
    goal, terms, cited = expand(claim), [*map(expand, at)], members(cited)
    stated = members([*cited, *known])
    given = [*stated, *_in_range(stated)]
    given += instances_at(goal, given, terms) if terms else []
    lean = [*given, *_lean([goal, *(fact.formula for fact in given)])]
    lean = _distinct([*lean, *_in_range(lean)])
    formulas = [goal, *(fact.formula for fact in stated)]

    def full() -> list[Theorem]:
        return _distinct([*stated, *meanings(formulas)])

    def instantiated(terms: Sequence[Term]) -> Theorem:
        found = instances_at(goal, full(), terms)
        return ground(
            goal, *full(), *found, *meanings([goal, *(fact.formula for fact in found)], by_definition)
        )

    def matching() -> Theorem:
        return _linearly(goal, _distinct([*lean, *full()]), quantifiers=True)

    ways: dict[str, Callable[[], Theorem]] = {"linear": lambda: _linearly(goal, lean, quantifiers=False)}
    plain = [goal, *(fact.formula for fact in cited if not has_quantifier(fact.formula))]
    if all(_linear(formula) is formula for formula in plain) and (
        known or any(map(has_quantifier, formulas))
    ):
        ways["matching"] = matching
    ways["algebra"] = lambda: _over_reals(goal, _near(goal, cited, lean if known else [], wider=False))
    if terms:
        ways["instances"] = lambda: instantiated(terms)
    ways.setdefault("matching", matching)
    return ways | {
        "everything": lambda: prove(goal, *full()),
        "wider algebra": lambda: _over_reals(goal, _near(goal, cited, lean, wider=True)),
        "all instances": lambda: instantiated([*terms, *_indices(formulas)]),
    }


def first_to_work(ways: Mapping[str, Callable[[], Theorem]]) -> tuple[str, Theorem]:
    for name, way in ways.items():
        with suppress(Unproved):
            return name, way()
    raise Unproved("no method proves the step")
