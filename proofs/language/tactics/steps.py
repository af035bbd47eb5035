"""The basic steps of a proof: one query, an arbitrary index, a witness, an induction, a lemma."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, wraps
from typing import TypeAlias

from proofs.kernel import (
    BOOL,
    INT,
    REAL,
    And,
    Implies,
    Refused,
    Term,
    Theorem,
    Value,
    below,
    cast,
    discharge,
    exhibit,
    expand,
    fresh,
    generalise,
    induction,
    modus_ponens,
    open_binder,
    prove,
    rebuild,
    suppose,
    variable,
)

Facts: TypeAlias = "Theorem | Iterable[Facts]"
FactsAt: TypeAlias = "Facts | Callable[[Term], Facts]"  # a function gives the facts about one index
QUANTIFIERS, CONNECTIVES = ("forall", "exists"), ("and", "or", "not", "=>", "ite", "=")


def flatten(facts: Facts) -> Iterator[Theorem]:
    if isinstance(facts, Theorem):
        yield facts
    elif isinstance(facts, Iterable):
        for part in facts:
            yield from flatten(part)
    else:
        raise Refused(f"{facts!r} is not a theorem")


def have(claim: Term, *facts: Facts) -> Theorem:
    """Prove `claim` from theorems, or nested lists of them."""
    theorems = list(flatten(facts))
    if len(theorems) == 1 and theorems[0].formula is expand(cast(claim, BOOL)):
        return theorems[0]
    return prove(claim, *theorems)


def at(index: Term, facts: Iterable[FactsAt]) -> list[Facts]:
    """The facts about one index: functions are called on it, and theorems are passed on as they are."""
    return [fact(index) if callable(fact) and not isinstance(fact, Theorem) else fact for fact in facts]


@cache
def has_quantifier(formula: Term) -> bool:
    return formula.op in QUANTIFIERS or (formula.op in CONNECTIVES and any(map(has_quantifier, formula.args)))


def abstractly(
    goal: Term, facts: Sequence[Theorem], abstract: Callable[[Term], Term], meant: Mapping[Term, Value]
) -> Theorem:
    """Prove `goal` with some parts hidden from Z3. `meant` says what each variable of `abstract` hides."""
    hidden = [fact for fact in facts if abstract(fact.formula) is not fact.formula]
    premises = [suppose(abstract(fact.formula)) if fact in hidden else fact for fact in facts]
    result = prove(abstract(goal), *premises)
    return supplied(result.where(meant), *hidden) if meant else result


def opaque(formula: Term, atoms: dict[Term, Term]) -> Term:
    """`formula` with a propositional variable, noted in `atoms`, for each quantified part."""
    if formula.op in QUANTIFIERS:
        return atoms.setdefault(formula, variable(f"opaque {len(atoms)}", BOOL))
    if has_quantifier(formula):
        return rebuild(formula, (opaque(part, atoms) for part in formula.args))
    return formula


def ground(claim: Term, *facts: Facts) -> Theorem:
    """Like `have`, but a quantified formula is an opaque proposition, so Z3 has nothing to instantiate."""
    theorems, goal = list(flatten(facts)), expand(cast(claim, BOOL))
    for theorem in theorems:
        if theorem.formula is goal:
            return theorem
    atoms: dict[Term, Term] = {}
    plain = {formula: opaque(formula, atoms) for formula in (*(each.formula for each in theorems), goal)}
    return abstractly(goal, theorems, plain.__getitem__, {name: atom for atom, name in atoms.items()})


@cache
def _conjunction(length: int) -> tuple[list[Term], Theorem]:
    """Propositional variables, and their conjunction supposing each. One query serves every use."""
    members = [variable(f"member {position}", BOOL) for position in range(length)]
    return members, prove(And(*members), *map(suppose, members))


@cache
def _member(length: int, position: int) -> Theorem:
    members = _conjunction(length)[0]
    return prove(Implies(And(*members), members[position]))


def both(*theorems: Theorem) -> Theorem:
    """The conjunction of the theorems."""
    members, joined = _conjunction(len(theorems))
    values = {member: theorem.formula for member, theorem in zip(members, theorems, strict=True)}
    return supplied(joined.where(values), *theorems)


def apply(implication: Theorem, *facts: Facts) -> Theorem:
    """From φ ⇒ ψ, and facts that prove φ, conclude ψ."""
    if implication.formula.op != "=>":
        raise Refused(f"not an implication: {implication.formula}")
    return modus_ponens(implication, have(implication.formula.args[0], facts))


def part(conjunction: Theorem, position: int) -> Theorem:
    """One member of a conjunction."""
    parts = conjunction.formula.args
    values = dict(zip(_conjunction(len(parts))[0], parts, strict=True))
    return modus_ponens(_member(len(parts), position).where(values), conjunction)


def fix(name: str, count: Value) -> tuple[Term, Theorem]:
    """An arbitrary index, and the supposition that it lies in [count]. `release` ends it."""
    index = fresh(name)
    return index, suppose(below(index, count))


def release(arbitrary: Term, supposition: Theorem, theorem: Theorem) -> Theorem:
    """From ψ(x), proved under `suppose(φ(x))`, conclude ∀x. φ(x) ⇒ ψ(x)."""
    return generalise(arbitrary, discharge(supposition.formula, theorem))


def each(claim: Term, *facts: FactsAt) -> Theorem:
    """Prove ∀x. φ(x), for instance an `Every`, from facts about an arbitrary x."""
    formula = expand(claim)
    if formula.op != "forall":
        raise Refused(f"not a universal statement: {claim}")
    arbitrary = fresh("x", formula.data)
    return generalise(arbitrary, have(open_binder(formula, arbitrary), at(arbitrary, facts)))


def witness(claim: Term, example: Value, *facts: Facts) -> Theorem:
    """Prove ∃x. φ(x) from facts that prove φ(example)."""
    return exhibit(claim, example, have(open_binder(expand(claim), example), facts))


def induct(claim: Callable[[Term], Term], *facts: FactsAt) -> Theorem:
    """Prove ∀k ≥ 0. claim(k). The base case gets the facts at 0, and the step to k + 1 those at k."""
    k = fresh("k")
    base = have(claim(cast(0)), at(cast(0), facts))
    step = have(Implies(k >= 0, Implies(claim(k), claim(k + 1))), at(k, facts))
    return induction(claim, base, generalise(k, step))


def algebra(claim: Term, *conditions: Term) -> Theorem:
    """Prove (conditions ⇒ claim) as a fact about real numbers, whatever its sums and functions are.

    Z3 has a complete method for such facts. Use it for the non-linear heart of a step.
    """
    atoms: dict[Term, Term] = {}

    def abstract(term: Term) -> Term:
        connective = term.op in ("and", "or", "not", "=>", "ite", "=", "<=", "<", "+", "-", "*", "number")
        if connective and all(arg.sort != INT for arg in term.args):
            return rebuild(term, map(abstract, term.args))
        return atoms.setdefault(term, variable(f"a{len(atoms)}", BOOL if term.sort == BOOL else REAL))

    general = abstract(expand(Implies(And(*conditions), claim) if conditions else claim))
    return prove(general).where({name: atom for atom, name in atoms.items()})


def supplied(theorem: Theorem, *premises: Theorem) -> Theorem:
    """End the suppositions of `theorem` that the premises prove."""
    for premise in premises:
        theorem = modus_ponens(discharge(premise.formula, theorem), premise)
    return theorem


def under(condition: Term, proof: Callable[[Theorem], Theorem]) -> Theorem:
    """condition ⇒ ψ, where `proof` shows ψ from the condition."""
    return discharge(condition, proof(suppose(condition)))


def lemma(*variables: Term) -> Callable[[Callable[[], Theorem]], Callable[..., Theorem]]:
    """Decorator: a proof about these variables, run once. A call takes a value for each, in this order."""

    def remember(proof: Callable[[], Theorem]) -> Callable[..., Theorem]:
        general = cache(proof)

        @wraps(proof)
        def instance(*values: Value) -> Theorem:
            if len(values) != len(variables):
                raise Refused(f"{proof.__name__} takes {len(variables)} arguments, not {len(values)}")
            return general().where(dict(zip(variables, values, strict=True)))

        return instance

    return remember
