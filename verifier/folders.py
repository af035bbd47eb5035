"""From the paths on the command line to the files to check."""

import os
from collections.abc import Sequence

from certificates.errors import Malformed
from certificates.exports import LIST
from verifier.demands import Request
from verifier.exports import Export, is_checkable
from verifier.verdict import Verdict


class Search:
    """The files that some paths stand for, the exports among them, and the folders that hide or lack any."""

    def __init__(self, paths: Sequence[str], request: Request) -> None:
        self.request = request
        self.files: list[tuple[str, Export | None]] = []
        self.exports: list[Export] = []
        self.faults: list[Verdict] = []
        for path in paths:
            if os.path.basename(path) == LIST and os.path.isfile(path):
                path = os.path.dirname(path) or "."
            before = len(self.files) + len(self.exports) + len(self.faults)
            if not os.path.isdir(path):
                self.files.append((path, None))
            else:
                self.files += self._walk(path).items()
            if before == len(self.files) + len(self.exports) + len(self.faults):
                self._fault(path, "this folder holds no .json file, so nothing was checked")

    def _fault(self, path: str, reason: str) -> None:
        self.faults.append(Verdict("malformed", path, reason))

    def _walk(self, path: str) -> dict[str, Export | None]:
        files: dict[str, Export | None] = {}
        within: dict[str, Export | None] = {}
        errors: list[OSError] = []
        for folder, inner, names in os.walk(path, onerror=errors.append):
            inner[:] = sorted(name for name in inner if not name.startswith("."))
            export = self._export_at(folder) or within.get(folder)
            within |= {os.path.join(folder, name): export for name in inner}
            for name in filter(is_checkable, sorted(names)):
                files.setdefault(os.path.join(folder, name), export)
            if export and export.root == folder:
                files |= dict.fromkeys(export.places, export)
        for error in errors:
            self._fault(error.filename, f"cannot read this folder: {error.strerror}")
        return files

    def _export_at(self, folder: str) -> Export | None:
        try:
            export = Export(folder, self.request)
        except (Malformed, OSError) as error:
            self._fault(os.path.join(folder, LIST), str(error))
            return None
        self.exports += [export] if export.claims else []
        return export if export.claims else None
