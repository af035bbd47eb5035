"""Decide an inequality: look for a counterexample and a proof by turns, with more work each round.

A verdict stands only once the checker has accepted its certificate.
"""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

from certificates.errors import Malformed
from certificates.layout import CERTIFICATE_FORMAT
from proofs.claims.balls import Unknown
from proofs.claims.inequalities import results
from proofs.claims.inequalities.claim import Inequality
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.elaboration import Elaboration
from proofs.claims.inequalities.evidence import Proof, write
from proofs.claims.inequalities.facts import WORK, Inquiry, OutOfTime
from proofs.claims.inequalities.limits import NoLimit
from proofs.claims.inequalities.points import Check, Wanted, completed, grid, where_undefined
from proofs.claims.inequalities.polynomials import variables_of
from proofs.claims.inequalities.relations import tightened
from proofs.claims.inequalities.search import ROUNDS, Round
from proofs.claims.inequalities.witnesses import Witness, irrational
from proofs.claims.terms import Condition
from proofs.outcome import READ_AS, Outcome
from verifier import verify_document
from verifier.errors import Undecided
from verifier.formulas.certificate import first_goals, point_goals, show_goals, unsettled
from verifier.formulas.goals import Goal, extended, members
from verifier.formulas.reading import read_claim
from verifier.formulas.terms import Node, Refused, negated

_GRID, _IRRATIONAL = 100, 3
_ALWAYS_DEFINED = "Every term must be provably defined under the assumptions."


class _Open(Exception):
    """Why the claim is undecided."""


