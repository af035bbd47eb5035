"""What a kind of claim gets from the file, and what it gives back. `file.KINDS` lists the kinds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from proofs.claims.entries import Field
from proofs.outcome import Outcome
from proofs.runner.tasks import Failed, Runner, Task


@dataclass(frozen=True)
class Claim:
    """`heading` is the result for as long as nothing is known.

    A `task` runs in a worker, beside the file's other tasks. A `search` runs afterwards in this process,
    and may start tasks of its own.
    """

    heading: Outcome
    task: Task[Outcome] | None = None
    search: Callable[[], Outcome | Failed] | None = None


@dataclass(frozen=True)
class Request:
    """One claim's table, the folder of its file, and what the command line says."""

    id: str
    entry: Field
    folder: str
    runner: Runner
    seconds: float
    functions: Mapping[str, str]
    module: str

    def function(self, key: str = "function") -> str | None:
        """A claims file names at most a function. Which file is run is for the command line to say."""
        field = self.entry.table().get(key)
        if field and not field.text().isidentifier():
            raise field.expected(
                'a function\'s name alone, such as "lpt", with its file given by --functions'
            )
        given = self.functions.get(self.id) if key == "function" else None
        return given or (f"{self.module}:{field.text()}" if field and self.module else None)

    def definitions(self) -> str:
        """What a restatement must add, so that no name given by `let` hides its formula."""
        named = self.entry.table()["let"].table() if "let" in self.entry.table() else {}
        return "".join(f" Here {name} = {field.shown()}." for name, field in named.items())

    def unnamed(self, heading: Outcome) -> Claim:
        """The result when `function` finds none."""
        named = {"function", "family"} & set(self.entry.table())
        flag = "--functions FILE.py" if named else f"--function {self.id}=module:function"
        reason = f"No function was named; add {flag}."
        return Claim(replace(heading, reason=reason, data={"fault": "unnamed"}))
