"""True certificates of tiny instances, and altered instances, for the alterations to start from."""

import copy
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from algorithms import Unmet, certify
from algorithms.options import ALGORITHMS, UNPUBLISHED
from certificates import Malformed, read_instance
from certificates.certificate import ScaledSizes
from certificates.kinds import KINDS
from proofs.exact.impossibility import against_schedules
from proofs.exact.small import SmallInstance
from tests.support.builder import schedule_certificate
from tests.support.distributions import randomized_impossibility
from tests.support.instances import binding_polytope_json, random_instance_json
from tests.support.soundness.forgery import HAIR, Forger, change, over
from tests.support.soundness.mutations import places
from verifier.errors import Rejected
from verifier.kernel import check_certificate

SIZES = [(0, 2), (1, 2), (2, 3), (3, 1), (3, 2), (3, 2), (3, 3), (4, 2), (4, 2), (4, 2), (4, 3), (5, 2)]
MODES = [{}, {"as_published": True}, {"oracle": "polynomial"}, {"oracle": "polynomial", "as_published": True}]


def tiny_instance_json(rng, machines, kind):
    jobs, count = rng.choice(SIZES if machines == "identical" else [(n, m) for n, m in SIZES if n and m > 1])
    if kind == "polytope" and jobs and rng.random() < 0.5:
        return binding_polytope_json(rng, machines, min(jobs, 4), count)
    return random_instance_json(rng, machines, kind, min(jobs, 4) if kind == "polytope" else jobs, count)


def _alter_instance(rng, document):
    jobs, count = document["jobs"], document["machines"]["count"]
    move = rng.random()
    if move < 0.1:
        kind = rng.choice(list(KINDS))
        budget = {"budget": rng.randint(0, 3)} if kind == "cardinality" or "weighted" in kind else {}
        document["uncertainty"] = {"kind": kind} | budget
        jobs.setdefault("weight", [rng.randint(1, 2) for _ in jobs["predicted"]])
    elif move < 0.2:
        jobs["eligible"] = [rng.sample(range(count), rng.randint(1, count)) for _ in jobs["predicted"]]
    elif move < 0.3:
        document["machines"]["speeds"] = [rng.choice([1, 1, 2, "1/2"]) for _ in range(count)]
    elif move < 0.35:
        document["machines"]["count"] += rng.choice([1, -1])
    else:
        part = rng.choice([jobs, jobs, document["uncertainty"], document["machines"]])
        holder, key = rng.choice(list(places(part)))
        if isinstance(holder[key], list | dict):
            del holder[key]
        elif key != "kind":
            old = Fraction(holder[key])
            new = rng.choice([old - 1, old + 1, old / 2, old - HAIR, old + HAIR, old * 0])
            holder[key] = int(new) if new.denominator == 1 else str(new)


def neighbours(rng, document, count):
    """Forgers for instances that differ a little from this one."""
    found = []
    while len(found) < count:
        altered = copy.deepcopy(document)
        _alter_instance(rng, altered)
        with suppress(Malformed):
            if altered != document:
                found.append(Forger(read_instance(altered)))
    return found


def realised_sizes(rng, instance):
    rows = [[size * rng.choice([2, 3, 4, 4, 6]) for size in row] for row in instance.predicted]
    if instance.job_count and rng.random() < 0.2:
        rows[0][0] = rng.randint(0, 5)
    return ScaledSizes(rows, 4 * instance.unit, instance.unrelated)


def _from_algorithms(rng, instance):
    """A certificate for each theorem that `certify` can cite on this instance."""
    names = [
        name
        for name, scope in ALGORITHMS.items()
        if instance.kind in scope.kinds and instance.machine_model in scope.machines
    ]
    found = {}
    for name in rng.sample(names, len(names)) or [None]:
        for mode in MODES if name else [{}]:
            if name not in UNPUBLISHED or "as_published" not in mode:
                lam = Fraction(rng.randint(1, 6), rng.randint(1, 3))
                with suppress(Unmet):
                    made = certify(instance, algorithm=name, lam=lam, polish=rng.random() < 0.5, **mode)
                    cited = made.derivation
                    found.setdefault(cited and (cited.theorem, cited.vectors is None), made)
    return list(found.values())


def _valid(build):
    """The first of a few daring proofs that is valid, or else a plain tree."""
    for daring in (0.7, 0.5, 0.5, 0.3, 0.3, 0.15):
        with suppress(Rejected):
            check_certificate(certificate := build(daring))
            return certificate
    return build(0.0)


def _sharp(rng, forger):
    """Any schedule, with exact optima whose proofs use all the rules."""
    # Where an optimum is 0, most schedules have no finite ratio.
    bounded = [schedule for schedule in forger.every_schedule if forger.within(schedule, 10**6, 10**6)]
    if not bounded:
        return
    certificate = schedule_certificate(forger, rng.choice(bounded))
    sides = {("predicted_lower",): "predicted"}
    for place, budget in enumerate(forger.budgets()):
        sides[("robust_lower",) if budget is None else ("budgets", place, "lower")] = budget

    def proved(base, path, daring):
        lower = forger.lower_bound(rng, sides[path], forger.best(sides[path])[0], daring)
        return change(base, ["evidence", *path], lower)

    for path in sides:
        certificate = proved(certificate, path, 0.0)
    for path in sides:
        certificate = _valid(lambda daring, base=certificate, path=path: proved(base, path, daring))
    yield certificate


def frontier_point(rng, forger, randomized):
    """Ratios that are only just possible: some schedule's consistency, and the best robustness with it."""
    best = forger.best("predicted")[0]
    consistency = over(forger.span("predicted", rng.choice(forger.every_schedule)), best)
    consistency = rng.choice([consistency, (consistency + 1) / 2, Fraction(1)])
    if randomized:
        return consistency, forger.mixture_value(consistency) or Fraction(0)
    return consistency, min(
        max(over(forger.span(budget, schedule), forger.best(budget)[0]) for budget in forger.budgets())
        for schedule in forger.every_schedule
        if forger.span("predicted", schedule) <= consistency * best
    )


def _impossibilities(rng, forger):
    for randomized in (False, True)[: 1 if forger.instance.kind == "oblivious" else 2]:
        consistency, robustness = frontier_point(rng, forger, randomized)
        robustness -= rng.choice([HAIR, Fraction(1, 1000), robustness / 10])
        if robustness >= 0 and all(forger.best(budget)[0] for budget in forger.budgets()):
            rule_out = randomized_impossibility if randomized else against_schedules
            made = rule_out(SmallInstance(forger.instance), consistency, robustness)
            yield made if randomized else _valid(lambda daring, made=made: forger.refute(rng, made, daring))


def true_certificates(rng, forger):
    found = [*_from_algorithms(rng, forger.instance), *_sharp(rng, forger)]
    for place, certificate in enumerate(found):
        if rng.random() < 0.4:
            realised = forger.realised(certificate, realised_sizes(rng, forger.instance))
            found[place] = replace(certificate, realised=realised)
    return [*found, *_impossibilities(rng, forger)]
