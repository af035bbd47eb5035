"""A statement, its proof, and the one function that decides its status."""

from __future__ import annotations

import hashlib
import json
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cache
from types import MappingProxyType
from typing import Any

from proofs.kernel import (
    BOOL,
    FALSE,
    And,
    Implies,
    Refused,
    Term,
    Theorem,
    Unproved,
    cast,
    discharge,
    expand,
    genuine,
    prove,
    suppose,
)
from proofs.kernel.printing import names_in, show, show_definition, show_sort, symbols_in
from proofs.language.checking.derivation import FILE, in_order, write_derivation
from proofs.language.checking.finite import Evaluator, Instance, NotFinite, literal
from proofs.language.checking.search import SIZES, find_counterexample, find_instance, show_instance
from proofs.language.checking.summary import in_words, summarise
from proofs.language.tactics.steps import part, supplied
from proofs.outcome import Outcome

Sections = Mapping[str, Sequence[str]]
RUNNING_TIME = "The running time. The ratios are proved given the oracles' answers, which are hypotheses."


def _formula(value: Term) -> Term:
    if cast(value, BOOL).loose:
        raise Refused("a formula was taken from under its binder")
    return value


def _formulas(named: Mapping[str, Term]) -> Mapping[str, Term]:
    return MappingProxyType({str(name): _formula(formula) for name, formula in named.items()})


def _values(instance: Instance) -> Instance:
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value

    copy = {free: frozen(value) for free, value in instance.items()}
    for free in copy:
        if not isinstance(free, Term) or genuine(Term, free).op != "variable":
            raise Refused(f"an instance gives values to variables, and {free!r} is not one")
        literal(copy[free], free.sort)
    return MappingProxyType(copy)


def _keep(owner: object, **copies: object) -> None:
    """A frozen value keeps copies of what it was given, so that no later edit changes what it says."""
    for name, copy in copies.items():
        object.__setattr__(owner, name, copy)


@dataclass(frozen=True, eq=False)
class Variant:
    """A deliberately false version of a statement. It is a guard only once an instance refutes it."""

    says: str
    conclusion: Term | None = None
    hypotheses: Mapping[str, Term] = field(default_factory=dict)  # replacements; TRUE drops one
    counterexample: Instance | None = None  # the values that differ from the example; None searches for all

    def __post_init__(self) -> None:
        _keep(
            self,
            conclusion=None if self.conclusion is None else _formula(self.conclusion),
            hypotheses=_formulas(self.hypotheses),
            counterexample=None if self.counterexample is None else _values(self.counterexample),
        )


@dataclass(frozen=True, eq=False)
class Statement:
    """For all values of its variables, the hypotheses imply the conclusion."""

    id: str  # the paper's LaTeX label, or a name of our own
    kind: str  # theorem, lemma, corollary, proposition, repair, improvement or answer
    says: str
    hypotheses: Mapping[str, Term]
    conclusion: Term
    proof: Callable[[Record], Theorem]  # the conclusion, supposing the hypotheses
    example: Instance  # values that meet every hypothesis; those left out are searched for
    variants: tuple[Variant, ...]
    notes: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()  # what its source also claims, and this does not

    def __post_init__(self) -> None:
        _keep(
            self,
            hypotheses=_formulas(self.hypotheses),
            conclusion=_formula(self.conclusion),
            example=_values(self.example),
            variants=tuple(self.variants),
        )
        if type(self.id) is not str or not self.id:
            raise Refused(f"{self.id!r} is not a name for a statement")
        for variant in self.variants:
            if type(variant) is not Variant:
                raise Refused(f"a false variant is a `Variant`, and this {type(variant).__name__} is not one")
            for name in variant.hypotheses.keys() - self.hypotheses.keys():
                raise Refused(f'the variant "{variant.says}" replaces "{name}", which is not a hypothesis')

    @property
    def formula(self) -> Term:
        return Implies(And(*self.hypotheses.values()), self.conclusion)


