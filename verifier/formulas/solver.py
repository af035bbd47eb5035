"""Ask Z3 whether a script can be satisfied."""

from time import monotonic

from certificates.child import Child, Failed, Task
from verifier.errors import Undecided

MOST_MEGABYTES = 1000


def is_unsatisfiable(text: str, method: str, work: int = 0, seconds: float = 1e6) -> bool:
    import z3

    # A new context, so that the answer does not depend on what was asked before.
    context = z3.Context()
    solver = (
        z3.SimpleSolver(ctx=context) if method == "simple" else z3.Tactic("qfnra-nlsat", context).solver()
    )
    solver.set("ctrl_c", False, "rlimit", min(work, 2**32 - 1), "timeout", max(int(1000 * seconds), 1))
    solver.from_string(text)
    if (answer := solver.check()) == z3.unknown:
        raise Undecided(f"Z3 gave no answer ({solver.reason_unknown()})")
    return bool(answer == z3.unsat)


def _within_memory(text: str, method: str) -> bool:
    import z3

    z3.set_param("memory_max_size", MOST_MEGABYTES)
    return is_unsatisfiable(text, method)


class Apart:
    """Z3 in a process of its own, for so many seconds in all. On huge numbers it ignores its own limits."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.used = seconds, 0.0
        self.child: Child | None = None

    def is_unsatisfiable(self, text: str, method: str) -> bool:
        self.child = self.child or Child(for_users=False)
        start, left = monotonic(), max(self.seconds - self.used, 0)
        self.child.start(Task(_within_memory, (text, method), left))
        if isinstance(answer := self.child.result(left), Failed):
            late = f"Z3 gave no answer in {self.seconds:.0f} s; raise --max-seconds"
            raise Undecided(late if answer.how == "late" else answer.reason.removeprefix("Undecided: "))
        self.used += monotonic() - start
        return answer is True

    def close(self) -> None:
        if self.child:
            self.child.stop()
