"""The folder that `audit --export` writes, and its list of claims. docs/format.md describes it."""

import codecs
import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from certificates.errors import Malformed
from certificates.files import parse_json, read_bytes
from certificates.limits import DEFAULT_LIMITS, Limits

FORMAT = "schedcert-claims-list/1"
LIST, RECORD, QUERIES = "claims.jsonl", ".exported", "queries"
DERIVATION, QUERY_LIST, OLD_FORMULA = "derivation.jsonl", "queries.txt", "inequality.evidence"
STATUSES = ("proved", "conditional", "bounded", "refuted", "undecided")
Record = dict[str, dict[str, str]]  # by claim's folder, each file's path and the digest of its text
_NAME = re.compile(r"[A-Za-z0-9_-][A-Za-z0-9_.-]*")


class Listed(NamedTuple):
    """A claim, with the digest of each of its files. An export with no list gives no status and no digest."""

    id: str
    status: str
    kind: str
    folder: str
    files: dict[str, str]

    def is_named(self, claim_id: str) -> bool:
        if self.status:
            return claim_id == self.id
        return safe_name(claim_id) in (self.folder, re.sub(r"^\d+-", "", self.folder))


def safe_name(name: str) -> str:
    """A user's text as one harmless part of a path."""
    return re.sub(r"^[.-]|[^A-Za-z0-9_.-]", "_", name.replace(":", "-"))[-100:].lstrip(".") or "_"


def text_digest(data: bytes) -> str:
    """SHA-256, but for what a checkout on Windows or an editor there adds."""
    return hashlib.sha256(data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")).hexdigest()


def format_list(claims: Iterable[Listed]) -> str:
    return "".join(json.dumps(line) + "\n" for line in [{"format": FORMAT}, *map(Listed._asdict, claims)])


def _listed(value: Any) -> Listed:
    if not isinstance(value, dict) or value.keys() != set(Listed._fields):
        raise Malformed(f"expected an object with the keys {', '.join(Listed._fields)}")
    *texts, files = claim = Listed(**value)
    if not isinstance(files, dict) or not all(type(text) is str for text in [*texts, *files.values()]):
        raise Malformed("expected strings, and for the files an object of strings")
    if claim.status not in STATUSES or not all(files.values()):
        raise Malformed(f"expected a digest for each file, and a status among {', '.join(STATUSES)}")
    if not all(map(_NAME.fullmatch, [claim.folder, *claim.files])):
        raise Malformed("a folder or file has a name that no export gives")
    return claim


def read_list(root: Path, limits: Limits = DEFAULT_LIMITS) -> list[Listed]:
    if not (root / LIST).is_file():
        return []
    claims: dict[str, Listed] = {}
    for number, line in enumerate(read_bytes(root / LIST, limits).rstrip().split(b"\n"), 1):
        try:
            value = parse_json(line, limits)
            if number == 1 and value != {"format": FORMAT}:
                raise Malformed(f'the format is not "{FORMAT}"')
            if number > 1 and claims.setdefault((claim := _listed(value)).folder.lower(), claim) is not claim:
                raise Malformed("an earlier claim has this folder")
        except Malformed as error:
            raise Malformed(f"line {number}: {error.reason}") from None
    return list(claims.values())


def read_record(root: Path) -> Record:
    with suppress(ValueError, TypeError, AttributeError):
        if (root / RECORD).is_file():
            return {own: dict(files) for own, files in parse_json(read_bytes(root / RECORD)).items()}
    return {}


def claims_in(root: Path, limits: Limits = DEFAULT_LIMITS) -> list[Listed]:
    """The listed claims, and then those that only the record or their files show, as in a first release's."""
    listed = read_list(root, limits)
    found = {own: [Path(str(path)) for path in paths] for own, paths in read_record(root).items()}
    for mark in (path for name in (DERIVATION, QUERY_LIST, OLD_FORMULA) for path in root.glob(f"*/{name}")):
        found.setdefault(mark.parent.name, []).extend([mark, *mark.parent.glob("*.json")])
    for own in sorted(filter(_NAME.fullmatch, found.keys() - {claim.folder for claim in listed})):
        names = {path.name for path in found[own] if path.parent.name == own} - {QUERY_LIST}
        listed.append(Listed(own, "", "", own, dict.fromkeys(sorted(filter(_NAME.fullmatch, names)), "")))
    return listed