@dataclass(eq=False)
class Record:
    """What a proof is to show, and what it did."""

    hypotheses: Mapping[str, Term]
    conclusion: Term
    model: Record | None  # for a false variant, the proof of the statement itself
    methods: dict[object, str] = field(default_factory=dict)  # what proved each step
    steps: list[object] = field(default_factory=list)  # printed only for a report
    depends: dict[str, None] = field(default_factory=dict)  # the statements used, in order


def _as_it_stands(statement: Statement) -> Statement:
    """A plain copy, which neither a subclass nor a proof that is running can make say two things."""
    return Statement(*(getattr(statement, each.name) for each in fields(Statement)))


_RUNNING: list[Statement] = []


def establish(statement: Statement, model: Record | None = None) -> tuple[Theorem, Record]:
    """Run the proof. Raises `Refused` unless it ends in exactly the statement, with nothing else supposed."""
    statement = _as_it_stands(statement)
    for position, running in enumerate(_RUNNING):
        if running.proof is statement.proof and running.formula is statement.formula:
            cycle = " → ".join(each.id for each in (*_RUNNING[position:], statement))
            raise Refused(f"the proofs use each other in a circle: {cycle}")
    _RUNNING.append(statement)
    try:
        theorem, proof = _run(
            statement.proof, tuple(statement.hypotheses.items()), statement.conclusion, model
        )
    finally:
        _RUNNING.pop()
    # Asked after the cache, so that nothing that it remembers can stand for another statement.
    if genuine(Theorem, theorem).supposed or theorem.formula is not expand(statement.formula):
        raise Refused(f"the proof shows something else, or supposes {sorted(map(show, theorem.supposed))}")
    return theorem, proof


@cache
def _run(
    script: Callable[[Record], Theorem],
    hypotheses: tuple[tuple[str, Term], ...],
    conclusion: Term,
    model: Record | None,
) -> tuple[Theorem, Record]:
    proof = Record(MappingProxyType(dict(hypotheses)), conclusion, model)
    theorem = genuine(Theorem, script(proof))
    together = suppose(And(*dict(hypotheses).values()))
    theorem = supplied(theorem, *(part(together, position) for position in range(len(hypotheses))))
    return discharge(together.formula, theorem), proof


@dataclass(frozen=True)
class VariantResult:
    says: str
    unprovable: bool  # the statement's own proof fails on it
    refuted: bool  # a concrete instance meets its hypotheses and breaks its conclusion
    found: str = ""  # that instance, if it was searched for

    def __str__(self) -> str:
        where = f"at {self.found}" if self.found else "by an instance"
        return f"{self.says}: {'refuted' if self.refuted else 'NOT refuted'} {where}"


def _describe(statement: Statement, assumed: list[tuple[str, Term]], checked: Sections) -> Outcome:
    """The digest is of the variables, hypotheses, conclusion, definitions and assumed formulas."""
    symbols = symbols_in([statement.formula, *(formula for _, formula in assumed)])
    variables = sorted(f"{show(free)}: {show_sort(free.sort)}" for free in statement.formula.free)
    definitions = [show_definition(symbol) for symbol in symbols]
    taken = names_in(statement.formula) | {symbol.name for symbol in symbols}
    hypotheses = {name: show(formula, taken) for name, formula in statement.hypotheses.items()}
    conclusion = show(statement.conclusion, taken)
    formal: list[Any] = [variables, sorted(hypotheses.values()), conclusion]
    formal += [sorted(definitions), sorted(show(formula) for _, formula in assumed)]
    names = [free.data[0] for free in statement.formula.free] + [symbol.name for symbol in symbols]
    names = [unicodedata.normalize("NFC", name) for name in names]
    clashes = sorted({name for name in names if names.count(name) > 1})
    details = {
        "For all": variables,
        "Hypotheses": [f"{name}: {text}" for name, text in hypotheses.items()],
        "Conclusion": [conclusion],
        "Definitions": definitions,
        "The definitions in words": in_words(statement.formula),
    }

    def with_notes(sections: Sections) -> dict[str, tuple[str, ...]]:
        return {
            title: tuple(lines) for title, lines in {**sections, "Notes": statement.notes}.items() if lines
        }

    return Outcome(
        statement.id,
        "undecided",
        statement.says,
        kind=statement.kind,
        reason=f"two different things are called {clashes[0]}" if clashes else "",
        digest=hashlib.sha256(json.dumps(formal).encode()).hexdigest(),
        unchecked=statement.unchecked,
        summary=with_notes(summarise(statement.hypotheses, statement.conclusion, statement.formula)),
        details=with_notes({**details, **checked}),
        assumes=tuple(sorted({name for name, _ in assumed})),
        data={"false_variants": 0, "refuted_variants": 0},
    )


