"""Everything that must be established about a certificate. Planning does no work for each job."""

from certificates.certificate import Certificate, ImpossibilityCertificate
from verifier.smt.claims import claim_checks
from verifier.smt.derivation import Replay
from verifier.smt.goals import Check
from verifier.smt.impossibility import impossibility_checks
from verifier.smt.problem import Problem


def plan(certificate: Certificate) -> list[Check]:
    problem = Problem(certificate.instance)
    if isinstance(certificate, ImpossibilityCertificate):
        return list(impossibility_checks(problem, certificate))
    checks = list(claim_checks(problem, certificate))
    if certificate.derivation is not None:
        checks += Replay(problem, certificate, certificate.derivation).checks()
    return checks
