"""Say what an `algorithm` claim's search and cover established."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from certificates.errors import quote
from certificates.words import plural
from proofs.claims.decimals import decimal
from proofs.claims.ratios.algorithm.coverage import Coverage
from proofs.claims.ratios.algorithm.grid import grid_of, is_on_grid, needing_eta
from proofs.claims.ratios.algorithm.loading import Target
from proofs.claims.ratios.algorithm.search import hardly_ran
from proofs.claims.ratios.algorithm.trial import HARMLESS, Failure, Record, Seen
from proofs.claims.ratios.family import Family
from proofs.claims.ratios.wording import Size, at_lambda, sizes_in_words
from proofs.exact.cases import has_speeds
from proofs.outcome import Outcome, mistake

PURE = "the function's result depends on the values in its argument alone"
UNROUNDED = "the function's arithmetic with floats is exact, since their rounding was not covered"
UNORDERED = "the order of the jobs does not affect the function's makespans"


def _exact(ratio: Fraction | None) -> int | str:
    return "inf" if ratio is None else int(ratio) if ratio.denominator == 1 else str(ratio)


def _shown(ratio: Fraction | None) -> str:
    if ratio is None or ratio.denominator == 1:
        return "infinite" if ratio is None else str(ratio)
    return f"{ratio} ({'about ' * bool(10**4 % ratio.denominator)}{decimal(ratio, 4)})"


def _where(family: Family, seen: Seen) -> str:
    budget = f" at budget {seen.side.budget}" if family.kind.every_budget and seen.side.budget else ""
    return f"{family.describe(seen.case)}{at_lambda(seen.lam)}{budget}"


def _seen_data(family: Family, seen: Seen) -> dict[str, Any]:
    data = {"ratio": _exact(seen.ratio), **family.data(seen.case, seen.lam)}
    if family.random:
        return data | {
            "outcomes": [{"probability": str(share), "schedule": one} for share, one in seen.lottery]
        }
    return data | {"schedule": seen.lottery[0][1]}


def _worst_data(family: Family, record: Record) -> dict[str, Any]:
    """`worst_ratio` is the greatest of all, and `worst` has the worst under each of the claim's keys."""
    if not record.greatest:
        return {}
    worst = {name: _seen_data(family, seen) for name, seen in record.worst.items()}
    greatest = _seen_data(family, record.greatest)
    return {"worst_ratio": greatest["ratio"], "worst_instance": greatest["instance"], "worst": worst}


def _claimed(family: Family, seen: Seen) -> str:
    low, high = family.ratio(seen.side.name, seen.case, seen.lam)
    return str(low) if low == high else f"{family.claimed[seen.side.name].text} (about {decimal(low, 4)})"


def _worst_in_words(family: Family, record: Record, ceilings: Mapping[str, Fraction]) -> Iterator[str]:
    """`ceilings` bound the ratios on every size of the claim, if all were covered."""
    for name in (name for name in family.claimed if name in record.worst):
        seen, ceiling = record.worst[name], ceilings.get(name)
        found = f"{_shown(seen.ratio)}, on {_where(family, seen)}"
        if name in family.varying:
            allowed = _claimed(family, seen)
            yield f"Against the claim, the worst {name} seen is {found}, where it allows {allowed}."
        elif ceiling is not None and seen.ratio is not None and ceiling <= seen.ratio:
            yield f"The worst {name} at these sizes is exactly {found}."
        else:
            limit = "" if ceiling is None else f", and none at these sizes is above {_shown(ceiling)}"
            yield f"The worst {name} seen is {found}{limit}."


def _failed(family: Family, failure: Failure) -> str:
    return f"The function {failure.fault.says} on {family.describe(failure.case)}{at_lambda(failure.lam)}."


def broken(heading: Outcome, family: Family, target: Target, record: Record, failure: Failure) -> Outcome:
    fault, reason = failure.fault, _failed(family, failure)
    if fault.how == "unloadable":
        return mistake(heading.id, f"cannot load the function {quote(target.name, 300)}: {fault.says}")
    if fault.how in HARMLESS and record.tried:
        reason += f" The search went on, and the claim held in {plural(record.tried.total(), 'other run')}."
    data = {**family.data(failure.case, failure.lam), "fault": fault.how, **_worst_data(family, record)}
    return replace(heading, reason=reason, data=data)


def refuted(heading: Outcome, family: Family, record: Record, seen: Seen, files: dict[str, str]) -> Outcome:
    name = seen.side.name
    side = "predicted" if seen.side.budget is None else "actual" if family.has_truth else "robust"
    returns = f"{seen.lottery[0][1]}, whose"
    if len(seen.lottery) > 1:
        listed = [f"{schedule} with probability {share}" for share, schedule in seen.lottery[:4]]
        returns = ", ".join(listed) + ", and others" * (len(seen.lottery) > 4) + ", whose expected"
    sentences = [
        f"Its {name} is above {_claimed(family, seen)} on {_where(family, seen)}: it returns {returns} "
        f"{side} makespan is {seen.makespan}, and the {side} optimum is {seen.optimum}."
    ]
    if not files:
        sentences.append("One of its ratios is infinite, which no certificate can state.")
    if record.worst[name].score == seen.score and len(family.claimed) == 1:
        sentences.append(
            f"That is {_shown(seen.ratio)}" + ", the worst ratio seen" * (not family.varying) + "."
        )
    else:
        sentences += _worst_in_words(family, record, {})
    sentences += [_failed(family, record.failure)] if record.failure else []
    data = _seen_data(family, seen) | _worst_data(family, record)
    data |= {"fails": name, "makespan": str(seen.makespan), "optimum": str(seen.optimum)}
    return replace(heading, status="refuted", reason=" ".join(sentences), data=data, files=files)


