"""Say what an `algorithm` claim's search and cover established."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from certificates import write_instance
from certificates.errors import quote
from proofs.claims.decimals import decimal
from proofs.claims.ratios.algorithm.coverage import Coverage
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.trial import Failure, Record, Seen
from proofs.claims.ratios.family import Family, Lambda, Setting
from proofs.claims.ratios.wording import Size, at_lambda, count_of, sizes_in_words
from proofs.exact.cases import Case
from proofs.outcome import Outcome, mistake

PURE = "the function's result depends on the values in its argument alone"
UNORDERED = "the order of the jobs does not affect the function's makespans"


def _exact(ratio: Fraction | None) -> int | str:
    return "inf" if ratio is None else int(ratio) if ratio.denominator == 1 else str(ratio)


def _shown(ratio: Fraction | None) -> str:
    if ratio is None or ratio.denominator == 1:
        return "infinite" if ratio is None else str(ratio)
    return f"{ratio} ({'about ' * bool(10**4 % ratio.denominator)}{decimal(ratio, 4)})"


def _instance(family: Family, case: Case, lam: Lambda) -> dict[str, Any]:
    return {"instance": write_instance(family.instance(case)), "lambda": lam and str(lam)}


def _where(family: Family, seen: Seen) -> str:
    budget = f" at budget {seen.side.budget}" if family.kind.every_budget and seen.side.budget else ""
    return f"{family.describe(seen.case)}{at_lambda(seen.lam)}{budget}"


def _worst_data(family: Family, record: Record) -> dict[str, Any]:
    """`worst_ratio` is the greatest of all, and `worst` has the greatest under each of the claim's keys."""
    if not record.worst:
        return {}
    worst = {
        name: {
            "ratio": _exact(seen.ratio),
            "schedule": seen.schedule,
            **_instance(family, seen.case, seen.lam),
        }
        for name, seen in record.worst.items()
    }
    greatest = worst[min(record.worst.values(), key=Seen.rank).side.name]
    return {"worst_ratio": greatest["ratio"], "worst_instance": greatest["instance"], "worst": worst}


def _worst_in_words(family: Family, record: Record, ceilings: Mapping[str, Fraction]) -> Iterator[str]:
    """`ceilings` bound the ratios on every size of the claim, if all were covered."""
    for name in (name for name in family.claimed if name in record.worst):
        seen, ceiling = record.worst[name], ceilings.get(name)
        found = f"{_shown(seen.ratio)}, on {_where(family, seen)}"
        if ceiling is not None and seen.ratio is not None and ceiling <= seen.ratio:
            yield f"The worst {name} at these sizes is exactly {found}."
        else:
            limit = "" if ceiling is None else f", and none at these sizes is above {_shown(ceiling)}"
            yield f"The worst {name} seen is {found}{limit}."


def broken(heading: Outcome, family: Family, target: Target, record: Record, failure: Failure) -> Outcome:
    fault = failure.fault
    if fault.how == "unloadable":
        return mistake(heading.id, f"cannot load the function {quote(target.name, 300)}: {fault.says}")
    reason = f"The function {fault.says} on {family.describe(failure.case)}{at_lambda(failure.lam)}."
    data = {**_instance(family, failure.case, failure.lam), "fault": fault.how, **_worst_data(family, record)}
    return replace(heading, reason=reason, data=data)


def refuted(heading: Outcome, family: Family, record: Record, seen: Seen, files: dict[str, str]) -> Outcome:
    name = seen.side.name
    low, high = family.ratio(name, Setting(seen.lam, *seen.case.size))
    side = "predicted" if seen.side.budget is None else "robust"
    sentences = [
        f"Its {name} is above {low if low == high else family.claimed[name].text} on {_where(family, seen)}: "
        f"it returns {seen.schedule}, whose {side} makespan is {seen.makespan}, and the {side} optimum is "
        f"{seen.optimum}."
    ]
    if not files:
        sentences.append("One of its ratios is infinite, which no certificate can state.")
    if record.worst[name].case == seen.case and len(family.claimed) == 1:
        sentences.append(f"That is {_shown(seen.ratio)}, the worst ratio seen.")
    else:
        sentences += _worst_in_words(family, record, {})
    data = _instance(family, seen.case, seen.lam) | _worst_data(family, record)
    data |= {
        "schedule": seen.schedule,
        "fails": name,
        "makespan": str(seen.makespan),
        "optimum": str(seen.optimum),
    }
    return replace(heading, status="refuted", reason=" ".join(sentences), data=data, files=files)


def _why_not_covered(coverage: Coverage) -> str:
    state = coverage.state
    if state.erratic:
        return state.erratic
    reasons = [state.given_up[min(state.given_up)]] if state.given_up else []
    return ", and ".join(reasons + ["the time limit ran out; run it again to resume"] * bool(state.left))


def _listed(sizes: set[Size]) -> list[dict[str, int]]:
    return [{"machines": machines, "jobs": jobs} for machines, jobs in sorted(sizes)]


def unrefuted(heading: Outcome, family: Family, record: Record, coverage: Coverage, trouble: str) -> Outcome:
    """`trouble` is why the work ended early, if it did."""
    covered = coverage.covered()
    searched = {size for size in coverage.sizes - covered if record.tried[size]}
    untried = coverage.sizes - covered - searched
    runs = count_of(sum(record.tried[size] for size in searched), "run")
    data = {"covered": _listed(covered), "searched": _listed(searched), "untried": _listed(untried)}
    counts = {"cells": coverage.state.cells, "resumed": coverage.resumed, "instances": record.tried.total()}
    outcome = replace(heading, data={**data, **counts, **_worst_data(family, record)})
    sentences = []
    if covered:
        sets = f", with {family.sets}" * (len(family.claimed) > 1)
        sentences.append(f"It holds for all real sizes with {sizes_in_words(covered)}{sets}.")
    if searched:
        sentences.append(
            f"With {sizes_in_words(searched)} it was only searched, and held in {runs}. "
            f"Not all real sizes were covered there, since {_why_not_covered(coverage)}."
        )
    if untried:
        slow = ", or no optimum was found soon enough" * bool(record.unsettled)
        sentences.append(f"Nothing was checked with {sizes_in_words(untried)}: the time ran out{slow}.")
    sentences += _worst_in_words(family, record, {} if searched or untried else coverage.state.ceilings)
    if coverage.resumed:
        sentences.append(f"An earlier run had covered {count_of(coverage.resumed, 'cell')}.")
    if seen := record.too_close:
        trouble = (
            f"on {_where(family, seen)}, its {seen.side.name} is too close to the claimed one to compare"
        )
    if trouble or not (covered or searched):
        return replace(outcome, reason=f"The check did not finish: {trouble or 'the time limit ran out'}.")
    assumes = (PURE, *[UNORDERED] * family.ignores_order) if covered else ()
    outcome = replace(outcome, status="bounded", reason=" ".join(sentences), assumes=assumes)
    if covered == coverage.sizes:
        return replace(outcome, cover="whole")
    # With one machine or one job there is nothing to get wrong.
    return replace(outcome, cover="part" if any(min(size) > 1 for size in covered) else "none")
