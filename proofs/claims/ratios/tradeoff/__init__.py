"""`tradeoff`: every instance of a family has a schedule within both ratios."""

import time
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby, islice, product

from certificates.words import plural
from proofs.claims.ratios.family import PREDICTIONS, Family, Lambda, Setting
from proofs.claims.ratios.journal import Journal, digest
from proofs.claims.ratios.sweep import sweep
from proofs.claims.ratios.tradeoff.encoding import Link, Query, Question
from proofs.claims.ratios.tradeoff.search import Cleared, Counterexample, certified_ratios, search_size
from proofs.claims.ratios.wording import Size, at_lambda, sizes_in_words
from proofs.exact.cases import has_speeds
from proofs.outcome import Outcome
from proofs.runner.tasks import Failed, Runner

Step = tuple[Lambda, Question]
_BATCH = 500  # tasks that are made at a time, so that a vast claim keeps to its time limit
_HEAD_START = 2  # jobs; the narrow search is this far ahead of the full one


def _predictions(family: Family) -> list[str]:
    """A narrower search goes first. It is quicker, and its predictions lie inside the set."""
    narrow = family.kind.narrow
    return [family.prediction] if narrow in ("anywhere", family.prediction) else [narrow, family.prediction]


def _questions(family: Family, setting: Setting, prediction: str) -> list[Question]:
    consistency, robustness = (one and one.low for one in family.ratios(setting))
    shapes = (family.shape(setting, count) for count in family.kind.counts(family.count, setting.jobs))
    return [
        Question(family.kind, replace(one, prediction=prediction), consistency, robustness) for one in shapes
    ]


def _steps(family: Family, settings: list[Setting]) -> Iterator[Step]:
    """Few jobs first, then many machines and large budgets, where counterexamples have the most room."""
    by_jobs = {jobs: list(group) for jobs, group in groupby(settings, lambda one: one.jobs)}
    for turn, prediction in product(range(1, max(by_jobs) + _HEAD_START + 1), _predictions(family)):
        group = by_jobs.get(turn - _HEAD_START * (prediction == family.prediction), [])
        steps = [(one.lam, question) for one in group for question in _questions(family, one, prediction)]
        yield from sorted(steps, key=lambda step: (-step[1].shape.count, -step[1].shape.machines))


def _reach(
    family: Family, settings: list[Setting], cleared: Collection[Question]
) -> list[tuple[Lambda, str, set[Size]]]:
    """The sizes that are cleared, with all that have fewer jobs."""
    reach = []
    for lam, prediction in product(dict.fromkeys(one.lam for one in settings), _predictions(family)):
        sizes, gaps = set[Size](), set[int]()
        for one in (one for one in settings if one.machines not in gaps and one.lam == lam):
            pairs = zip(*(_questions(family, one, p) for p in (prediction, family.prediction)), strict=True)
            if all(own in cleared or wider in cleared for own, wider in pairs):
                sizes.add((one.machines, one.jobs))
            else:
                gaps.add(one.machines)
        reach.append((lam, prediction, sizes))
    return reach


def _resumed(journal: Journal, question: Question) -> str | None:
    """The query that cleared this size in an earlier run."""
    entry = journal.kept(repr(question))
    links: list[Link] = ["relaxed", "exact"] if has_speeds(question.shape.model) else ["exact"]
    queries = (Query(question, link).text for link in links if entry)
    return next((query for query in queries if digest(query) == entry), None)


def _refuted(heading: Outcome, family: Family, lam: Lambda, found: Counterexample) -> Outcome:
    case, stated = found.case, []
    for name, term in family.claimed.items():
        low, high = family.ratio(name, case, lam)
        stated.append(f"{name} {high if low == high else term.text}")
    reason = f"No schedule has {' and '.join(stated)}{at_lambda(lam)} for {family.describe(case)}."
    if not family.kind.inside(case):
        reason += ' This prediction lies outside the uncertainty set; prediction = "inside" excludes that.'
    consistency, robustness = certified_ratios(family, lam, case)
    data = family.data(case, lam) | {"consistency": str(consistency), "robustness": str(robustness)}
    files = {"impossibility.json": found.certificate}
    return replace(heading, status="refuted", reason=reason, data=data, files=files)


def check_tradeoff(heading: Outcome, family: Family, runner: Runner, seconds: float) -> Outcome:
    if not family.kind.logic:
        reason = "Polytopes cannot be searched. A polytope has the loads of its corners, so try `scenarios`."
        return replace(heading, reason=reason)
    deadline, journal, settings = time.time() + seconds, Journal(), family.in_order()
    steps, needed, cleared, resumed = _steps(family, settings), list[Question](), dict[Question, str](), 0
    found: dict[int, Counterexample] = {}
    why = "the time limit ran out; run it again to resume"
    try:
        while batch := list(islice(steps, _BATCH)):
            needed += (one for _, one in batch if one.shape.prediction == family.prediction)
            kept = {
                one: query for _, one in batch if time.time() < deadline and (query := _resumed(journal, one))
            }
            cleared, resumed = cleared | kept, resumed + len(kept)
            calls = [(family, lam, question) for lam, question in batch if question not in cleared]
            for place, result in sweep(
                runner, search_size, calls, deadline, lambda one: isinstance(one, Counterexample), heading.id
            ):
                question = calls[place][2]
                if isinstance(result, Cleared):
                    cleared[question] = result.query
                    journal.keep(repr(question), digest(result.query))
                elif isinstance(result, Counterexample):
                    found[place] = result
                elif not (isinstance(result, Failed) and result.how == "late"):
                    shape, what = question.shape, result if isinstance(result, str) else result.reason
                    why = f"at {plural(shape.jobs, 'job')} on {plural(shape.machines, 'machine')}, {what}"
            if found:
                return _refuted(heading, family, calls[min(found)][1], found[min(found)])
            if time.time() >= deadline:
                break
    except KeyboardInterrupt:
        journal.save()
        raise

    reach = _reach(family, settings, cleared)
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
        queries=tuple(cleared[question] for question in dict.fromkeys(needed) if question in cleared),
    )
    earlier = f" An earlier run had finished {plural(resumed, 'task')} of the search." if resumed else ""
    if not next(steps, None) and all(question in cleared for question in needed):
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
