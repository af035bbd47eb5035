"""`tradeoff`: every instance of a family has a schedule within both ratios."""

import time
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import product

from certificates import write_instance
from certificates.words import plural
from proofs.claims.ratios.family import PREDICTIONS, Family, Lambda
from proofs.claims.ratios.journal import Journal
from proofs.claims.ratios.sweep import sweep
from proofs.claims.ratios.tradeoff.encoding import Link, Query, Question
from proofs.claims.ratios.tradeoff.search import Cleared, Counterexample, certified_ratios, search_size
from proofs.claims.ratios.wording import Size, at_lambda, sizes_in_words
from proofs.exact.cases import has_speeds
from proofs.outcome import Outcome
from proofs.runner.tasks import Failed, Runner

Step = tuple[Lambda, Question]
_HEAD_START = 2  # jobs; the narrow search is this far ahead of the full one


def _predictions(family: Family) -> list[str]:
    """A narrower search goes first. It is quicker, and its predictions lie inside the set."""
    narrow = family.kind.narrow
    return [family.prediction] if narrow in ("anywhere", family.prediction) else [narrow, family.prediction]


def _steps(family: Family) -> list[Step]:
    """Few jobs first, then many machines and large budgets, where counterexamples have the most room."""
    steps = []
    for setting, prediction in product(family.in_order(), _predictions(family)):
        consistency, robustness = (one and one.low for one in family.ratios(setting))
        for count in family.kind.counts(family.count, setting.jobs):
            shape = replace(family.shape(setting, count), prediction=prediction)
            steps.append((setting.lam, Question(family.kind, shape, consistency, robustness)))

    def turn(step: Step) -> tuple[int, bool, int, int]:
        shape = step[1].shape
        full = shape.prediction == family.prediction
        return shape.jobs + _HEAD_START * full, full, -shape.count, -shape.machines

    return sorted(steps, key=turn)


def _reach(
    family: Family, steps: list[Step], cleared: Collection[Question]
) -> Iterator[tuple[Lambda, str, set[Size]]]:
    """The sizes that are cleared, with all that have fewer jobs."""
    gaps: dict[tuple[Lambda, str, int], int] = {}
    for lam, question in steps:
        shape = question.shape
        wider = replace(question, shape=replace(shape, prediction=family.prediction))
        if question not in cleared and wider not in cleared:
            gaps.setdefault((lam, shape.prediction, shape.machines), shape.jobs)
    for lam, prediction in product(dict.fromkeys(one.lam for one in family.in_order()), _predictions(family)):
        sizes = {(m, n) for at, m, n in family.settings if at == lam}
        yield lam, prediction, {(m, n) for m, n in sizes if n < gaps.get((lam, prediction, m), n + 1)}


def _resumed(journal: Journal, question: Question) -> str | None:
    """The query that cleared this size in an earlier run."""
    entry = journal.read(repr(question))
    links: list[Link] = ["relaxed", "exact"] if has_speeds(question.shape.model) else ["exact"]
    queries = (Query(question, link).text for link in links if entry)
    return next((query for query in queries if journal.vouches(entry, query)), None)


def _refuted(heading: Outcome, family: Family, lam: Lambda, found: Counterexample) -> Outcome:
    case, stated = found.case, []
    for name, term in family.claimed.items():
        low, high = family.ratio(name, case, lam)
        stated.append(f"{name} {high if low == high else term.text}")
    reason = f"No schedule has {' and '.join(stated)}{at_lambda(lam)} for {family.describe(case)}."
    if not family.kind.inside(case):
        reason += ' This prediction lies outside the uncertainty set; prediction = "inside" excludes that.'
    consistency, robustness = certified_ratios(family, lam, case)
    data = {
        "instance": write_instance(family.instance(case)),
        "lambda": None if lam is None else str(lam),
        "consistency": str(consistency),
        "robustness": str(robustness),
    }
    files = {"impossibility.json": found.certificate}
    return replace(heading, status="refuted", reason=reason, data=data, files=files)


def check_tradeoff(heading: Outcome, family: Family, runner: Runner, seconds: float) -> Outcome:
    if not family.kind.logic:
        reason = "Polytopes cannot be searched. A polytope has the loads of its corners, so try `scenarios`."
        return replace(heading, reason=reason)
    deadline, journal, steps = time.time() + seconds, Journal(), _steps(family)
    cleared = {question: query for _, question in steps if (query := _resumed(journal, question))}
    resumed = len(cleared)
    calls = [(family, lam, question) for lam, question in steps if question not in cleared]
    found: dict[int, Counterexample] = {}
    why = "the time limit ran out; run it again to resume"
    try:
        for place, result in sweep(
            runner, search_size, calls, deadline, lambda one: isinstance(one, Counterexample), heading.id
        ):
            question = calls[place][2]
            if isinstance(result, Cleared):
                cleared[question] = result.query
                journal.record(repr(question), result.query)
            elif isinstance(result, Counterexample):
                found[place] = result
            elif not (isinstance(result, Failed) and result.how == "late"):
                shape, what = question.shape, result if isinstance(result, str) else result.reason
                why = f"at {plural(shape.jobs, 'job')} on {plural(shape.machines, 'machine')}, {what}"
    except KeyboardInterrupt:
        journal.save()
        raise
    if found:
        return _refuted(heading, family, calls[min(found)][1], found[min(found)])

    needed = list(dict.fromkeys(one for _, one in steps if one.shape.prediction == family.prediction))
    reach = list(_reach(family, steps, cleared))
    machines = range(1, max(setting.machines for setting in family.settings) + 1)
    covered = [
        {
            "lambda": lam and str(lam),
            "prediction": prediction,
            "jobs": [max((n for m, n in sizes if m == count), default=0) for count in machines],
        }
        for lam, prediction, sizes in reach
    ]
    outcome = replace(
        heading,
        data={"covered": covered, "resumed": resumed},
        queries=tuple(cleared[question] for question in needed if question in cleared),
    )
    earlier = f" An earlier run had finished {plural(resumed, 'task')} of the search." if resumed else ""
    if all(question in cleared for question in needed):
        speeds = "sizes and speeds" if has_speeds(family.model) else "sizes"
        sizes = sizes_in_words({(m, n) for _, m, n in family.settings})
        reason = (
            f"There is no counterexample with {sizes}: all real {speeds} were covered, with {family.sets}. "
            "Nothing is said of larger instances or other ratios."
        )
        return replace(outcome, status="bounded", reason=reason + earlier, cover="whole")
    journal.save()
    lines = " ".join(
        f"With {PREDICTIONS[prediction]}{at_lambda(lam)}: {sizes_in_words(sizes)}."
        for lam, prediction, sizes in reach
    )
    sets = family.kind.sets(family.count)
    reason = f"The search is unfinished: {why}. These sizes have no counterexample, with {sets}. {lines}"
    return replace(outcome, reason=reason + earlier)
