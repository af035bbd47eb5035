"""What checking one certificate established."""

from dataclasses import dataclass
from typing import Any, Literal

from certificates.certificate import Certificate, Derivation, ScheduleCertificate
from certificates.command import FAILS, HOLDS, MALFORMED, UNDECIDED
from certificates.instance_writer import instance_digest
from certificates.layout import CLAIMS, RULED_OUT
from certificates.numbers import write_number
from verifier.established import Established
from verifier.kernel import Check
from verifier.kernel.ledger import Number, show
from verifier.notes import changes_for

Word = Literal["verified", "rejected", "malformed", "undecided"]
EXIT_CODES = {"verified": HOLDS, "rejected": FAILS, "malformed": MALFORMED, "undecided": UNDECIDED}


@dataclass(frozen=True)
class Verdict:
    """Unless the verdict is `verified`, there is only `reason` and its place `at`, a JSON Pointer.

    A schedule or an impossibility has its `certificate`, and any other kind what was `established`.
    `checks` is None if the exact kernel did not run, and `confirmed` is None if Z3 did not.
    `by_lean` has the claims that Lean printed as confirmed.
    """

    verdict: Word
    file: str = ""
    reason: str = ""
    at: str = ""
    certificate: Certificate | None = None
    checks: list[Check] | None = None
    confirmed: list[str] | None = None
    unreached: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    established: Established | None = None
    in_python: tuple[str, ...] = ()  # the checks of the Z3 engine that gave Z3 nothing to decide
    sha256: str = ""  # of the file that held the `certificate`
    by_lean: dict[str, Any] | None = None
    lean_lacks: str = ""  # why the certificate lies outside Lean's scope

    def __bool__(self) -> bool:
        """So that `assert verify(path)` cannot pass by accident."""
        return self.verdict == "verified"

    def __repr__(self) -> str:
        """A certificate may have a million jobs."""
        from verifier.summary import describe_verdict

        return f"<Verdict {self.verdict}: {describe_verdict(self)}>"

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        from verifier.reports.page import format_cell

        return format_cell(self)

    @property
    def exit_code(self) -> int:
        return EXIT_CODES[self.verdict]

    @property
    def claims_only(self) -> bool:
        """Lean ran alone, so neither a derivation nor the optimum at each budget was checked."""
        return self.checks is None and self.confirmed is None

    @property
    def derivation(self) -> Derivation | None:
        """The derivation, if it was checked."""
        if self.claims_only or not isinstance(self.certificate, ScheduleCertificate):
            return None
        return self.certificate.derivation

    @property
    def statement(self) -> str | None:
        """The id of the proved statement whose hypotheses the exact kernel checked, if it checked any."""
        derivation = self.derivation
        if derivation is None or derivation.oracles is None or self.checks is None:
            return None
        return derivation.theorem

    @property
    def changes(self) -> list[str]:
        """What had to be changed in the instance for those hypotheses to hold."""
        if self.certificate is None or self.statement is None:
            return []
        return list(changes_for(self.certificate.instance, self.statement))

    def to_json(self, explain: bool = False) -> dict[str, Any]:
        """The object that `verify --json` prints."""
        found: dict[str, Any] = {"file": self.file, "verdict": self.verdict}
        if (shown := self.established) is not None:
            parts = {"claims": dict(shown.claims), "engines": dict(shown.engines), "says": list(shown.lines)}
            return found | {"kind": shown.kind, **parts, "notes": list(self.notes)}
        if self.certificate is None:
            return found | {"reason": self.reason, "at": self.at}
        is_schedule = isinstance(self.certificate, ScheduleCertificate)
        engines: dict[str, Any] = {}
        if self.checks is not None:
            engines["exact"] = {"checked": len(self.checks), "unreached": []}
        if self.confirmed is not None:
            engines["z3"] = {
                "checked": len(self.confirmed),
                "confirmed": self.confirmed,
                "unreached": list(self.unreached),
                "in_python": list(self.in_python),
            }
        if self.by_lean is not None:
            engines["lean"] = {"checked": 1, "confirmed": self.by_lean, "unreached": []}
        elif self.lean_lacks:
            engines["lean"] = {"checked": 0, "confirmed": {}, "unreached": [self.lean_lacks]}
        found |= {
            "kind": "schedule" if is_schedule else "impossibility",
            "instance_sha256": instance_digest(self.certificate.instance),
            "claims": (CLAIMS if is_schedule else RULED_OUT).write(self.certificate.claims),
            "engines": engines,
            "notes": list(self.notes),
        }
        if (derivation := self.derivation) is not None:
            found["guarantee"] = {
                "statement": self.statement,
                "lambda": write_number(derivation.lam),
                "consistency": write_number(derivation.consistency),
                "robustness": write_number(derivation.robustness),
            } | ({"changes": self.changes} if self.changes else {})
        if explain:
            found["checks"] = [
                check._asdict() | {"left": _written(check.left), "right": _written(check.right)}
                for check in self.checks or []
            ]
        return found


def _written(number: Number) -> int | str:
    text = show(number)
    return text if text.startswith("(") else write_number(number)
