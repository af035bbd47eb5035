"""A certificate's checks as SMT-LIB scripts, for any solver."""

import re
from collections.abc import Iterator

from certificates.certificate import Certificate
from verifier.smt.goals import Check, Fact, OutOfReach, Route, Search
from verifier.smt.plan import plan
from verifier.smt.terms import all_of

# A search past the first size gives way to the proof's one step, and one past the second is not written.
EASY_SEARCH, LARGEST_SEARCH = 200, 200_000
# Limits on the whole export.
NUMBERS = 30_000_000
CHARACTERS = 500_000_000
OMITTED = "omitted.txt"


def _script(name: str, meaning: str, logic: str, body: str) -> str:
    head = f"; {name[0].upper()}{name[1:]}.\n; {meaning}\n; Expected answer: unsat.\n"
    return f"{head}(set-logic {logic})\n{body}\n(check-sat)\n(exit)\n"


def _scripts(name: str, route: Route, basis: str, characters: int) -> Iterator[str]:
    facts = []
    for goal in route.build():
        if isinstance(goal, Fact):
            facts.append(f"\n  {goal.formula}")
            characters -= len(facts[-1])
        else:
            characters -= sum(map(len, goal.conditions))
            yield _search_script(name, goal, basis)
        if characters < 0:
            raise OutOfReach
    if facts:
        meaning = f"This says that one of the inequalities of {basis} fails."
        # There are no variables, but the linear logic allows no product of two sums.
        yield _script(name, meaning, "QF_NRA", f"(assert (not {all_of(facts)}))")


def _search_script(name: str, search: Search, basis: str) -> str:
    meaning = f"A solution would be a counterexample to {basis}."
    return _script(name, meaning, "LRA" if search.quantified else "QF_LRA", search.script())


def _routes(check: Check) -> Iterator[tuple[str, Route, str]]:
    yield "evidence", check.evidence, "the evidence"
    largest = LARGEST_SEARCH if check.argument is None else EASY_SEARCH
    if check.direct is not None and check.direct.size <= largest:
        yield "direct", check.direct, "the claim, by the definitions"
    elif not check.sufficient:
        if check.argument is None:
            raise OutOfReach
        yield "argument", check.argument, "the proof's one step"


def export_queries(certificate: Certificate) -> dict[str, str]:
    """Scripts by file name. If every one is `unsat`, the certificate's claims are true.

    Lengths, indices and eligibility are checked while writing, and raise `Rejected`. Checks that are too
    large to write are listed in one more file, `omitted.txt`.
    """
    checks = plan(certificate)
    files: dict[str, str] = {}
    omitted = []
    numbers, characters = NUMBERS, CHARACTERS
    for place, check in enumerate(checks, start=1):
        stem = f"{place:0{len(str(len(checks)))}}-{'-'.join(re.findall('[a-z0-9]+', check.name))}"
        try:
            for label, route, basis in _routes(check):
                if route.size > numbers:
                    raise OutOfReach
                numbers -= route.size
                for count, script in enumerate(_scripts(check.name, route, basis, characters)):
                    files[f"{stem}.{label}{f'-{count + 1}' if count else ''}.smt2"] = script
                    characters -= len(script)
        except OutOfReach:
            omitted.append(check.name)
    if omitted:
        files[OMITTED] = "These checks were too large to write in full:\n" + "".join(
            f"{n}\n" for n in omitted
        )
    return files
