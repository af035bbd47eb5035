"""Give Lean certificates whose claims are false by brute force, with honest hints and with wrong ones.

    python -m tests.support.soundness.lean --count 20000

Each goes to the program with the hints of the elaborator, of one that has wrong rules, and of the true
certificate that it was made from. The exit code is 1 if Lean confirms any.
"""

import argparse
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import chain, cycle, repeat
from unittest.mock import patch

from certificates import Limits
from certificates.certificate import Total
from certificates.documents import format_certificate
from tests.support.instances import PAIRS
from tests.support.lean import claims_hold
from tests.support.soundness.alterations import Campaign
from verifier.errors import Undecided
from verifier.kernel.cases import Machines
from verifier.lean import proof_hints
from verifier.lean.engine import Refused, claims_of, confirm, hints_for
from verifier.lean.proof_hints import Proof

_hints, _add, _as_weights = Proof.hints, Proof._add, proof_hints._as_weights


def _twins_ignore_eligibility(ledger):
    machines = Machines(ledger)
    machines.kinds = Machines(ledger.about(replace(ledger.instance, eligible=None))).kinds
    return machines


def _capacity_too_low(*given):
    weights, most = _as_weights(*given)
    return weights, [max(each - 1, 0) for each in most]


def _relaxed_to_the_full_budget(proof, demand, hint):
    return _add(proof, demand, hint | {"heaviest": 1} if "heaviest" in hint else hint)


# Lean takes no hint on how often a cover uses a group, or on a polytope's reserves. There the wrong rule is
# in the evidence, which the elaborator passes on unchecked.
WRONG_RULES = [
    (proof_hints, "Machines", _twins_ignore_eligibility),
    (proof_hints, "_as_weights", _capacity_too_low),
    (Proof, "hints", lambda proof, steps: _hints(proof, chain(steps, repeat(Total())))),  # closes open cases
    (Proof, "_add", _relaxed_to_the_full_budget),
]


def hints_by(rules, certificate):
    with ExitStack() as stack, suppress(Undecided):
        for rule in rules:
            stack.enter_context(patch.object(*rule))
        return hints_for(certificate, Limits())
    return None


def confirms(certificate, hints, data=None):
    """Anything but a confirmation or a refusal, such as a crash, raises."""
    with suppress(Refused):
        data = data or format_certificate(certificate).encode()
        return confirm(data, hints, claims_of(certificate), Limits())
    return False


class LeanCampaign(Campaign):
    def __init__(self, seed, each):
        super().__init__(seed, each=each)
        self.engines, self.wrong = {}, cycle([WRONG_RULES, *([rule] for rule in WRONG_RULES)])

    def _admit(self, forger, certificate):
        super()._admit(forger, certificate)
        if not getattr(certificate.claims, "randomized", False):
            hints = hints_by([], certificate)
            if not (hints and confirms(certificate, hints)):
                self.findings.append(("a true seed is not confirmed", certificate))

    def _altered(self, rng, forger, others, seed):
        self.original = seed
        return super()._altered(rng, forger, others, seed)

    def _judge(self, forger, certificate, moves):
        if getattr(certificate.claims, "randomized", False) or claims_hold(forger, certificate):
            return
        tried = [([], certificate), (next(self.wrong), certificate), ([], self.original)]
        hints = {hints_by(*each) for each in tried} - {None}
        self.counts.update({"false": bool(hints), "asked": len(hints)})
        if any(confirms(certificate, each) for each in hints):
            self.findings.append((f"Lean confirms a false certificate ({', '.join(moves)})", certificate))
        if hints and self.counts["false"] % 1000 == 0:
            print(self.summary(), file=sys.stderr)

    def summary(self):
        counts = self.counts
        return (
            f"{counts['false']:,} false alterations of {counts['seeds']:,} seeds, in {counts['asked']:,} "
            f"runs of Lean; {len(self.findings)} findings"
        )


def run(seed, count, each):
    campaign = LeanCampaign(seed, each)
    for _ in campaign.run(cycle(PAIRS)):
        if campaign.counts["false"] >= count:
            return campaign


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.support.soundness.lean", description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="false alterations (default 20,000)")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    campaign = run(arguments.seed, arguments.count, 50)
    for what, certificate in campaign.findings[:10]:
        print(f"FINDING {what}\n{format_certificate(certificate)}")
    print(campaign.summary())
    return 1 if campaign.findings else 0


if __name__ == "__main__":
    sys.exit(main())
