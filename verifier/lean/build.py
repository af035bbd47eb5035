"""Build the Lean program from its sources, once. Building checks the proofs.

python -m verifier.lean.build    prints the theorems' axioms, and where the program is
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from certificates.progress import report
from verifier.errors import Undecided

HERE = Path(__file__).parent
VERSION = (HERE / "lean-toolchain").read_text().strip().rpartition(":v")[2]
PROGRAM = "checker.exe" if sys.platform == "win32" else "checker"
GET_LEAN = (
    f"get Lean {VERSION} by `micromamba create -y -p DIR -c conda-forge lean4={VERSION}` and put DIR/bin on "
    "the PATH, or by elan"
)


def sources() -> list[Path]:
    named = [HERE / name for name in ("lakefile.toml", "lean-toolchain", "Main.lean")]
    return named + sorted(HERE.glob("Schedcert/**/*.lean"))


def program() -> Path:
    if (lake := shutil.which("lake")) is None:
        raise Undecided(f"Lean is not installed, for there is no `lake` on the PATH; {GET_LEAN}")
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "schedcert")
    built = _built(os.path.abspath(lake), Path(os.environ.get("SCHEDCERT_CACHE") or usual).absolute())
    if isinstance(built, str):
        raise Undecided(built)
    return built


@cache
def _built(lake: str, cache_folder: Path) -> Path | str:
    """The program, or why there is none, so that a folder of files does not repeat a build that fails."""
    texts = {path.relative_to(HERE): path.read_bytes() for path in sources()}
    # The program loads libraries from the installation that built it.
    key = hashlib.sha256(repr((os.path.realpath(lake), texts)).encode()).hexdigest()
    target = cache_folder / "lean" / key[:32] / PROGRAM
    try:
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with open(target.with_name("lock"), "w") as lock:
                if sys.platform != "win32":  # the lock only saves work: the program arrives whole
                    import fcntl

                    report("Waiting for another run to build the Lean checker", 0, 1)
                    fcntl.flock(lock, fcntl.LOCK_EX)
                if not target.exists():
                    _build(lake, texts, target)
    except OSError as error:
        return f"the Lean checker cannot be built in {cache_folder} (SCHEDCERT_CACHE moves that): {error}"
    except Undecided as error:
        return str(error)
    return target


def _build(lake: str, texts: dict[Path, bytes], target: Path) -> None:
    print(f"Building the Lean checker in {target.parent}. This takes minutes, once.", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=target.parent, ignore_cleanup_errors=True) as folder:
        for name, text in texts.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)
        # Lean's own C compiler stands beside it.
        path = os.pathsep.join([os.path.dirname(os.path.realpath(lake)), *os.get_exec_path()])
        lines, log = [], target.with_name("build.log")
        with subprocess.Popen(
            [lake, "build"],
            cwd=folder,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as child:
            try:
                for line in child.stdout or ():
                    lines.append(line)
                    if step := re.search(rb"\[(\d+)/(\d+)\]", line):
                        report("Checking the Lean proofs, and compiling", int(step[1]), int(step[2]))
            except BaseException:
                child.kill()
                raise
        log.write_bytes(b"".join(lines))
        if child.returncode:
            raise Undecided(f"the Lean checker did not build, as {log} shows; if need be, {GET_LEAN}")
        with open(made := Path(folder, ".lake/build/bin", PROGRAM), "rb+") as file:
            os.fsync(file.fileno())
        os.replace(made, target)


if __name__ == "__main__":
    try:
        found = program()
    except Undecided as fault:
        sys.exit(str(fault))
    said = found.with_name("build.log").read_text(encoding="utf-8")
    print(*re.findall(r"'\S+' depends on axioms: \[[^]]*\]", said), found, sep="\n")