def _why_not_covered(coverage: Coverage) -> str:
    state = coverage.state
    if state.erratic:
        return state.erratic
    reasons = [state.given_up[min(state.given_up)]] if state.given_up else []
    reasons += ["the time limit ran out; run it again to resume"] * bool(state.left)
    return ", and ".join(reasons) or 'no value of the grid meets "where"'


def _listed(sizes: set[Size]) -> list[dict[str, int]]:
    return [{"machines": machines, "jobs": jobs} for machines, jobs in sorted(sizes)]


def _grid_in_words(family: Family) -> Iterator[str]:
    if has_speeds(family.model):
        pairs = ", ".join(f"{s.denominator} and {s.numerator}" for s in grid_of(family, "s"))
        yield f"two speeds ({pairs}), with the fast machines first or last"
    if names := [name for name in family.claimed if name in needing_eta(family)]:
        which = f" for the {' and '.join(names)}" * (len(names) < len(family.claimed))
        yield f"eta = {', '.join(map(str, grid_of(family, 'eta')))}{which}"


def unrefuted(
    heading: Outcome, family: Family, target: Target, record: Record, coverage: Coverage, trouble: str
) -> Outcome:
    """`trouble` is why the work ended early, if it did."""
    if record.failure:
        return broken(heading, family, target, record, record.failure)
    state, done = coverage.state, coverage.covered()
    on_grid = done & state.filled if is_on_grid(family) else set()
    covered = set() if is_on_grid(family) else done
    searched = on_grid | {size for size in coverage.sizes - covered if record.tried[size]}
    untried = coverage.sizes - covered - searched
    lists = {"covered": covered, "covered_on_grid": on_grid, "searched": searched, "untried": untried}
    data = {key: _listed(sizes) for key, sizes in lists.items()}
    counts = {"cells": state.cells, "resumed": coverage.resumed, "instances": record.tried.total()}
    outcome = replace(heading, data={**data, **counts, **_worst_data(family, record)})

    def runs(sizes: set[Size]) -> str:
        return plural(sum(record.tried[size] for size in sizes), "run")

    sets = f", with {family.sets}" * family.is_uncertain + ', that meet "where"' * bool(family.conditions)
    holds, sentences = f"It holds for all {family.sizes or 'real'} sizes with", []
    if covered:
        sentences.append(f"{holds} {sizes_in_words(covered)}{sets}.")
    if on_grid:
        grid = ", and at ".join(_grid_in_words(family))
        sentences.append(
            f"{holds} {sizes_in_words(on_grid)}{sets}, but only at {grid}. "
            f"Other values were only searched, and it held in {runs(on_grid)} in all."
        )
    if rest := searched - on_grid:
        sentences.append(
            f"With {sizes_in_words(rest)} it was only searched, and held in {runs(rest)}. "
            f"Not all {family.sizes or 'real'} sizes were covered there, since {_why_not_covered(coverage)}."
        )
    if untried:
        causes = ["the time limit ran out"] + ["no instance was found that the claim is about"] * bool(
            family.measures
        )
        causes += ["an instance took too long to judge"] * bool(record.unsettled)
        sentences.append(f"Nothing was checked with {sizes_in_words(untried)}: {', or '.join(causes)}.")
    sentences += _worst_in_words(family, record, {} if searched or untried else state.ceilings)
    unseen = [name for name in family.claimed if record.worst and name not in record.worst]
    sentences += [f"No instance was found that the {name} is about." for name in unseen]
    if coverage.resumed:
        sentences.append(f"An earlier run had covered {plural(coverage.resumed, 'cell')}.")
    if seen := record.too_close:
        trouble = (
            f"on {_where(family, seen)}, its {seen.side.name} is too close to the claimed one to compare"
        )
    if trouble:
        return replace(outcome, reason=f"The check did not finish: {trouble}.")
    if done == coverage.sizes and not (state.cells or record.tried):
        return replace(outcome, reason='No instance was found that meets "where", so nothing was checked.')
    if covered != coverage.sizes and hardly_ran(record, coverage.sizes - covered):
        return replace(outcome, reason=" ".join(["The search hardly ran.", *sentences]))
    assumes = (PURE, *[UNORDERED] * family.ignores_order, *[UNROUNDED] * state.floats)
    # With one machine or one job there is nothing to get wrong.
    some = any(min(size) > 1 for size in (covered | on_grid) & state.filled)
    return replace(
        outcome,
        status="bounded",
        reason=" ".join(sentences),
        assumes=assumes if covered or on_grid else (),
        cover="whole" if covered == coverage.sizes else "part" if some else "none",
    )
