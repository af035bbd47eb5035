"""Hold the files of an export to its list of claims, and say what has no certificate.

The list comes from the same hands as the files, so it can only add faults: what a file establishes is always
its own checker's word. An id is a label, and nothing ties it to a statement of that name elsewhere.
"""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from certificates.errors import Malformed, quote
from certificates.exports import DERIVATION, LIST, OLD_FORMULA, Listed, claims_in, text_digest
from certificates.files import parse_json, read_bytes
from certificates.words import plural
from verifier.checking import judge, verify_file
from verifier.demands import Request
from verifier.errors import Rejected, Undecided
from verifier.established import Established
from verifier.verdict import Verdict

# How far a claim is checked, as a key of `--json` and in words.
REACH = {
    "established": "",
    "supported": "Their certificates hold, and whether those settle the claim is not checked",
    "uncertified": "No certificate, so not checked",
    "old_formulas": "Formulas of an earlier release, with no certificate that verify can check "
    "(`python -m proofs.claims.inequalities` proves them again)",
    "passed_over": "Derivations of an earlier release, which --engine exact leaves unchecked",
}
# A certificate of these kinds names no id, and is about one kind of claim.
KINDS = {"inequality": "inequality", "adversary": "online-lower-bound"}
ABOUT_INSTANCES = ("optimum", "example", "counterexample")  # the kinds that one instance can prove


def is_checkable(name: str) -> bool:
    return name.lower().endswith(".json") or name == DERIVATION


def check_listing(claim: Listed, claim_id: str, status: str) -> None:
    """A file that establishes this status, under this id, is the one that the list means."""
    if not claim.is_named(claim_id):
        raise Rejected(f"it is about {quote(claim_id)}, but stands for the claim {quote(claim.id)}")
    if claim.status not in (status, "undecided", ""):
        raise Rejected(f"it shows {quote(claim.id)} {status}, but the list calls it {claim.status}")


class Export:
    """Call `check` on each file in the folder and each of `places`, and then `verdict`."""

    def __init__(self, root: str, request: Request) -> None:
        self.root, self.request = root, request
        self.claims = claims_in(Path(root), request.limits)
        self.places = {os.path.join(root, one.folder, name): one for one in self.claims for name in one.files}
        self.reach: dict[str, str] = {}  # by claim's folder
        self.others: list[str] = []  # files that are not certificates
        self.failed: list[Verdict] = []
        self.about_instances = 0

    def check(self, file: str) -> Verdict | None:
        """The file's verdict, unless it is no certificate."""
        verdict = judge(file, self.request.limits, lambda: self._check(file))
        if verdict is not None and not verdict:
            self.failed.append(verdict)
        self.about_instances += bool(verdict and verdict.certificate)
        return verdict

    def _check(self, file: str) -> Verdict | None:
        claim, name, request = self.places.get(file), os.path.basename(file), self.request
        if claim and not os.path.isfile(file):
            raise Rejected(f"the export lists this file for {quote(claim.id)}, but it is missing")
        # The first release's `verify` passed over derivations, and with this flag needed no solver.
        if claim and not claim.status and name == DERIVATION and request.engine == "exact":
            self.reach[claim.folder] = "passed_over"
            return None
        verdict = self._verify(file) if is_checkable(name) else None
        digest = claim.files[name] if claim else ""
        intact = not digest or text_digest(read_bytes(file, request.limits)) == digest
        if verdict is not None and not verdict:
            if not (
                verdict.verdict == "malformed" and intact and (digest or not claim) and self._is_data(file)
            ):
                return verdict
            self.others.append(os.path.relpath(file, self.root))
            return None
        if claim and verdict and verdict.established:
            shown = verdict.established
            claim_id = shown.claims["id"] if shown.kind == "derivation" else claim.id
            check_listing(claim, claim_id, shown.claims.get("status", "proved"))
            if claim.kind and KINDS.get(shown.kind, claim.kind) != claim.kind:
                raise Rejected(f"it is an {shown.kind}, but the list has the kind {quote(claim.kind)}")
        if claim and not intact:
            raise Rejected(f"this is not the file that the export lists for {quote(claim.id)}")
        if claim and verdict and self.reach.get(claim.folder) != "established":
            settled = verdict.established and claim.status != "undecided"
            self.reach[claim.folder] = "established" if settled else "supported"
        return verdict

    def _verify(self, file: str) -> Verdict:
        """What is asked of a schedule is not asked of the other certificates that stand beside it."""
        if self.request.demanding and os.path.basename(file) in (DERIVATION, *map("{}.json".format, KINDS)):
            plain = replace(self.request, instance=None, most={}, require_optimal=False, plan=None)
            verdict = verify_file(file, plain)
            if verdict.certificate is None:
                return verdict
        return verify_file(file, self.request)

    def _is_data(self, file: str) -> bool:
        with suppress(Malformed):
            value = parse_json(read_bytes(file, self.request.limits), self.request.limits)
            return not (isinstance(value, dict) and str(value.get("format")).startswith("schedcert/"))
        return False

    def verdict(self) -> Verdict:
        file = os.path.join(self.root, LIST) if any(claim.status for claim in self.claims) else self.root
        if self.failed:
            worst = min(self.failed, key=lambda verdict: verdict.exit_code)
            reason = f"the export has {plural(len(self.failed), 'file')} not verified, such as {worst.file}"
            return Verdict(worst.verdict, file, reason)
        return judge(
            file, self.request.limits, lambda: Verdict("verified", file, established=self._summary())
        )

    def _summary(self) -> Established:
        groups: dict[str, list[Listed]] = {reach: [] for reach in REACH}
        for claim in self.claims:
            without = "old_formulas" if OLD_FORMULA in claim.files else "uncertified"
            groups[reach := self.reach.get(claim.folder, without)].append(claim)
            backed = reach == "established" or (reach == "supported" and claim.kind in ABOUT_INSTANCES)
            if claim.status in ("proved", "conditional") and not backed:
                raise Rejected(f"the list calls {quote(claim.id)} {claim.status}, with no certificate of it")
        if self.request.demanding and not self.about_instances:
            raise Rejected("a certificate about an instance was asked for, but the export has none")
        unchecked = [*groups["uncertified"], *groups["old_formulas"], *groups["passed_over"]]
        if self.request.require_whole and unchecked:
            more = f", and {len(unchecked) - 1:,} more" if len(unchecked) > 1 else ""
            raise Undecided(f"no checker reached the claim {quote(unchecked[0].id)}{more}")
        lines = [
            f"An export of {plural(len(self.claims), 'claim')}. Established by a certificate: "
            f"{len(groups['established']):,}. Supported by one: {len(groups['supported']):,}. "
            f"Not checked: {len(unchecked):,}."
        ]
        for reach, heading in REACH.items():
            if heading and groups[reach]:
                names = (quote(one.id) + (f" ({one.status})" if one.status else "") for one in groups[reach])
                lines.append(f"{heading}: {', '.join(names)}.")
        if self.others:
            lines.append(f"Files that are not certificates: {', '.join(map(quote, self.others))}.")
        ids = {reach: [claim.id for claim in group] for reach, group in groups.items()}
        return Established("export", ids | {"other_files": self.others}, tuple(lines), {})
