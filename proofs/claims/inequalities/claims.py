"""How an `inequality` claim is checked."""

from proofs.claims.inequalities.claim import read_inequality
from proofs.claims.inequalities.verdict import check_inequality
from proofs.claims.kind import Claim, Request
from proofs.runner.tasks import Task


def inequality_claims(request: Request) -> list[Claim]:
    claim = read_inequality(request.id, request.entry)
    return [Claim(claim.heading, Task(check_inequality, (claim, request.seconds), request.seconds))]
