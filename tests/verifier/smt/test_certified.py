"""The Z3 engine on what `certify` writes, with the exact kernel as a black box beside it."""

import copy
import random
from fractions import Fraction

import pytest

from algorithms import certify
from algorithms.options import ALGORITHMS, UNPUBLISHED
from certificates.columns import write_sizes
from certificates.documents import read_certificate, write_certificate
from certificates.errors import Malformed
from tests.support.brute import Brute
from tests.support.builder import is_true
from tests.support.instances import PAIRS, random_instance
from tests.support.smt.trials import accepted, alter
from verifier.errors import Rejected
from verifier.kernel import check_certificate


def certified(rng, machines, kind):
    """A certificate from each algorithm that serves the model."""
    instance = random_instance(rng, machines, kind)
    model = instance.machine_model
    names = [name for name, scope in ALGORITHMS.items() if kind in scope.kinds and model in scope.machines]
    for name in names or [None]:
        yield certify(
            instance,
            algorithm=name,
            lam=Fraction(rng.randint(1, 9), rng.randint(1, 5)),
            as_published=name not in UNPUBLISHED and rng.random() < 0.3,
            realised=write_sizes(instance.upper, instance.unit, instance.unrelated),
        )


def kernel_accepts(certificate):
    try:
        check_certificate(certificate)
    except Rejected:
        return False
    return True


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_z3_accepts_whatever_the_kernel_does_and_nothing_false(machines, kind):
    rng = random.Random(f"certified {machines} {kind}")
    for certificate in certified(rng, machines, kind):
        assert accepted(certificate)
        for _ in range(6):
            document = copy.deepcopy(write_certificate(certificate))
            alter(rng, document)
            try:
                altered = read_certificate(document)
            except Malformed:
                continue
            if accepted(altered):
                assert is_true(Brute(altered.instance), altered)
            else:
                assert not kernel_accepts(altered)
