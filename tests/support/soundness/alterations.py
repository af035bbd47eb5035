"""Alter true certificates, and hold whatever an engine still accepts against brute force.

    python -m tests.support.soundness.alterations --count 1000000

The exact kernel sees every false alteration, and Z3 a share of them. Both see a sample of the true ones,
which go through the file format too. The exit code is 1 if there is a finding.
"""

import argparse
import random
import sys
import time
from collections import Counter
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from certificates import Malformed, ScheduleCertificate, read_certificate, read_instance
from certificates.certificate import Cover
from certificates.documents import format_certificate
from certificates.files import parse_json
from certificates.kinds import KINDS
from tests.support.instances import PAIRS
from tests.support.smt.trials import REPLAY_ONLY
from tests.support.soundness import lies
from tests.support.soundness.forgery import Forger
from tests.support.soundness.noise import Noise
from tests.support.soundness.seeds import neighbours, tiny_instance_json, true_certificates
from verifier.errors import OutOfWork, Rejected
from verifier.kernel import check_certificate
from verifier.smt.engine import check_with_z3


def exact(certificate):
    check_certificate(certificate)
    return "accepted"


def z3(certificate):
    """By the replay alone, so that a search from the definitions hides no fault of it."""
    report = check_with_z3(certificate, REPLAY_ONLY)
    return "undecided" if report.unreached else "accepted"


def features(certificate):
    """What a true certificate exercises: its kind, model pair, theorem, chain, rules and selectors."""
    instance, evidence = certificate.instance, certificate.evidence
    if isinstance(certificate, ScheduleCertificate):
        kind, bounds = "schedule", [evidence.predicted_lower, evidence.robust_lower]
        bounds += [entry.lower for entry in evidence.budgets or []]
        if cited := certificate.derivation:
            yield "theorem", cited.theorem
            yield "chain", next(key for key in ("split", "packing", "vectors") if getattr(cited, key))
    else:
        kind, bounds = "randomized" if certificate.claims.randomized else "impossibility", [evidence]
    yield kind, (instance.machine_model, instance.kind)
    for step in (step for bound in bounds if bound for step in bound.steps):
        if isinstance(selector := getattr(step, "scenario", None), str | tuple):
            yield "selector", selector if isinstance(selector, str) else "one for each machine"
        for each in [step, *(step.steps if isinstance(step, Cover) else [])]:
            variant = [key for key in ("prices", "rest") if getattr(each, key, None)]
            yield "rule", " ".join([type(each).__name__.lower(), *variant])


