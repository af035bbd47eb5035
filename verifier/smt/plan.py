"""Everything that must be established about a certificate, and its goals in pieces for a solver."""

from collections.abc import Iterator

from certificates.certificate import Certificate, ImpossibilityCertificate
from verifier.smt.claims import claim_checks
from verifier.smt.derivation import Replay
from verifier.smt.goals import Check, Fact, Goal, Note
from verifier.smt.impossibility import impossibility_checks
from verifier.smt.kinds import kind_of
from verifier.smt.problem import Problem

# Goals go to a solver in pieces of about this many characters.
PIECE = 100_000
# How many lemmas of one check are remembered, so that none of them is asked twice.
REMEMBERED = 200_000


def plan(problem: Problem, certificate: Certificate) -> list[Check]:
    kind = kind_of(problem)
    if isinstance(certificate, ImpossibilityCertificate):
        return list(impossibility_checks(kind, certificate))
    checks = list(claim_checks(kind, certificate))
    if certificate.derivation is not None:
        checks += Replay(kind, certificate, certificate.derivation).checks()
    return checks


def in_turn(checks: list[Check]) -> list[tuple[int, Check]]:
    """The checks with their places, in the order in which they are built."""
    return sorted(enumerate(checks), key=lambda pair: pair[1].slow)


def pieces(problem: Problem, check: Check) -> Iterator[list[Goal]]:
    """If building the check raises, the goals before that still come out first."""
    problem.check = check.name
    piece: list[Goal] = []
    asked: set[str] = set()
    length = 0
    try:
        problem.tick()
        for goal in check.goals():
            if isinstance(goal, str):
                length += 1 if goal in asked else len(goal)
                if goal not in asked:
                    asked.add(goal)
                    piece.append(goal)
            else:
                length += len(goal.text) if isinstance(goal, Note) else len(goal.left) + len(goal.right)
                piece.append(goal)
            if length > PIECE:
                yield piece
                piece, length = [], 0
                problem.tick()
                if len(asked) > REMEMBERED:
                    asked.clear()
    except Exception:
        yield piece
        raise
    yield piece


def formula(goal: Fact | str) -> str:
    return goal if isinstance(goal, str) else f"({goal.relation} {goal.left} {goal.right})"
