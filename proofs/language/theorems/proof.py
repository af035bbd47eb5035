"""The `proof` that a theorem is written with. It remembers each step, so later ones need not cite it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

from proofs.kernel import (
    BOOL,
    FALSE,
    INT,
    And,
    ForAll,
    Implies,
    Refused,
    Sort,
    Term,
    Theorem,
    Value,
    assume,
    below,
    bind,
    cast,
    discharge,
    expand,
    generalise,
    induction,
    modus_ponens,
    obtain,
    open_binder,
    substitute,
    suppose,
)
from proofs.language.checking.statement import Statement, establish
from proofs.language.tactics.steps import both, ground, has_quantifier
from proofs.language.tactics.sums import at_most, is_largest, largest_at_most, termwise
from proofs.language.theorems.context import AS_WRITTEN, Cited, Context, Hints, opened
from proofs.language.theorems.failure import Fact, Place, here

Using = Sequence[object] | None  # facts, their names, and formulas


@dataclass(frozen=True, eq=False)
class _Step:
    """A proved step, with what its blocks suppose. An obtained name stands for the witness of its ∃."""

    label: str
    supposed: list[Term]
    claim: Term

    def __str__(self) -> str:
        whole = Implies(And(*self.supposed), self.claim) if self.supposed else self.claim
        names = sorted(map(str, whole.free))
        clashes = (f" (two different things are called {a})" for a, b in pairwise(names) if a == b)
        return f"{self.label}: {whole}{''.join(clashes)}"


class Proof:
    """Each step may use the hypotheses, the earlier steps of the blocks around it, and the facts it cites.

    A step with `using` may use only what it cites and lists there: facts, their names, or formulas, which
    are proved first. A step's `name` is printed in the report, and `proof[name]` gives its fact.
    """

    def __init__(self, context: Context) -> None:
        self._record, self._context = context.record, context
        self._named = {name: context.suppose(each, name) for name, each in self._record.hypotheses.items()}

    def __getitem__(self, name: str) -> Theorem:
        """The hypothesis or step of this name, or what is known of the thing that was obtained under it."""
        if name not in self._named:
            raise Refused(f"no hypothesis or step is called {name!r}; there are {', '.join(self._named)}")
        return self._named[name]

    @property
    def last(self) -> Theorem:
        """The latest step, or what the block that has just ended proved."""
        if self._context.blocks[-1].last is None:
            raise Refused("this block has no step yet")
        return self._context.blocks[-1].last.theorem

    def have(
        self,
        claim: Term,
        *facts: Cited,
        at: Sequence[Value] = (),
        witness: Sequence[Value] = (),
        using: Using = None,
        name: str = "",
    ) -> Theorem:
        """Prove `claim`. Quantifiers are tried `at` these terms, and each ∃ takes the next of `witness`."""
        claim, hints = cast(claim, BOOL), self._hints(facts, at, using)
        if hints.functions and not has_quantifier(expand(claim)):
            raise Refused(
                "a function is cited, but the claim has no index to call it on: give a lemma its arguments"
            )
        return self._step(claim, self._context.show(claim, replace(hints, witness=tuple(witness))), name)

    def termwise(
        self, claim: Term, *facts: Cited, at: Sequence[Value] = (), using: Using = None, name: str = ""
    ) -> Theorem:
        """Prove ≤ or = between combinations of sums of one length, by proving it of their j-th terms."""
        hints = self._hints(facts, at, using, "the claim about one term")
        return self._step(claim, termwise(claim, lambda terms: self._context.show(terms, hints)), name)

    def use(
        self,
        theorem: Statement | Theorem,
        *facts: Cited | Mapping[Term, Value] | None,
        values: Mapping[Term, Value] | None = None,
        at: Sequence[Value] = (),
        witness: Sequence[Value] = (),
        using: Using = None,
        name: str = "",
    ) -> Theorem:
        """Prove the conditions of a lemma's instance, or of any implication, and so its conclusion.

        Another theorem may be followed by a dictionary that replaces some of its variables.
        """
        if facts and (facts[0] is None or isinstance(facts[0], Mapping)):
            values, facts = facts[0], facts[1:]
        part = "the lemma's condition"
        if type(theorem) is Statement:
            part = f"one of the hypotheses of {theorem.id}"
            theorem, values = self._cite(theorem, values), None
        if not isinstance(theorem, Theorem):
            raise Refused("`use` takes a theorem, a fact, or a lemma that has been given its arguments")
        written, conditional = AS_WRITTEN.get(theorem, (theorem.formula, theorem.formula.op == "=>"))
        if values:
            written, theorem = substitute(written, values), theorem.where(values)
        hints = replace(self._hints(facts, at, using, part), witness=tuple(witness))
        if conditional:
            written, theorem = (
                written.args[1],
                modus_ponens(theorem, self._context.show(written.args[0], hints)),
            )
        return self._step(written, self._context.show(written, Hints(hints.place, (theorem,))), name)

    def _cite(self, theorem: Statement, values: Mapping[Term, Value] | None = None) -> Theorem:
        """The fact that another theorem's hypotheses imply its conclusion, with some variables replaced."""
        for name in values or {}:
            if name not in theorem.formula.free:
                raise Refused(f"{name} is not a variable of {theorem.id}")
        self._record.depends[theorem.id] = None
        fact = establish(theorem)[0].where(values or {})
        AS_WRITTEN[fact] = substitute(theorem.formula, values or {}), True
        return fact

    def assume(self, name: str, formula: Term) -> Theorem:
        """Take an outside fact on trust. A theorem that rests on it is `conditional`, and names it."""
        self._context.learn(fact := Fact(formula, assume(name, formula), name))
        return fact.theorem

    def induction(
        self, claim: Callable[[Term], Term], *facts: Cited, up_to: Value | None = None, name: str = ""
    ) -> Theorem:
        """Prove claim(k) for every k ≥ 0, or for 0 ≤ k ≤ up_to. A function among the facts is called on k.

        A variable in place of the claim means the conclusion, by induction on that variable.
        """
        with self.induct(claim, *facts, up_to=up_to, name=name):
            pass
        return self.last

    @contextmanager
    def induct(
        self, claim: Callable[[Term], Term], *facts: Cited, up_to: Value | None = None, name: str = ""
    ) -> Iterator[Term]:
        """An induction whose step is a block: it knows claim(k), and must lead to claim(k + 1)."""
        context, hints = self._context, self._hints(facts, part="the base case")
        if isinstance(claim, Term) and claim.sort == INT:
            if claim.op != "variable":
                raise Refused(f"an induction is on a variable, and {claim} is not one")
            claim, up_to = bind("lambda", claim, self._record.conclusion), claim
        stated, zero = cast(claim, (INT, BOOL)), cast(0)
        holds = stated if up_to is None else cast(lambda k: Implies(k <= up_to, stated(k)), (INT, BOOL))
        with context.block():
            base = context.freed(context.show(holds(zero), context.called(hints, zero)), hints.place)
        with context.block():
            k = context.fresh("k", INT)
            known = [k >= 0 if up_to is None else below(k, up_to), stated(k)]
            for formula in known:
                context.suppose(formula, "induction")
            yield k
            hints = replace(hints, place=replace(hints.place, part=f"the step from {k} to {k} + 1"))
            following = context.freed(context.show(stated(k + 1), context.called(hints, k)), hints.place)
        step = discharge(known[0], discharge(known[1], following))
        step = ground(Implies(k >= 0, Implies(holds(k), holds(k + 1))), step)
        proved = induction(holds, base, generalise(k, step))
        if up_to is not None:
            end = cast(up_to, INT)
            at_end = Implies(end >= 0, stated(end))
            context.learn(Fact(at_end, ground(at_end, proved(end)), hints.place.label))
        self._step(ForAll(INT, lambda k: Implies(k >= 0, holds(k))), proved, name, hints.place)

    @contextmanager
    def fix(self, name: str, within: Value | Sort = INT) -> Iterator[Term]:
        """An arbitrary index below a count, or value of a sort. The block's last step then holds for all."""
        place = here()
        with self._context.block():
            arbitrary = self._context.fresh(name, within if isinstance(within, str | tuple) else INT)
            conditions = [] if isinstance(within, str | tuple) else [below(arbitrary, within)]
            for condition in conditions:
                self._context.suppose(condition, place.label)
            yield arbitrary
            claim, theorem = self._result(place)
        for condition in conditions:
            claim, theorem = Implies(condition, claim), discharge(condition, theorem)
        self._step(bind("forall", arbitrary, claim), generalise(arbitrary, theorem), "", place)

    @contextmanager
    def suppose(self, *conditions: Term) -> Iterator[Theorem]:
        """A case. Afterwards it is known that the conditions imply the block's last step."""
        place, condition = here(), And(*conditions) if len(conditions) != 1 else cast(conditions[0], BOOL)
        with self._context.block():
            yield self._context.suppose(condition, place.label)
            claim, theorem = self._result(place)
        self._step(Implies(condition, claim), discharge(condition, theorem), "", place)

    @contextmanager
    def show(self, claim: Term, names: str = "", *, name: str = "") -> Iterator[Any]:
        """A block that proves `claim`. It fixes a variable for each of `names`, and supposes the premises.

        In a conjunction, the names are for the last member. To show `Not(a)`, it supposes a. To show
        that a maximum is at most a bound, a name is for the index of one term.
        """
        context, hints, goal = self._context, Hints(here("the block's claim")), cast(claim, BOOL)
        waiting, fixed = names.replace(",", " ").split(), []
        closers: list[Callable[[Theorem], Theorem]] = []

        def rejoined(others: Sequence[Term], last: Theorem) -> Theorem:
            return both(*(context.show(other, hints) for other in others), last)

        with context.block():
            while (shape := opened(goal)).op in ("=>", "not") or waiting:
                if shape.op in ("=>", "not"):
                    goal = shape.args[1] if shape.op == "=>" else FALSE
                    context.suppose(shape.args[0], hints.place.label)
                    closers += [partial(ground, shape), partial(discharge, shape.args[0])]
                elif shape.op == "forall":
                    fixed.append(context.fresh(waiting.pop(0), shape.data))
                    goal = open_binder(shape, fixed[-1])
                    closers.append(partial(generalise, fixed[-1]))
                elif shape.op == "and" and shape.args:
                    *others, goal = shape.args
                    # Inside a premise, the other members may need it, so they are proved here and now.
                    inside = [context.show(other, hints) for other in others] if closers else None
                    closers.append(partial(rejoined, others) if inside is None else partial(both, *inside))
                elif shape.op == "<=" and is_largest(largest := opened(shape.args[0])):
                    (term, length), bound = largest.args, shape.args[1]
                    goal, signed = at_most(length, term, bound), context.show(bound >= 0, hints)
                    closers.append(partial(ground, shape, largest_at_most(length, term, bound), signed))
                else:
                    raise Refused(f"{goal} has no `Every` or `ForAll` for the name {waiting[0]}")
            yield fixed[0] if len(fixed) == 1 else tuple(fixed)
            theorem = context.freed(context.show(goal, hints), hints.place)
        for close in reversed(closers):
            theorem = close(theorem)
        self._step(claim, theorem, name, hints.place)

    def obtain(
        self,
        names: str,
        existence: Term | Theorem,
        *facts: Cited,
        at: Sequence[Value] = (),
        using: Using = None,
    ) -> Any:
        """Prove that something exists, or `use` a fact that it does, and name it until the block ends.

        Several names, as in "i j", are for as many nested quantifiers.
        """
        name, *others = names.replace(",", " ").split() or ["x"]
        if isinstance(existence, Theorem):
            known = existence.formula.op != "=>"
            theorem = (
                self._context.in_force(existence)
                if known
                else self.use(existence, *facts, at=at, using=using)
            )
            formula = _existential(theorem.formula)
        else:
            formula, theorem = _existential(existence), self.have(existence, *facts, at=at, using=using)
        witness = self._context.fresh(name, formula.data)
        about = self._context.suppose(open_binder(formula, witness), here().label)
        if name not in self._record.hypotheses:
            self._named[name] = about
        self._context.blocks[-1].obtained.append((witness, open_binder(formula, witness), theorem))
        inner = self.obtain(" ".join(others), about) if others else None
        return witness if inner is None else (witness, *(inner if others[1:] else [inner]))

    def choose(self, existence: Term) -> Term:
        """A term that is a witness if there is one. It depends only on the formula, so it outlives blocks."""
        chosen, holds = obtain(suppose(formula := _existential(existence)))
        fact = discharge(formula, holds)
        self._context.learn(Fact(Implies(existence, open_binder(formula, chosen)), fact, here().label))
        return chosen

    def _hints(self, facts: object, at: Sequence[Value] = (), using: Using = None, part: str = "") -> Hints:
        hints = Hints(here(part), at=tuple(map(cast, at))).citing(facts)
        listed = [
            self._context.show(cast(each, BOOL), replace(hints, place=here(f"the condition {position}")))
            if isinstance(each, Term)
            else self[each]
            if isinstance(each, str)
            else each
            for position, each in enumerate(using or (), 1)
        ]
        return replace(hints, alone=using is not None).citing(listed)

    def _step(self, claim: Term, theorem: Theorem, name: str, place: Place | None = None) -> Theorem:
        blocks, label = self._context.blocks, name or (place or here()).label
        blocks[-1].last = fact = Fact(claim, self._context.in_force(theorem), label)
        self._context.learn(fact)
        if name in self._record.hypotheses:
            raise Refused(f"a step is called {name!r}, and so is a hypothesis")
        if name:
            self._named[name] = theorem
        if name or len(blocks) == 1:
            chosen = {formula for block in blocks for _, formula, _ in block.obtained}
            supposed = [each for block in blocks[1:] for each in block.supposed if each not in chosen]
            label += "".join(sorted({f', assuming "{outside}"' for outside, _ in theorem.assumes}))
            self._record.steps.append(_Step(label, supposed, claim))
        return theorem

    def _result(self, place: Place) -> tuple[Term, Theorem]:
        last = self._context.blocks[-1].last
        if last is None:
            raise Refused(f"the block at {place.label} has no step, so it proves nothing")
        return last.claim, self._context.freed(last.theorem, place)


def _existential(existence: Term) -> Term:
    formula = opened(cast(existence, BOOL))
    if formula.op != "exists":
        raise Refused(f"a witness needs a `Some` or an `Exists`, not {existence}")
    return formula
