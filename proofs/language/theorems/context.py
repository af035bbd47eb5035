"""What is known at a line of a proof, and how a claim is taken apart and proved from that.

Nothing here is trusted. Every step ends in a theorem of the kernel's, and a mistake can only make it fail.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from proofs.kernel import (
    Refused,
    Sort,
    Term,
    Theorem,
    Unproved,
    Value,
    cast,
    discharge,
    exhibit,
    expand,
    fresh,
    generalise,
    modus_ponens,
    obtain,
    open_binder,
    suppose,
)
from proofs.kernel.printing import bound_variable, names_in
from proofs.language.checking.statement import Record, Statement
from proofs.language.tactics.automatic import first_to_work, methods
from proofs.language.tactics.steps import both, part, quantified_parts
from proofs.language.theorems.failure import Fact, Place, StepFailed

# A function gives the facts about one index, and may make steps to get them.
Cited: TypeAlias = "Theorem | Iterable[Cited] | Callable[[Term], object]"
# A lemma's instance with its abbreviations kept, and whether it has conditions.
AS_WRITTEN: dict[Theorem, tuple[Term, bool]] = {}


def opened(claim: Term) -> Term:
    """`claim` with just its outermost abbreviations expanded, so that the rest keeps the user's names."""
    while claim.op in ("call", "apply"):
        head, arguments = claim, list[Term]()
        while head.op == "apply":
            head, arguments = head.args[0], [head.args[1], *arguments]
        if head.op != "call" or head.data.body is None:
            break
        claim = head.data.body(*head.args, *arguments)
    return claim


def _verbatim(formula: Term, known: dict[Term, Theorem]) -> Theorem | None:
    """The formula, if it is known as it stands, or member by member."""
    if formula in known or formula.op != "and":
        return known.get(formula)
    members = [found for member in formula.args if (found := _verbatim(member, known)) is not None]
    return both(*members) if len(members) == len(formula.args) else None


@dataclass(frozen=True)
class Hints:
    """What a step was given besides its claim."""

    place: Place
    facts: tuple[Theorem, ...] = ()
    functions: tuple[Callable[[Term], object], ...] = ()
    at: tuple[Term, ...] = ()
    witness: tuple[Value, ...] = ()
    alone: bool = False  # whether nothing but `facts` may be used

    def citing(self, cited: object) -> Hints:
        if isinstance(cited, Theorem):
            return replace(self, facts=(*self.facts, cited))
        if isinstance(cited, Term):
            raise Refused(f"{cited} is cited, but is only a formula: prove it with `have` first")
        if isinstance(cited, Statement):
            raise Refused(f"the theorem {cited.id} is cited: bring it in with `use` first")
        if callable(cited):
            return replace(self, functions=(*self.functions, cited))
        if not isinstance(cited, Iterable) or isinstance(cited, str):
            raise Refused(f"{cited!r} is not a theorem")
        for each in cited:
            self = self.citing(each)
        return self


@dataclass
class Block:
    facts: list[Fact] = field(default_factory=list)
    supposed: list[Term] = field(default_factory=list)
    obtained: list[tuple[Term, Term, Theorem]] = field(default_factory=list)  # a name, its formula, and ∃
    last: Fact | None = None