def describe(statement: Statement) -> Outcome:
    """What the statement says, with nothing proved: its status is `undecided`."""
    return replace(_describe(_as_it_stands(statement), [], {}), reason="not checked")


def queries_of(theorem: Theorem) -> tuple[str, ...]:
    return tuple(dict.fromkeys(step.query for step in in_order(theorem) if step.query is not None))


def check_variant(statement: Statement, variant: Variant) -> VariantResult:
    conclusion = statement.conclusion if variant.conclusion is None else variant.conclusion
    false = replace(
        statement, hypotheses={**statement.hypotheses, **variant.hypotheses}, conclusion=conclusion
    )
    try:
        establish(false, establish(statement)[1])
        unprovable = False
    except Refused:
        unprovable = True
    given = {} if variant.counterexample is None else {**statement.example, **variant.counterexample}
    instance = find_counterexample(list(false.hypotheses.values()), conclusion, given)
    found = "" if instance is None or len(instance) == len(given) else show_instance(instance)
    return VariantResult(variant.says, unprovable, instance is not None, found)


def _example(statement: Statement) -> str:
    """The values that were searched for. Raises `Refused` unless an instance meets the hypotheses."""
    hypotheses = statement.hypotheses
    try:
        if And(*hypotheses.values()).free <= set(statement.example):
            value = Evaluator(statement.example)
            for name in (name for name in hypotheses if not value(hypotheses[name])):
                raise Refused(
                    f'the example does not meet the hypothesis "{name}", so the statement may be empty'
                )
            return ""
        instance = find_instance(list(hypotheses.values()), statement.example)
    except NotFinite as error:
        raise Refused(
            f"the statement may be empty, for its hypotheses could not be tested: {error}"
        ) from None
    if instance is None:
        raise Refused(
            f"the statement may be empty: a search up to size {SIZES[-1]} found nothing that meets its "
            "hypotheses; if something does, give it as `example`"
        )
    return show_instance(instance)


def _doubt(theorem: Theorem, results: tuple[VariantResult, ...]) -> str:
    """Why a statement whose proof went through may still say nothing."""
    for result in results:
        if not result.unprovable:
            return f'the proof also proves the false variant "{result.says}"'
        if not result.refuted:
            return f'no counterexample that was given or found refutes the variant "{result.says}"'
    if theorem.assumes:
        with suppress(Unproved):
            prove(FALSE, *(suppose(formula) for _, formula in theorem.assumes))
            return "its outside assumptions contradict each other"
    return ""


def check(statement: Statement, *, needs_variant: bool = True) -> Outcome:
    """Prove the statement, and test its example and its false variants."""
    statement = _as_it_stands(statement)
    try:
        theorem, proof = establish(statement)
        example = _example(statement)
        tried = tuple(check_variant(statement, variant) for variant in statement.variants)
    except (Refused, NotFinite) as error:
        return replace(describe(statement), reason=str(error))
    checked = {
        "Steps": [f"{number}. {step}" for number, step in enumerate(proof.steps, 1)],
        "The hypotheses hold at": [example] if example else [],
        "False variants": [*map(str, tried)],
    }
    result = _describe(statement, list(theorem.assumes), checked)
    unguarded = "it has no false variant" if needs_variant and not tried else ""
    reason = result.reason or unguarded or _doubt(theorem, tried)
    return replace(
        result,
        status="undecided" if reason else "conditional" if theorem.assumes else "proved",
        reason=reason,
        depends=tuple(proof.depends),
        data={"false_variants": len(tried), "refuted_variants": sum(each.refuted for each in tried)},
        queries=queries_of(theorem),
        files={FILE: write_derivation(statement.id, statement.formula, theorem)},
    )
