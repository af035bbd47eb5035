"""The Z3 engine alone, against brute force, on every model."""

import copy
import random
from fractions import Fraction

import pytest

from certificates.documents import read_certificate, write_certificate
from certificates.errors import Malformed
from tests.support.brute import Brute
from tests.support.builder import impossibility_certificate, is_true
from tests.support.instances import PAIRS, random_instance
from tests.support.smt.trials import REPLAY_ONLY, accepted, alter, kind_at, run_alone, sharp, sides
from tests.support.soundness.forgery import HAIR, Forger, change
from verifier.errors import Rejected
from verifier.smt import bounds, engine, impossibility
from verifier.smt.engine import THOROUGH, check_with_z3
from verifier.smt.problem import Problem


def check_bound(forger, side, lower, effort):
    problem = Problem(forger.instance)
    kind = kind_at(problem, side != "predicted", side)
    run_alone(problem, bounds.lower_bound(problem, kind, "bound", lower, "/lower"), effort)


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_sharp_bounds_are_confirmed_and_a_hair_more_is_rejected(machines, kind):
    rng = random.Random(f"{machines} {kind}")
    for jobs, count in ((0, 2), (1, 3), (3, None), (5, None)):
        forger, certificate = sharp(rng, machines, kind, jobs=jobs, count=count)
        assert check_with_z3(certificate, THOROUGH).unreached == []
        for side in sides(forger).values():
            for daring in (0, 0.3, 0.6, 0.9):
                lower = forger.lower_bound(rng, side, forger.best(side)[0] + HAIR, daring)
                with pytest.raises(Rejected):
                    check_bound(forger, side, lower, REPLAY_ONLY)


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_the_second_look_catches_what_a_broken_replay_lets_through(machines, kind, monkeypatch):
    for module in (bounds, impossibility):
        monkeypatch.setattr(module, "replay", lambda *_: iter(()))
    rng, effort = random.Random(f"second {machines} {kind}"), engine.Effort(60, 10**4, 10**7)
    forger = Forger(random_instance(rng, machines, kind, jobs=4))
    for side in sides(forger).values():
        lower = forger.lower_bound(rng, side, forger.best(side)[0] + HAIR)
        with pytest.raises(Rejected, match="below the lower bound"):
            check_bound(forger, side, lower, effort)
    with pytest.raises(Rejected, match="within both limits"):
        check_with_z3(impossibility_certificate(forger, Fraction(10**6), Fraction(10**6)), effort)


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_an_impossibility_is_confirmed_exactly_when_it_is_true(machines, kind):
    rng = random.Random(f"impossible {machines} {kind}")
    forger = Forger(random_instance(rng, machines, kind, jobs=4))
    for ratios in ((1, 1), (1 - HAIR, 9), (9, 1 - HAIR), (1, Fraction(11, 10)), (9, 9)):
        certificate = impossibility_certificate(forger, *map(Fraction, ratios))
        if kind == "polytope":
            certificate = change(certificate, ["evidence", "scenarios"], forger.corners)
        certificate = forger.refute(rng, certificate)
        assert accepted(certificate) == is_true(forger, certificate)


@pytest.mark.parametrize(("machines", "kind"), PAIRS)
def test_whatever_is_accepted_after_alteration_is_true(machines, kind):
    rng = random.Random(f"alter {machines} {kind}")
    forger, certificate = sharp(rng, machines, kind, jobs=3)
    originals = [
        certificate,
        certificate,
        forger.refute(rng, impossibility_certificate(forger, 1 - HAIR, Fraction(2))),
    ]
    rejected = 0
    for _ in range(24):
        document = copy.deepcopy(write_certificate(rng.choice(originals)))
        for _ in range(rng.randint(1, 2)):
            alter(rng, document)
        try:
            altered = read_certificate(document)
        except Malformed:
            continue
        if accepted(altered):
            assert is_true(Brute(altered.instance), altered)
        else:
            rejected += 1
    assert rejected