class Context:
    def __init__(self, record: Record) -> None:
        self.record, self.blocks = record, [Block()]
        self.names = names_in(record.conclusion).union(*map(names_in, record.hypotheses.values()))
        self._visits: Counter[Place] = Counter()

    @contextmanager
    def block(self) -> Iterator[None]:
        names = self.names
        self.blocks.append(Block())
        try:
            yield
        finally:
            self.blocks.pop()
            self.names = names

    def fresh(self, name: str, sort: Sort) -> Term:
        while name in self.names:
            name += "′"
        self.names |= {name}
        return fresh(name, sort)

    def learn(self, fact: Fact) -> None:
        """Keep a conjunction as its members, so that each is used only where it helps."""
        claim = opened(fact.claim)
        if claim.op != "and":
            self.blocks[-1].facts.append(fact)
        for position, member in enumerate(claim.args if claim.op == "and" else ()):
            self.learn(Fact(member, part(fact.theorem, position), fact.source))

    def suppose(self, formula: Term, source: str) -> Theorem:
        self.blocks[-1].supposed.append(formula)
        self.learn(fact := Fact(formula, suppose(formula), source))
        return fact.theorem

    def in_force(self, theorem: Theorem) -> Theorem:
        """The kernel would refuse any other only in the end, and not if the conclusion did without it."""
        for formula in theorem.supposed - {expand(each) for block in self.blocks for each in block.supposed}:
            raise Refused(f"a cited step supposes {formula}, in a block that has ended")
        return theorem

    def freed(self, theorem: Theorem, place: Place) -> Theorem:
        """A step of the innermost block, freed of what that block obtained."""
        for witness, formula, existence in reversed(self.blocks[-1].obtained):
            if witness in theorem.formula.free:
                raise Refused(
                    f"the last step of the block at {place.label} mentions {witness}, which ends there"
                )
            chosen, holds = obtain(existence)
            theorem = modus_ponens(discharge(formula, theorem).where({witness: chosen}), holds)
        return theorem

    def called(self, hints: Hints, index: Term) -> Hints:
        """The hints, with each function replaced by what it gives for this index."""
        given = [function(index) for function in hints.functions]
        return replace(hints, functions=()).citing([each for each in given if each is not None])

    def show(self, claim: Term, hints: Hints, *, whole: bool = True) -> Theorem:
        """Take the claim's ∀, ⇒ and ∧ apart, give its ∃ their witnesses, and prove what is left."""
        goal, formula = opened(claim), expand(claim)
        known = [fact for block in self.blocks for fact in block.facts]
        theorems = [*hints.facts, *(fact.theorem for fact in known)]
        if (same := _verbatim(formula, {theorem.formula: theorem for theorem in theorems})) is not None:
            return same
        if goal.op == "exists" and hints.witness:
            example = cast(hints.witness[0], goal.data)
            shown = self.show(open_binder(goal, example), replace(hints, witness=hints.witness[1:]))
            return exhibit(goal, example, shown)
        if goal.op not in ("forall", "=>", "and"):
            return self._solve(claim, hints, known)
        mentioned = frozenset[Term]().union(*(quantified_parts(theorem.formula) for theorem in theorems))
        if whole and (hints.at or quantified_parts(formula) <= mentioned):
            with suppress(Unproved):  # it may follow as it stands, as a lemma's conclusion does
                return self._solve(claim, hints, known, "linear")
        if goal.op == "and":
            return both(*(self.show(member, hints) for member in goal.args))
        with self.block():
            arbitrary, body, premises = None, goal, []
            if goal.op == "forall":
                arbitrary = self.fresh(bound_variable(goal, self.names).data[0], goal.data)
                body = open_binder(goal, arbitrary)
            while opened(body).op == "=>":
                premise, body = opened(body).args
                premises.append(self.suppose(premise, "the goal"))
                hints = hints.citing(premises[-1]) if hints.alone else hints
            if arbitrary is not None:
                hints = self.called(replace(hints, at=hints.at and (*hints.at, arbitrary)), arbitrary)
            theorem = self.freed(self.show(body, hints), hints.place)
        for supposition in reversed(premises):
            theorem = discharge(supposition.formula, theorem)
        return theorem if arbitrary is None else generalise(arbitrary, theorem)

    def _solve(self, claim: Term, hints: Hints, known: Sequence[Fact], method: str = "") -> Theorem:
        supposed = [formula for block in self.blocks for formula in block.supposed]
        known = [] if hints.alone else known
        ways = methods(claim, hints.facts, [fact.theorem for fact in known], hints.at)
        self._visits[hints.place] += not method
        step, model = (hints.place, self._visits[hints.place]), self.record.model
        # A false variant gets the statement's own proof: each step by the method that proved it there.
        chosen = method or (model.methods.get(step, "linear") if model else "")
        try:
            worked, theorem = first_to_work({chosen: ways[chosen]} if chosen in ways else ways)
        except Unproved:
            cited = [Fact(AS_WRITTEN.get(fact, [fact.formula])[0], fact, "cited") for fact in hints.facts]
            raise StepFailed(hints.place, claim, supposed, [*cited, *known]) from None
        if not method:
            self.record.methods[step] = worked
        return theorem