class Campaign:
    """`findings` has a description and a certificate for each fault."""

    def __init__(self, seed, z3_share=1.0, true_share=0.1, each=100, engines=None):
        self.seed, self.z3_share, self.true_share, self.each = seed, z3_share, true_share, each
        self.engines = engines or {"exact": exact, "z3": z3}
        self.counts, self.covered, self.findings = Counter(), set(), []
        self.noise = Noise(random.Random(f"{seed} noise"))
        self.sampler = random.Random(f"{seed} samples")

    def run(self, pairs):
        """Yields after each alteration. Each model pair gives an instance, with a few true certificates."""
        for number, pair in enumerate(pairs):
            rng = random.Random(f"{self.seed} {number}")
            document = tiny_instance_json(rng, *pair)
            forger, others = Forger(read_instance(document)), neighbours(rng, document, 1 + self.each // 30)
            seeds = true_certificates(rng, forger)
            for certificate in seeds:
                self._admit(forger, certificate)
            for certificate in seeds:
                for _ in range(self.each):
                    self._judge(*self._altered(rng, forger, others, certificate))
                    yield

    def _admit(self, forger, certificate):
        self.counts["seeds"] += 1
        self.covered.update(features(certificate))
        self.noise.learn(certificate)
        if not forger.holds(certificate):
            self.findings.append(("a seed is false", certificate))
        for name in self.engines:
            if (answer := self._ask(name, certificate)) != "accepted":
                self.findings.append((f"{name}: a seed is {answer}", certificate))

    def _altered(self, rng, forger, others, seed):
        """A lie, another instance or noise, or several of them in that order."""
        while True:
            certificate, judge, moves = seed, forger, []
            if rng.random() < 0.6:
                is_schedule = isinstance(seed, ScheduleCertificate)
                lie = rng.choice(lies.ABOUT_SCHEDULES if is_schedule else lies.ABOUT_IMPOSSIBILITY)
                certificate, moves = lie(rng, forger, self.noise, certificate), [lie.__name__]
            if rng.random() < (0.05 if moves else 0.35):
                judge = rng.choice(others)
                certificate = replace(certificate, instance=judge.instance)
                if not judge.is_empty and rng.random() < 0.7:
                    certificate = judge.conclude(judge.remeasure(certificate))
                moves.append("instance")
            for _ in range(rng.choice([0, 0, 0, 0, 1] if moves else [1, 1, 1, 2, 3])):
                certificate = self.noise.alter(certificate)
                moves.append("noise")
            if certificate != seed:
                return judge, certificate, moves

    def _ask(self, name, certificate):
        try:
            return self.engines[name](certificate)
        except (Rejected, Malformed):
            return "rejected"
        except OutOfWork:
            return "undecided"
        except Exception as error:
            self.findings.append((f"{name}: internal error {error!r}", certificate))
            return "crashed"

    def _judge(self, forger, certificate, moves):
        truth = "true" if forger.holds(certificate) else "false"
        self.counts.update(["alterations", truth])
        names = [name for name in self.engines if name != "z3" or self.sampler.random() < self.z3_share]
        if truth == "true":
            if self.sampler.random() >= self.true_share:
                return
            names, certificate = self.engines, read_certificate(parse_json(format_certificate(certificate)))
        answers = {name: self._ask(name, certificate) for name in names}
        for name, answer in answers.items():
            self.counts.update([(name, truth), (name, truth, answer)])
            if (truth, answer) == ("false", "accepted"):
                self.findings.append(
                    (f"{name}: accepts a false certificate ({', '.join(moves)})", certificate)
                )
        # Z3 may confirm a true claim whose proof the kernel rejects, but never the other way round.
        if (truth, answers.get("exact"), answers.get("z3")) == ("true", "accepted", "rejected"):
            self.findings.append((f"z3: rejects what the kernel accepts ({', '.join(moves)})", certificate))

    def summary(self):
        counts = self.counts
        parts = [
            f"{counts['alterations']:,} alterations of {counts['seeds']:,} seeds, {counts['false']:,} false"
        ]
        for name in self.engines:
            seen = (
                f"{counts[name, truth, 'accepted']:,} of {counts[name, truth]:,} {truth}"
                for truth in ("false", "true")
            )
            undecided = counts[name, "false", "undecided"] + counts[name, "true", "undecided"]
            parts.append(f"{name} accepted {' and '.join(seen)} ({undecided:,} undecided)")
        return "; ".join([*parts, f"{len(self.findings)} findings"])


def main(argv=None):
    parser = argparse.ArgumentParser(
        prog="python -m tests.support.soundness.alterations", description=__doc__
    )
    parser.add_argument("--count", type=int, default=10_000, help="alterations (default 10,000)")
    parser.add_argument("--z3-alone", action="store_true", help="only Z3, on all of --count false ones")
    parser.add_argument("--kind", choices=KINDS, help="of uncertainty (by default, all)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--z3-share", type=float, default=0.04, help="of the false ones (default 0.04)")
    parser.add_argument("--true-share", type=float, default=0.02, help="that are checked too (default 0.02)")
    parser.add_argument("--findings", type=Path, default=Path("findings"), help="a folder for their files")
    arguments = parser.parse_args(argv)
    campaign = Campaign(arguments.seed, arguments.z3_share, arguments.true_share)
    counted = "alterations"
    if arguments.z3_alone:
        campaign, counted = Campaign(arguments.seed, 1, 0, engines={"z3": z3}), "false"
    pairs, saved = cycle(pair for pair in PAIRS if arguments.kind in (None, pair[1])), 0
    for done, _ in enumerate(campaign.run(pairs), 1):
        finished = campaign.counts[counted] >= arguments.count
        for what, certificate in campaign.findings[saved:100]:
            arguments.findings.mkdir(parents=True, exist_ok=True)
            path = arguments.findings / f"{arguments.seed}-{saved}.json"
            path.write_text(format_certificate(certificate), encoding="utf-8")
            print(f"FINDING {path}: {what}", flush=True)
            saved += 1
        if done % 10_000 == 0 or finished:
            print(f"{time.process_time():.0f} CPU-s: {campaign.summary()}", flush=True)
        if finished:
            break
    covered = Counter(kind for kind, _ in campaign.covered)
    print("The seeds covered:", ", ".join(f"{kind} {number}" for kind, number in sorted(covered.items())))
    return 1 if campaign.findings else 0


if __name__ == "__main__":
    sys.exit(main())
