"""Find a user's function by its name, and tell which files it came from."""

import hashlib
import importlib
import importlib.util
import inspect
import operator
import os
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from importlib.machinery import PathFinder
from inspect import Parameter
from types import ModuleType
from typing import Any

from proofs.outcome import digest_of

_OUR_PACKAGES = ("algorithms", "certificates", "proofs", "verifier")
_OUR_FOLDER = os.path.dirname(os.path.dirname(sys.modules["proofs"].__file__ or ""))


@dataclass(frozen=True)
class Target:
    """`name` is module:function or file.py:function. `folders` are the current one and the claims file's."""

    name: str
    folders: tuple[str, str]
    seconds: float  # for one call
    run: str  # tells audits apart, since the file may change while a cluster's workers live on


class Loaded:
    """Call it with λ, whether or not the function has a use for λ.

    It takes `leading` arguments by place, and `named` are the parameters that it has among those `offered`.
    """

    def __init__(self, target: Target, leading: int, offered: Collection[str], random: bool) -> None:
        module, _, name = target.name.rpartition(":")
        here, beside_claims = target.folders
        file, top = "", module.partition(".")[0]
        if module.endswith(".py"):
            here, beside_claims = (os.path.dirname(os.path.join(one, module)) for one in target.folders)
            file, top = _file(module, target.folders), os.path.basename(module).removesuffix(".py")
        sys.path.insert(0, here)
        sys.dont_write_bytecode = True  # stale bytecode could hide an edit
        if file:
            is_elsewhere = os.path.dirname(file) != here
        else:
            is_elsewhere = not _holds(here, top) and (
                top in _OUR_PACKAGES or importlib.util.find_spec(top) is None
            )
        # The claims file's folder may be someone else's, so only a module that was asked for opens it.
        if is_elsewhere:
            here = beside_claims
            sys.path.insert(0 if top in _OUR_PACKAGES else len(sys.path), here)
        ours = os.path.realpath(here) == os.path.realpath(_OUR_FOLDER)
        self._namesakes = [name for name in _OUR_PACKAGES if _holds(here, name) and not ours]
        self._aside: dict[str, ModuleType] = {}
        self._files: set[str] = set()
        sys.addaudithook(self._note_file)
        with self.their_modules():
            loaded = _run(file, top) if file else importlib.import_module(module)
            self._function: Callable[..., Any] = operator.attrgetter(name)(loaded)
        self._at_first, self._later = set(self._files), dict[str, str]()
        self._read_parameters(leading, offered, random)

    def _read_parameters(self, leading: int, offered: Collection[str], random: bool) -> None:
        every = inspect.signature(self._function).parameters.values()
        starred = {one.kind for one in every} & {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD}
        rest = {one.name: one for one in [one for one in every if one.kind not in starred][leading:]}
        if random and not (rest.pop("rng", None) or Parameter.VAR_KEYWORD in starred):
            raise TypeError("with random = true, it needs a parameter rng")
        self.named = [name for name in offered if rest.pop(name, None)]
        self._optional = [name for name, one in rest.items() if one.default is not one.empty]
        required = [name for name in rest if name not in self._optional]
        for name in (name for name in required if name != "lam" and (offered or name == "rng")):
            given = ", ".join([*offered, "lam, and rng with random = true"])
            raise TypeError(f"nothing is given for its parameter {name}; this claim can give {given}")
        self._keyword = required[0] if random and required and "lam" not in rest else "lam"  # rng may precede
        if self._keyword in rest and rest[self._keyword].kind != Parameter.POSITIONAL_ONLY:
            self._way = "name"
        elif any(rest[name].kind != Parameter.KEYWORD_ONLY for name in required):
            self._way = "place"
        else:  # a wrapper may hand λ on
            self._way = (
                "name" if Parameter.VAR_KEYWORD in starred else "place" if starred and not rest else ""
            )
        self._needs_lambda, self._has_lambda = bool(required), bool(required) or "lam" in rest

    def __call__(self, leading: tuple[Any, ...], lam: Fraction | None, **keywords: Any) -> Any:
        way = self._way if lam is not None or self._needs_lambda else ""
        keywords |= {self._keyword: lam} if way == "name" else {}
        return self._function(*leading, *[lam] * (way == "place"), **keywords)

    def remarks(self, has_lambda: bool, has_truth: bool) -> Iterator[str]:
        """What a reader must know of the arguments that it got."""
        if ahead := [name for name in self.named if name in ("total", "pmax", "predicted")]:
            of = ", from the predicted sizes" * (has_truth and ahead != ["predicted"])
            yield f"The function was told {' and '.join(ahead)} in advance{of}."
        if has_lambda and self._optional and not self._has_lambda:
            given = "given lam only among its **kwargs" if self._way else "not given lam"
            yield f"The function was {given}, and left {self._optional[0]} at its default."

    def _note_file(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str):
            path = os.path.abspath(arguments[0])
            with suppress(ValueError):
                path = importlib.util.source_from_cache(path)
            self._files.add(path)

    def _swap(self) -> None:
        names = [name for name in sys.modules if name.partition(".")[0] in self._namesakes]
        aside, self._aside = self._aside, {name: sys.modules.pop(name) for name in names}
        sys.modules.update(aside)

    @contextmanager
    def their_modules(self) -> Iterator[None]:
        """A user's own `algorithms.py` stands in for our package of that name while the block runs."""
        self._swap()
        try:
            yield
        finally:
            self._swap()

    def digest(self) -> str:
        """Of every file that was read in loading the function, or in calling it so far."""
        return digest_of([[path, file_digest(path)] for path in sorted(filter(os.path.isfile, self._files))])

    def later_files(self) -> dict[str, str]:
        """The digest of each file that was first read in a call, such as a module of one branch."""
        for path in self._files - self._at_first - self._later.keys():
            self._later[path] = file_digest(path)
        return self._later


def file_digest(path: str) -> str:
    """Empty unless it is a plain file that can be read."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _file(name: str, folders: tuple[str, str]) -> str:
    for path in (os.path.join(folder, name) for folder in folders):
        if os.path.isfile(path):
            return path
    raise FileNotFoundError(f"there is no file {name}, here or beside the claims file")


def _run(file: str, name: str) -> ModuleType:
    """Importing it by name could give a package beside it, or a module that is loaded already."""
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(name, module)
    spec.loader.exec_module(module)
    return module


def _holds(folder: str, module: str) -> bool:
    found = PathFinder.find_spec(module, [folder])
    return found is not None and found.origin is not None
