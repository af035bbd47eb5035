"""Close the checker's goals: translate one, search for a proof, and run the script of each step."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NoReturn

from proofs.claims.balls import Unknown
from proofs.claims.inequalities import goals
from proofs.claims.inequalities.branch import Branch, Stuck
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.equalities import settle_limit
from proofs.claims.inequalities.evidence import Proof
from proofs.claims.inequalities.facts import WORK
from proofs.claims.inequalities.leaves import by_algebra, by_numbers
from proofs.claims.inequalities.links import clash, link
from proofs.claims.inequalities.relations import FALSE, TRUE, joined, opposite, tightened
from proofs.claims.inequalities.scripts import use
from proofs.claims.inequalities.search import ROUNDS, Round, Search
from verifier.formulas import terms
from verifier.formulas.goals import Goal, extended, members
from verifier.formulas.terms import SIGNS, Node

_SIDE_ROUNDS = ROUNDS[:3]  # for the side goals of a step, which the search does not see
_ALGEBRAIC = ("number", "real", "integer", "+", "*", "^", "max", "floor", "and", "or", *SIGNS)


class Elaboration(Branch):
    """All branches of one claim share the search, and the proofs that were written for its goals."""

    def __init__(self, context: Context) -> None:
        super().__init__((), context)
        self.search, self.rounds = Search(), _SIDE_ROUNDS
        self.written: dict[goals.Goal, Proof | None] = {}
        self.cited = frozenset[goals.Goal]()  # on the way here, so that none is cited to justify its own use
        self.methods: dict[Proof, str] = {}

    def prove(self, goal: Goal, rounds: Sequence[Round], denied: Sequence[Node] = ()) -> Proof:
        """Raises `Unknown`. The search sees the facts of `denied` as the claim, and the others as given."""

        def tactic(branch: Elaboration) -> None:
            branch.rounds = tuple(rounds)
            branch.close([fact for fact in denied if fact in goal])

        return self.solve(goal, tactic)

    def _unseen(self) -> Iterator[tuple[Node, Node]]:
        context = self.context
        for fact in [fact for fact in self.goal if fact not in self.seen and fact.op in SIGNS]:
            with suppress(Unknown):
                found = tightened(context.formula(fact))
                yield fact, found
                context = context.assume(found)

    def absorb(self) -> Context:
        unseen = list(self._unseen())
        self.seen |= {fact for fact in self.goal if fact.op in SIGNS}
        for fact, found in unseen:
            if found == FALSE:
                self.attempt(clash, fact)
            elif found != TRUE:
                with suppress(Unknown):
                    self.have(found, partial(link, source=fact))
                    self.context = self.context.assume(found)
        return self.context

    def lemma(self, goal: goals.Goal) -> Proof:
        """If the checker cannot be told a step, the search is asked for another."""
        if goal in self.written:
            if (proof := self.written[goal]) is None:
                raise Stuck("a proof goes round in a circle")
            return proof
        facts = extended((), *goal.context.facts, *goal.denials)
        assert facts is not None

        def run(step: goals.Step, branch: Elaboration) -> None:
            branch.context, branch.seen, branch.rounds = goal.context, frozenset(facts), _SIDE_ROUNDS
            step.script(branch) if step.script else use(branch, step.goals[0])

        self.written[goal] = None
        try:
            while step := self.search.step(goal):
                try:
                    proof = self.written[goal] = self.solve(facts, partial(run, step))
                except Unknown:
                    self.search.ban(goal, step)
                else:
                    self.methods[proof] = step.method
                    return proof
        finally:
            if self.written[goal] is None:
                del self.written[goal]
        raise Stuck

    def _defined(self, fact: Node) -> NoReturn:
        (term,) = fact.args
        if term.op != "limit":
            self.by({"rule": "index", "term": term, "variable": self.fresh("integer")})
        self.seen |= {fact}
        settle_limit(self, term)
        self.close()

    def _split(self, fact: Node, denied: Sequence[Node]) -> NoReturn:
        def case(member: Node, branch: Elaboration) -> None:
            branch.close([members(member)[-1] if one is fact else one for one in denied])

        self.by({"rule": "split", "fact": fact}, *(partial(case, member) for member in fact.args))

    def _searched(self, denied: Sequence[Node], rounds: Sequence[Round]) -> None:
        context = self.context.assume(*(found for _, found in self._unseen()))
        claim = joined("or", (opposite(context.formula(fact)) for fact in denied))
        goal = goals.Goal(context, claim)
        if goal not in self.cited and any(self.search.prove(goal, round) for round in rounds):

            def cite(branch: Elaboration) -> None:
                branch.rounds, branch.cited = _SIDE_ROUNDS, self.cited | {goal}
                use(branch, goals.Goal(branch.absorb(), claim))

            self.attempt(cite)

    def close(self, denied: Sequence[Node] = ()) -> NoReturn:
        denied = [fact for fact in denied if fact in self.goal] or [self.deny()]
        self.seen |= set(denied)
        unseen = [fact for fact in self.goal if fact not in self.seen]
        for fact in (fact for fact in (*denied, *unseen) if fact.op == "undefined"):
            self._defined(fact)
        either = [fact for fact in (*denied, *unseen) if fact.op == "or"]
        by_numbers(self, denied)
        if denied[-1].args[0].op == "exp":
            by_algebra(self, denied)
        if not either and any(part.op not in _ALGEBRAIC for part in terms.parts(denied[-1])):
            with suppress(Unknown):
                if self.context.assume(*(found for _, found in self._unseen())).formula(denied[-1]) == FALSE:
                    self.attempt(clash, denied[-1])
        facts = [*self.context.facts, *unseen, *denied]
        by_algebra(self, facts, WORK * (self.rounds[-1].effort if either else 1))
        if either:
            self._split(either[0], denied)
        self._searched(denied, self.rounds[:1])
        if any(part.op == "sum" for part in terms.parts(denied[-1])):
            for fact in unseen:  # the search brings no fact's sum into line with the claim's
                self.attempt(clash, fact, denied[-1])
        if hidden := [fact for fact in self.goal if fact not in facts]:
            # What is true is defined, and that may be all that a side goal has to go on.
            by_algebra(self, self.goal)
            for fact in hidden:
                for fault in filter(None, map(terms.outside, terms.sure(fact))):
                    if fault.variables & denied[-1].variables:
                        self.have(terms.negated(fault), partial(_by_domain, fact), assumed=True)
        self._searched(denied, self.rounds[1:])
        raise Stuck("neither a proof nor a counterexample was found")


def _by_domain(fact: Node, branch: Branch) -> NoReturn:
    branch.by({"rule": "algebra", "facts": [fact, branch.deny()]})
