"""What auditing one claim found. Every report is made from this type, whatever the kind of claim."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from certificates.command import FAILS, HOLDS, MALFORMED, UNDECIDED

Status = Literal["proved", "conditional", "bounded", "refuted", "undecided"]
STATUSES: tuple[Status, ...] = ("proved", "conditional", "bounded", "refuted", "undecided")
READ_AS = "Read as"  # the heading in `details` of a formula as it was parsed, which every report shows


@dataclass(frozen=True)
class Finding:
    """Something that a reader of a statement should know. It leaves the statement's status alone."""

    id: str
    kind: Literal["gap", "note", "improvement"]
    says: str
    evidence: tuple[str, ...] = ()  # what was computed to show it
    proved_by: str = ""  # the proved statement that repairs the gap, or that is the improvement


@dataclass(frozen=True)
class Outcome:
    """One claim and its status. Its text is raw: each report escapes it in its own way."""

    id: str
    status: Status
    says: str
    kind: str = ""  # theorem, lemma, construction, inequality, optimum and so on
    group: str = ""  # the heading that it stands under; for a user's claim, the file
    reason: str = ""  # one sentence: the counterexample, how far `bounded` reaches, or why it is undecided
    digest: str = ""  # of what the claim says, and not of how it was checked
    malformed: bool = False  # a mistake in the claims file, which `reason` names
    findings: tuple[Finding, ...] = ()
    assumes: tuple[str, ...] = ()
    depends: tuple[str, ...] = ()
    details: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # headings and their lines
    data: Mapping[str, Any] = field(default_factory=dict)  # JSON values, such as a counterexample
    queries: tuple[str, ...] = field(default=(), repr=False)  # SMT-LIB scripts that Z3 found unsatisfiable
    files: Mapping[str, str] = field(default_factory=dict, repr=False)  # more to export, by file name
    cited_as: str = ""  # its number in the paper, such as "Theorem 3"
    unchecked: tuple[str, ...] = ()  # what the source also claims, and the status does not cover
    summary: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # a shorter form of `details`
    cover: Literal["", "whole", "part", "none"] = ""  # of `up_to`, for a ratio that is `bounded`

    @property
    def word(self) -> str:
        """What a report heads it with. A search alone must not read as a cover does."""
        return "searched" if self.status == "bounded" and self.cover == "none" else self.status

    @property
    def holds(self) -> bool:
        return self.status in ("proved", "conditional", "bounded")

    @property
    def exit_code(self) -> int:
        if self.malformed:
            return MALFORMED
        return HOLDS if self.holds else FAILS if self.status == "refuted" else UNDECIDED

    def as_json(self) -> dict[str, Any]:
        promised = {key: self.data[key] for key in ("worst_ratio",) if key in self.data}
        return {**asdict(self), **promised, "queries": len(self.queries), "files": sorted(self.files)}


def mistake(claim_id: str, reason: str, group: str = "") -> Outcome:
    """A claim that cannot be read. `reason` names the place."""
    return Outcome(claim_id, "undecided", "", group=group, reason=reason, malformed=True)


def digest_of(meaning: Any) -> str:
    """The digest of JSON values and fractions."""
    return hashlib.sha256(json.dumps(meaning, sort_keys=True, default=str).encode()).hexdigest()


def short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def query_file(query: str) -> str:
    """The name under which a query is exported."""
    return f"{short_digest(query)}.smt2"
