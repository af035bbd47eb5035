"""How `tradeoff` and `algorithm` claims are checked."""

from functools import partial

from proofs.claims.kind import Claim, Request
from proofs.claims.ratios.algorithm.check import check_algorithm
from proofs.claims.ratios.reading import read_family
from proofs.claims.ratios.tradeoff import check_tradeoff


def tradeoff_claims(request: Request) -> list[Claim]:
    family, heading = read_family(request.id, "tradeoff", request.entry)
    return [Claim(heading, search=partial(check_tradeoff, heading, family, request.runner, request.seconds))]


def algorithm_claims(request: Request) -> list[Claim]:
    family, heading = read_family(request.id, "algorithm", request.entry, request.folder)
    if (target := request.function()) is None:
        return [request.unnamed(heading)]
    search = partial(
        check_algorithm, heading, family, target, request.folder, request.runner, request.seconds
    )
    return [Claim(heading, search=search)]
