"""Write an audit's evidence to a folder, so that `verify` and other tools can check it.

claims.jsonl          each claim's id, status, kind and files
queries/DIGEST.smt2   each query once, however many proofs use it; every one is unsatisfiable
ID/queries.txt        the queries behind one claim, lemmas first
ID/NAME               its derivation, certificates and other files
.exported             what was written for each claim, so that a later export can remove what is outdated
"""

import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from certificates import exports
from certificates.errors import Malformed, printable
from certificates.exports import LIST, QUERIES, QUERY_LIST, RECORD, Listed, Record
from certificates.outputs import Outputs
from proofs.outcome import Outcome, query_file, short_digest

OWN_NAMES = r"claims\.jsonl|\.exported"


def _unused_name(name: str, taken: set[str]) -> str:
    """Distinct even where file names ignore case."""
    stem = safe = exports.safe_name(name)
    copies = 1
    while safe.lower() in taken:
        copies += 1
        safe = f"{copies}-{stem}"
    taken.add(safe.lower())
    return safe


def _remove_outdated(
    root: Path, before: Record, now: Record, folders: Sequence[str], outputs: Outputs
) -> None:
    """Only a file that an export wrote, that no one has changed and that this run did not read is ours."""
    wanted = {path for files in now.values() for path in files}
    for own in folders:
        for path, digest in before.get(own, {}).items():
            file = root / str(path)
            with suppress(OSError, ValueError):
                ours = file.resolve().parent in (root.resolve() / own, root.resolve() / QUERIES)
                ours = ours and path not in wanted and not outputs.is_input(file)
                if ours and short_digest(file.read_text("utf-8")) == digest:
                    file.unlink()
        with suppress(OSError):
            for file in sorted((root / own).iterdir()):
                if f"{own}/{file.name}" not in wanted:
                    print(
                        f"audit: {printable(str(file))} is not from this audit, and was left", file=sys.stderr
                    )
            if own in before:
                (root / own).rmdir()


def export(
    outcomes: Sequence[Outcome], root: Path, outputs: Outputs, reports: Sequence[tuple[str, str]]
) -> None:
    """Write the evidence and the run's other `reports`, all or none. Earlier exports' other claims stay."""
    folders, files, claims = {QUERIES, LIST}, dict[str, str](), list[Listed]()
    written: Record = {}
    for outcome in outcomes:
        own, names = _unused_name(outcome.id, folders), {QUERY_LIST}
        texts = {f"{QUERIES}/{query_file(query)}": query for query in outcome.queries}
        if texts:
            texts[f"{own}/{QUERY_LIST}"] = "".join(f"../{name}\n" for name in texts)
        named = {_unused_name(name, names): text for name, text in outcome.files.items()}
        texts |= {f"{own}/{name}": text for name, text in named.items()}
        files |= texts
        written[own] = {path: short_digest(text) for path, text in texts.items()}
        digests = {
            name: exports.text_digest(text.encode(errors="backslashreplace")) for name, text in named.items()
        }
        claims.append(Listed(outcome.id, outcome.status, outcome.kind, own, digests))
    with suppress(Malformed):
        earlier = (claim for claim in exports.read_list(root) if claim.folder.lower() not in folders)
        claims += [claim for claim in earlier if not claim.files or os.path.isdir(root / claim.folder)]
    before = {own: paths for own, paths in exports.read_record(root).items() if os.path.isdir(root / own)}
    now = {own: paths for own, paths in (before | written).items() if paths}
    files |= {LIST: exports.format_list(claims), RECORD: json.dumps(now)}
    outputs.write(reports, [(str(root / path), text) for path, text in files.items()])
    _remove_outdated(root, before, now, list(written), outputs)
