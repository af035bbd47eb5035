"""Ask cvc5 or Z3 the queries of a derivation. Only `unsat` confirms one.

Z3 is set up here and not as in `proofs`, on purpose: the two checkers must not share a bug.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from typing import Any

from certificates.child import Child, Failed, Task
from verifier.errors import Rejected, Undecided

# cvc5's default method is tried first, then cylindrical coverings for products, then enumerating terms.
_STRATEGIES: tuple[dict[str, str], ...] = (
    {},
    {"nl-cov": "true", "nl-ext": "none"},
    {"enum-inst": "true", "nl-ext-tplanes": "true"},
)
WORK_LIMIT, Z3_WORK_LIMIT = 500_000, 4_000_000
LAST_PATIENCE = 8  # the last solver to be asked gets this many times the seconds of the others


def ask_cvc5(query: str) -> str:
    """`unsat`, `sat` or `unknown`."""
    import cvc5

    for options in _STRATEGIES:
        solver = cvc5.Solver(cvc5.TermManager())
        for name, value in {"rlimit-per": str(WORK_LIMIT), **options}.items():
            solver.setOption(name, value)
        parser = cvc5.InputParser(solver)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, query, "query")
        said = ""
        while not (command := parser.nextCommand()).isNull():
            said += command.invoke(solver, parser.getSymbolManager())
        if said.strip() in ("sat", "unsat"):
            return said.strip()
        if not said.startswith("unknown"):
            raise ValueError(f"cvc5 says {said.strip() or 'nothing'}")
    return "unknown"


@cache
def _kept_context() -> Any:
    """Making a context costs more than most queries do."""
    import z3

    return z3.Context()


def ask_z3(query: str) -> str:
    """`unsat`, `sat` or `unknown`. What the kept context leaves open is asked again in new ones."""
    import z3

    for attempt in range(3):
        context, last = z3.Context() if attempt else _kept_context(), attempt == 2
        if query.startswith("(set-logic QF_NRA)") and not last:
            solver = z3.Tactic("qfnra-nlsat", context).solver()
        else:
            solver = z3.SimpleSolver(context)
            solver.set(mbqi=last)
        solver.set(rlimit=Z3_WORK_LIMIT)
        try:
            solver.from_string(query)
        except z3.Z3Exception:
            _kept_context.cache_clear()
            raise
        if (answer := solver.check()) != z3.unknown:
            return str(answer)
    return "unknown"


# cvc5 comes first, since Z3 made the proofs.
SOLVERS = {"cvc5": ask_cvc5, "Z3": ask_z3}
_UNSATISFIABLE: set[tuple[str, bytes]] = set()  # by solver and digest, since derivations share their lemmas


def installed() -> list[str]:
    return [name for name in SOLVERS if find_spec(name.lower())]


def confirm_all(queries: Mapping[str, str], solvers: Sequence[str], seconds: float) -> Counter[str]:
    """How many queries each solver confirmed. A query that one leaves open goes to the next.

    A solver can ignore its own limits, or crash, on a stranger's query. So it runs in a process of its own.
    """
    counts, child = Counter[str](), None
    try:
        for name, query in queries.items():
            digest, said = hashlib.sha256(query.encode()).digest(), []
            for solver in solvers:
                if (solver, digest) not in _UNSATISFIABLE:
                    if child is None or child.stopped:
                        child = Child(for_users=False)
                    allowed = seconds * (LAST_PATIENCE if solver == solvers[-1] else 1)
                    child.start(Task(SOLVERS[solver], (query,), allowed))
                    if (answer := child.result(allowed)) == "sat":
                        raise Rejected(f"{solver} satisfies the query {name}, so its step does not follow")
                    if answer != "unsat":
                        why = answer.reason[:200] if isinstance(answer, Failed) else answer
                        said.append(f"{solver}: {why}")
                        continue
                    _UNSATISFIABLE.add((solver, digest))
                counts[solver] += 1
                break
            else:
                raise Undecided(f"the query {name} is left open ({'; '.join(said) or 'Z3 is not installed'})")
    finally:
        if child is not None:
            child.stop()
    return counts
