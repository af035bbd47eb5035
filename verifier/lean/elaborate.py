"""From a certificate's evidence to the hints of the Lean checker (`Schedcert/HintReader.lean` reads them).

Nothing here is trusted, and nothing need be checked: wrong hints can only make Lean refuse.
"""

from certificates.certificate import (
    Certificate,
    Dual,
    Evidence,
    ImpossibilityCertificate,
    LowerBound,
    Refutation,
    Witness,
)
from certificates.limits import Limits
from certificates.numbers import write_column, write_number
from verifier.errors import Undecided
from verifier.kernel.fitting import Limit
from verifier.kernel.kinds import kind_of
from verifier.kernel.kinds.budgeted import Budgeted
from verifier.kernel.kinds.uncertainty import Uncertainty
from verifier.kernel.ledger import Ledger, present
from verifier.kernel.loads import predicted_makespan
from verifier.lean.proof_hints import Hint, Proof, column_hint, grid_hint, scenario_hint, sparse


def elaborate(certificate: Certificate, limits: Limits) -> Hint:
    ledger = Ledger(certificate.instance, limits)
    if isinstance(certificate, ImpossibilityCertificate):
        return _refutation(ledger, certificate)
    evidence = certificate.evidence
    predicted = _lower_bound(ledger, evidence.predicted_lower) | {"worst": [column_hint(0)]}
    if evidence.predicted_witness is not None:
        predicted["witness"] = {"schedule": evidence.predicted_witness}
    if kind_of(ledger.instance).every_budget:
        return {"predicted": predicted, "ranges": _ranges(ledger, evidence)}
    uncertainty = kind_of(ledger.instance)(ledger)
    worst = [scenario_hint(uncertainty, evidence.worst_case or {})]
    if uncertainty.listed:
        worst = [column_hint(number, uncertainty) for number in range(len(uncertainty.listed))]
    lower = present(evidence.robust_lower, "/evidence/robust_lower")
    robust = _lower_bound(ledger, lower, uncertainty, worst[0]) | _duals(uncertainty, evidence.robust_load)
    if (witness := evidence.robust_witness or Witness()) != Witness():
        schedule = certificate.schedule if witness.schedule is None else witness.schedule
        robust["witness"] = {"schedule": schedule} | _duals(uncertainty, witness.duals)
    return {"predicted": predicted, "robust": robust | {"worst": worst}}


def _duals(uncertainty: Uncertainty, duals: list[Dual] | None) -> Hint:
    """Lean works out each μ for itself, and solves a knapsack where a budget has no duals."""
    if duals is None:
        return {"knapsack": grid_hint(uncertainty)} if isinstance(uncertainty, Budgeted) else {}
    if isinstance(uncertainty, Budgeted):
        return {"prices": [write_number(dual.theta or 0) for dual in duals]}
    return {"rows": [sparse(dual.rows or {}) for dual in duals]}


def _lower_bound(
    ledger: Ledger, lower: LowerBound, uncertainty: Uncertainty | None = None, point: Hint | None = None
) -> Hint:
    """Without `uncertainty`, the bound is on the predicted optimum. `point` is a scenario of the set."""
    if lower.bound <= 0:
        return {"bound": 0}
    limit, inside = Limit(lower.bound, True), {}
    if uncertainty and lower.as_budget:
        inner = present(uncertainty.inner_budget(""), "")
        uncertainty = kind_of(inner)(ledger.about(inner))
        low, high = (write_column(rows[0], inner.unit) for rows in (inner.lower, inner.upper))
        weight = write_column(inner.weight or [], inner.weight_unit)
        inside = {"inside": {"lower": low, "upper": high, "weight": weight}}
    proof = Proof(ledger)
    if uncertainty:
        proof.demand_robust(uncertainty, limit, lower.scenarios, point)
    else:
        proof.demand_predicted(limit, None)
    return {"bound": write_number(lower.bound), "proof": proof.hints(lower.steps) | inside}


def _ranges(ledger: Ledger, evidence: Evidence) -> list[Hint]:
    entries, ranges = evidence.budgets or [], []
    lasts = [*(entry.budget - 1 for entry in entries[1:]), max(ledger.instance.job_count, 1)]
    for entry, last in zip(entries, lasts, strict=True):
        uncertainty = kind_of(ledger.instance)(ledger, entry.budget)
        ranges.append(
            {"last": last} | _duals(uncertainty, None) | _lower_bound(ledger, entry.lower, uncertainty)
        )
    return ranges


def _refutation(ledger: Ledger, certificate: ImpossibilityCertificate) -> Hint:
    claims, evidence, proof = certificate.claims, certificate.evidence, Proof(ledger)
    if claims.randomized:
        raise Undecided("Lean has no rule for multipliers, which a randomized impossibility needs")
    proof.pruning = evidence.multipliers is not None
    predicted, robust = predicted_makespan(ledger, evidence.predicted_witness), []
    proof.demand_predicted(Limit(claims.consistency * predicted, False), "predicted")
    point = _point(kind_of(ledger.instance)(ledger, 1), evidence)
    for number, witness in enumerate(evidence.robust_witnesses):
        uncertainty = kind_of(ledger.instance)(ledger, witness.budget)
        limit = Limit(claims.robustness * witness.upper, False)
        proof.demand_robust(uncertainty, limit, [] if number else evidence.scenarios, point)
        upper = {
            "upper": write_number(witness.upper),
            "schedule": witness.schedule,
            "budget": witness.budget or 1,
        }
        robust.append(upper | _duals(uncertainty, witness.duals))
    return {
        "predicted": {"upper": write_number(predicted), "schedule": evidence.predicted_witness},
        "robust": robust,
        "point": point,
        "proof": proof.hints(evidence.steps),
    }


def _point(uncertainty: Uncertainty, evidence: Refutation) -> Hint:
    if uncertainty.listed:
        return column_hint(0, uncertainty)
    return scenario_hint(uncertainty, evidence.scenarios[0] if evidence.scenarios else {})