class _Check:
    def __init__(self, claim: Inequality, inquiry: Inquiry) -> None:
        self.claim, self.read, self.inquiry = claim, read_claim(claim.source), inquiry
        # By name, so that the order in which they were declared decides nothing.
        self.variables, self.context = variables_of(*self.read.variables.values()), Context(inquiry).only()
        self.elaboration, self.proofs = Elaboration(self.context), dict[Goal, Proof]()
        self.order: list[int] = []  # of the assumptions that are shown to be defined
        self.doubt = "No verdict was reached"

    @property
    def given(self) -> Goal | None:
        return extended((), *(self.read.assume[place] for place in self.order))

    @property
    def waiting(self) -> list[int]:
        """Short ones first, since they give the signs by which the others are simplified."""
        places = (place for place in range(len(self.read.assume)) if place not in self.order)
        return sorted(places, key=lambda place: self.read.assume[place].size)

    def prove(self, goals: Iterable[Goal], rounds: Sequence[Round], denied: Sequence[Node] = ()) -> bool:
        with suppress(Unknown):
            for goal in (goal for goal in goals if goal not in self.proofs):
                claim = denied if goal[-1:] == denied[-1:] else ()
                self.proofs[goal] = self.elaboration.prove(goal, rounds, claim)
            return True
        return False

    def translated(self, fact: Node) -> list[Node]:
        with suppress(Unknown):
            return [*members(tightened(self.context.formula(fact)))]
        return []

    def take_assumptions(self, rounds: Sequence[Round]) -> None:
        """An assumption is used only once it is shown to be defined, so none can excuse its own division."""
        before = len(self.order)
        for place in self.waiting:
            if self.prove(unsettled(self.given, self.read.assume[place]), rounds):
                self.order.append(place)
                self.context = self.context.assume(*self.translated(self.read.assume[place]))
        if len(self.order) > before:
            self.take_assumptions(rounds)

    def confirms(self, link: int | None, witness: Witness) -> bool:
        with suppress(Refused, Undecided):
            return self.prove(point_goals(self.read, witness.entries, link), ROUNDS[:3])
        return False

    def wanted(self, link: int | None) -> Wanted:
        checks = [Check(*one, True) for one in zip(self.claim.assume, self.read.assume, strict=True)]
        formulas = list(self.context.facts)
        if link is not None:
            checks.append(Check(self.claim.show[link], self.read.show[link], False))
            formulas += self.translated(negated(self.read.show[link]))
        return Wanted(self.context, self.variables, checks, formulas)

    def find(self, round: Round, wanted: Wanted, link: int | None) -> Witness | None:
        rational = map(Witness.at, wanted.found(*round))
        others = islice(
            irrational(self.context, wanted.formulas, self.variables, WORK * round.effort), _IRRATIONAL
        )
        return next(filter(partial(self.confirms, link), chain(rational, others)), None)

    def satisfying(self) -> Witness:
        wanted, given = self.wanted(None), self.given
        for round in ROUNDS[:5]:
            if (witness := self.find(round, wanted, None)) is not None:
                return witness
            if given is None or self.prove([given], [round]):
                raise _Open("The assumptions contradict each other, so the claim says nothing.")
        raise _Open("No point was found that meets the assumptions, so they may contradict each other.")

    def require_defined(self, condition: Condition, formula: Node, last: bool) -> None:
        """Raises `_Open` if the condition is undefined somewhere, or on the `last` try may be."""
        missing = (goal for goal in unsettled(self.given, formula) if not self.prove([goal], ROUNDS[:2]))
        if (goal := next(missing, None)) is None:
            return
        facts = [one for fact in goal for one in self.translated(fact)]
        hints = [*self.inquiry.hints, self.inquiry.ask(facts, {}).point]
        points = chain(
            islice(grid(self.variables), _GRID), (completed(self.variables, hint) for hint in hints)
        )
        given = [self.claim.assume[place] for place in self.order]
        if says := where_undefined(given, condition, points):
            raise _Open(f"{says} {_ALWAYS_DEFINED}")
        try:
            self.context.of(goal[-1].args[0])
        except NoLimit as why:
            raise _Open(f"For {condition.text}, {why} for a limit or an endless sum.") from None
        except Unknown:
            pass
        if last:
            need = "".join(f", which needs {one}" for one in self.translated(negated(goal[-1]))[:1])
            raise _Open(f"{condition.text} could not be shown to be defined{need}. {_ALWAYS_DEFINED}")

    def shows(self, link: int, round: Round) -> bool:
        denied = members(negated(self.read.show[link]))
        return not self.waiting and self.prove(show_goals(self.read, self.order, link), [round], denied)

    def counterexample(self) -> tuple[int, Witness] | None:
        """None if every part is proved. Raises `_Open` if neither."""
        wanted = {link: self.wanted(link) for link in range(len(self.read.show))}
        for link in wanted:
            for point in map(Witness.at, wanted[link].on_grid(_GRID, thorough=False)):
                if self.confirms(link, point):
                    return link, point
        # Every part gets a short turn first, so that a hard one cannot hide a false one.
        for number, round in enumerate(ROUNDS):
            for link in list(wanted):
                self.inquiry.hints, text = [], self.claim.show[link].text
                self.doubt = f"For {text}, neither a proof nor a counterexample was found"
                if self.shows(link, round):
                    del wanted[link]
                elif witness := self.find(round, wanted[link], link):
                    return link, witness
            for place in self.waiting if number else ():
                self.require_defined(self.claim.assume[place], self.read.assume[place], True)
            for link in wanted if number else ():
                self.require_defined(self.claim.show[link], self.read.show[link], number >= 6)
        if wanted:
            raise _Open(f"{self.doubt}.")
        return None

    def certificate(self, witness: Witness, link: int | None) -> tuple[dict[str, Any], list[Proof]]:
        status = "proved" if link is None else "refuted"
        goals = first_goals(self.read, status, witness.entries, self.order, link)
        proofs = [self.proofs[goal] for goal in goals]
        document = {
            "format": CERTIFICATE_FORMAT,
            "kind": "inequality",
            "status": status,
            "claim": self.claim.source,
        }
        document["evidence"] = write(
            witness.entries, {"order": self.order} if link is None else {"link": link}, proofs
        )
        if not (verdict := verify_document(document)):
            raise _Open(f"The checker did not confirm that it is {status}: {verdict.reason}")
        return document, proofs

    def run(self) -> Outcome:
        for count in (1, 3):
            self.take_assumptions(ROUNDS[:count])
        witness = Witness() if self.waiting else self.satisfying()
        if found := self.counterexample():
            return results.refuted(
                self.claim, self.context.only(), *found, self.certificate(found[1], found[0])[0]
            )
        document, proofs = self.certificate(witness, None)
        shown = proofs[len(point_goals(self.read, witness.entries)) :]
        return results.proved(self.claim, document, shown, proofs, self.elaboration.methods)


def check_inequality(claim: Inequality, seconds: float) -> Outcome:
    check, heading = None, claim.heading
    try:
        check = _Check(claim, Inquiry(time.monotonic() + 0.8 * seconds))
        heading = replace(heading, details={READ_AS: (*check.read.says, *heading.details[READ_AS])})
        return replace(check.run(), details=heading.details)
    except _Open as why:
        return replace(heading, reason=str(why))
    except (OutOfTime, Unknown, Undecided, Malformed, RecursionError) as why:
        cause = " within the time limit" if isinstance(why, OutOfTime) else f", because {why}"
        return replace(heading, reason=f"{check.doubt if check else 'No verdict was reached'}{cause}.")


def prove_unaided(claim: Inequality, seconds: float) -> bool:
    """Whether the checker accepts a proof that is sought without samples or counterexamples."""
    with suppress(_Open, OutOfTime, Unknown, Undecided):
        check = _Check(claim, Inquiry(time.monotonic() + seconds, sampling=False))
        check.take_assumptions(ROUNDS[:3])
        if all(any(check.shows(link, round) for round in ROUNDS) for link in range(len(claim.show))):
            return bool(check.certificate(check.satisfying(), None))
    return False
