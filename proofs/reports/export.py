"""Write an audit's evidence to a folder, so that other tools can check it.

queries/DIGEST.smt2   each query once, however many proofs use it; every one is unsatisfiable
ID/queries.txt        the queries behind one claim, lemmas first
ID/NAME               its certificates and other files
"""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from certificates.errors import Malformed, printable
from certificates.files import FilePath, write_files
from proofs.outcome import Outcome

QUERIES = "queries"


def _short_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _unused_name(name: str, taken: set[str]) -> str:
    """A user's text as one harmless part of a path, distinct even where file names ignore case."""
    stem = safe = re.sub(r"^[.-]|[^A-Za-z0-9_.-]", "_", name.replace(":", "-"))[-100:].lstrip(".") or "_"
    copies = 1
    while safe.lower() in taken:
        copies += 1
        safe = f"{copies}-{stem}"
    taken.add(safe.lower())
    return safe


def export(outcomes: Sequence[Outcome], folder: FilePath) -> None:
    root, folders = Path(folder), {QUERIES}
    files: dict[Path, str] = {}
    for outcome in outcomes:
        own, names = root / _unused_name(outcome.id, folders), {"queries.txt"}
        queries = {f"{QUERIES}/{_short_digest(query)}.smt2": query for query in outcome.queries}
        files.update({root / name: query for name, query in queries.items()})
        if queries:
            files[own / "queries.txt"] = "".join(f"../{name}\n" for name in queries)
        files.update({own / _unused_name(name, names): text for name, text in outcome.files.items()})
    try:
        for parent in {root, *(path.parent for path in files)}:
            parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Malformed(
            f"cannot make the folder {printable(str(error.filename))}: {error.strerror}"
        ) from None
    write_files(files)
