"""A certificate's checks as SMT-LIB scripts for any solver, with a manifest that says how they join."""

import hashlib
import json
import re
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from certificates.certificate import Certificate, ScheduleCertificate
from certificates.documents import format_certificate
from certificates.instance_writer import instance_digest
from certificates.layout import CLAIMS, RULED_OUT
from verifier.smt.goals import Check, Doomed, Fact, Goal, Note, OutOfReach
from verifier.smt.plan import formula, in_turn, pieces, plan
from verifier.smt.problem import Problem

# The largest search from the definitions that is written, as a second look.
LARGEST_SEARCH = 60
# Limits on the whole export.
CHARACTERS = 500_000_000
SECONDS = 600
MANIFEST, OMITTED = "manifest.json", "omitted.txt"
JOINS = (
    "The scripts are ground arithmetic. Python chose them from the certificate and makes the joins between "
    "them, which no script states. Trusting that, the claims are true if every check is complete and every "
    "script is unsat. "
    "A check's argument says why its scripts establish it, together with those of the checks that it uses. "
    "A second look asks for a counterexample from the definitions: it must be unsat too, "
    "and nothing rests on it."
)


@dataclass
class _Entry:
    """A check in the manifest. `steps` maps a script to the steps of the certificate that begin in it."""

    name: str
    argument: str
    complete: bool = False
    uses: list[str] = field(default_factory=list)
    scripts: list[str] = field(default_factory=list)
    steps: dict[str, list[str]] = field(default_factory=dict)
    second_look: str | None = None


def _script(name: str, meaning: str, logic: str, body: str) -> str:
    head = f"; {name[0].upper()}{name[1:]}.\n; {meaning}\n; Expected answer: unsat.\n"
    return f"{head}(set-logic {logic})\n{body}\n(check-sat)\n(exit)\n"


def _line(goal: Goal) -> str:
    if isinstance(goal, Note):
        return f"  ; {goal.text}"
    return f"  {formula(goal)}" + (f"  ; {goal.at}" if isinstance(goal, Fact) else "")


class _Export:
    def __init__(self, problem: Problem, about: str) -> None:
        self.problem, self.about = problem, about
        self.files: dict[str, str] = {}
        self.omitted: list[str] = []
        self.characters = 0

    def add(self, check: Check, stem: str) -> _Entry:
        entry = _Entry(check.name, check.argument)
        try:
            for piece in pieces(self.problem, check):
                self._add_piece(entry, piece, f"{stem}.evidence-{len(entry.scripts) + 1}.smt2")
            entry.complete = True
        except Doomed:
            pass  # its last script has a fact that fails
        except OutOfReach:
            self.omitted.append(check.name)
        entry.uses = list(self.problem.uses.get(check.name, ()))
        if check.direct and check.direct.size <= LARGEST_SEARCH:
            with suppress(OutOfReach):
                meaning = "A solution would be a counterexample to the claim, by the definitions."
                script = self.about + _script(check.name, meaning, "QF_LRA", check.direct.build().script())
                entry.second_look = f"{stem}.direct.smt2"
                self.files[entry.second_look] = script
        return entry

    def _add_piece(self, entry: _Entry, piece: list[Goal], file: str) -> None:
        if not piece:
            return
        # `and` needs two operands. Nothing varies, but the linear logic allows no product of two sums.
        body = "\n".join(["(assert (not (and true true", *map(_line, piece), ")))"])
        self.characters += len(body)
        if self.characters > CHARACTERS:
            raise OutOfReach
        meaning = "This says that a fact or a lemma fails. A fact ends with its place in the certificate."
        self.files[file] = self.about + _script(entry.name, meaning, "QF_NRA", body)
        entry.scripts.append(file)
        if steps := [goal.text for goal in piece if isinstance(goal, Note)]:
            entry.steps[file] = steps


def export_queries(certificate: Certificate, prefix: str = "", digest: str = "") -> dict[str, str]:
    """The scripts and the manifest, by file name. Every name starts with `prefix`.

    `digest` is the SHA-256 of the certificate's file, by default as `certify` would write it.
    Lengths, indices and eligibility are checked while writing, and raise `Rejected`. Checks that are too
    large to write are listed in one more file, `omitted.txt`.
    """
    problem = Problem(certificate.instance)
    problem.deadline = time.monotonic() + SECONDS
    digest = digest or hashlib.sha256(format_certificate(certificate).encode()).hexdigest()
    is_schedule = isinstance(certificate, ScheduleCertificate)
    kind = "schedule" if is_schedule else "impossibility"
    claims = (CLAIMS if is_schedule else RULED_OUT).write(certificate.claims)
    stated = json.dumps(claims).replace('"', "")
    about = f"; Of the {kind} certificate with SHA-256 {digest}.\n; It claims {stated}.\n"
    checks, export, entries = plan(problem, certificate), _Export(problem, about), {}
    for place, check in in_turn(checks):
        words = "-".join(re.findall("[a-z0-9]+", check.name))
        entries[place] = export.add(check, f"{prefix}{place + 1:0{len(str(len(checks)))}}-{words}")
    manifest = {
        "format": "schedcert-export/1",
        "certificate_sha256": digest,
        "kind": kind,
        "claims": claims,
        "instance_sha256": instance_digest(certificate.instance),
        "joins": JOINS,
        "checks": [asdict(entries[place]) for place in sorted(entries)],
        "scripts_sha256": {name: hashlib.sha256(x.encode()).hexdigest() for name, x in export.files.items()},
    }
    files = export.files | {prefix + MANIFEST: json.dumps(manifest, indent=1, ensure_ascii=False) + "\n"}
    if export.omitted:
        lines = ["These checks were too large to write in full:", *export.omitted]
        files[prefix + OMITTED] = "\n".join(lines) + "\n"
    return files
