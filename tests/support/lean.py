"""What the tests of the Lean engine share."""

import shutil
from dataclasses import replace
from fractions import Fraction

import pytest

from certificates import ScheduleCertificate
from certificates.certificate import Evidence, LowerBound

needs_lean = pytest.mark.skipif(not shutil.which("lake"), reason="there is no Lean; `make lean` installs it")


def claims_hold(truth, certificate):
    """By brute force, of the claims alone: Lean says nothing of a derivation or of the evidence."""
    if isinstance(certificate, ScheduleCertificate):
        bare = replace(certificate, derivation=None, evidence=Evidence(LowerBound(Fraction(0), [])))
    else:
        bare = replace(certificate, evidence=replace(certificate.evidence, robust_witnesses=[]))
    return truth.holds(bare)
