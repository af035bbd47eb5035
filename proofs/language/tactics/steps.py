"""What the tactics are built from: queries that hide parts from Z3, conjunctions, and general facts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import chain

from proofs.kernel import (
    BOOL,
    INT,
    REAL,
    And,
    Implies,
    Term,
    Theorem,
    Value,
    cast,
    discharge,
    expand,
    modus_ponens,
    prove,
    rebuild,
    suppose,
    variable,
)

QUANTIFIERS, CONNECTIVES = ("forall", "exists"), ("and", "or", "not", "=>", "ite", "=")
OPERATORS = (*CONNECTIVES, "<=", "<", "+", "-", "*", "to_real", "number")


def _each_once(groups: Iterable[Iterable[Term]]) -> list[Term]:
    return list(dict.fromkeys(chain.from_iterable(groups)))


@cache
def _parts(term: Term, arithmetic: bool) -> list[Term]:
    inner = (_parts(arg, arithmetic) for arg in term.args if term.op in OPERATORS or not arithmetic)
    return _each_once([() if term.loose else (term,), *inner])


def subterms(terms: Iterable[Term], *, arithmetic: bool = False) -> list[Term]:
    """The parts that mention no bound variable, outermost first; perhaps just those that arithmetic sees."""
    return _each_once(_parts(term, arithmetic) for term in terms)


@cache
def has_quantifier(formula: Term) -> bool:
    return formula.op in QUANTIFIERS or (formula.op in CONNECTIVES and any(map(has_quantifier, formula.args)))


@cache
def quantified_parts(formula: Term) -> frozenset[Term]:
    """The outermost quantified parts."""
    if formula.op in QUANTIFIERS or not has_quantifier(formula):
        return frozenset([formula] if formula.op in QUANTIFIERS else [])
    return frozenset[Term]().union(*map(quantified_parts, formula.args))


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


def ground(claim: Term, *theorems: Theorem) -> Theorem:
    """Prove `claim` with each quantified formula as an opaque proposition: Z3 instantiates nothing."""
    goal = expand(cast(claim, BOOL))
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


def part(conjunction: Theorem, position: int) -> Theorem:
    """One member of a conjunction."""
    parts = conjunction.formula.args
    values = dict(zip(_conjunction(len(parts))[0], parts, strict=True))
    return modus_ponens(_member(len(parts), position).where(values), conjunction)


def supplied(theorem: Theorem, *premises: Theorem) -> Theorem:
    """End the suppositions of `theorem` that the premises prove."""
    for premise in premises:
        theorem = modus_ponens(discharge(premise.formula, theorem), premise)
    return theorem


def algebra(claim: Term, *facts: Theorem) -> Theorem:
    """Prove `claim` as a fact about real numbers, whatever its sums and functions are. Z3 decides those."""
    atoms: dict[Term, Term] = {}

    def abstract(term: Term) -> Term:
        if term.op in OPERATORS and all(arg.sort != INT for arg in term.args):
            return rebuild(term, map(abstract, term.args))
        return atoms.setdefault(term, variable(f"a{len(atoms)}", BOOL if term.sort == BOOL else REAL))

    general = abstract(expand(Implies(And(*(fact.formula for fact in facts)), claim)))
    return modus_ponens(prove(general).where({name: atom for atom, name in atoms.items()}), both(*facts))


def schema(*variables: Term) -> Callable[[Callable[[], Theorem]], Callable[..., Theorem]]:
    """Decorator: a fact that the tactics need, proved once. A call takes a value for each variable."""

    def remember(proof: Callable[[], Theorem]) -> Callable[..., Theorem]:
        general = cache(proof)
        return lambda *values: general().where(dict(zip(variables, values, strict=True)))

    return remember
