"""Numbers and instances in words, for the terminal and the page alike."""

from fractions import Fraction
from math import ceil

from certificates.certificate import ScheduleCertificate
from certificates.instance import Instance
from certificates.kinds import kind_of
from certificates.words import plural, rounded, short_bound, short_number, time_bound, time_text
from verifier.demands import brackets
from verifier.kernel.derivations.theorems import THEOREMS, THRESHOLD_SPLIT
from verifier.verdict import Verdict


def ratio_text(ratio: Fraction) -> str:
    """Three decimals, rounded up. No ratio is below 1, since 0/0 is 1, although a claim about 0/0 may be."""
    ratio = max(ratio, Fraction(1))
    thousandths = ceil(ratio * 1000)
    text = f"{thousandths // 1000}.{thousandths % 1000:03}" if ratio < 10**6 else rounded(ratio)
    return text if ratio == 1 else f"≤ {text}"


def bracket_text(lower: Fraction, upper: Fraction) -> str:
    if lower == upper:
        return f"{time_text(upper)} (proved)"
    return f"{time_bound(lower, False)} to {time_bound(upper)}"


def describe_instance(instance: Instance) -> str:
    machines = plural(instance.machine_count, f"{instance.machine_model} machine")
    return f"{plural(instance.job_count, 'job')} on {machines}; {kind_of(instance).describe(instance)}"


def claims_table(certificate: ScheduleCertificate, claims_only: bool) -> list[tuple[str, str, str, str]]:
    """Rows of: the case, the makespan, the best possible, and the ratio."""
    claims = certificate.claims
    best = bracket_text(claims.predicted_optimum.lower, claims.predicted_optimum.upper)
    rows = [("predicted", time_text(claims.predicted_makespan), best, ratio_text(claims.consistency))]
    if claims.robust_makespan is not None and claims.robust_optimum is not None:
        best = bracket_text(claims.robust_optimum.lower, claims.robust_optimum.upper)
        rows.append(("worst case", time_text(claims.robust_makespan), best, ratio_text(claims.robustness)))
    else:
        proved = all(lower == upper for _, lower, upper in brackets(certificate)[1:])
        best = "not checked" if claims_only else "proved for each" if proved else "not proved"
        rows.append(("every budget", "", best, ratio_text(claims.robustness)))
    if (realised := certificate.realised) is not None:
        error = "η is not stated" if realised.error is None else f"η ≤ {rounded(realised.error)}"
        ratio = "" if realised.ratio is None else ratio_text(realised.ratio)
        rows.append(("realised", time_text(realised.makespan), error, ratio))
    return rows


def describe_guarantee(verdict: Verdict) -> list[str]:
    """What the derivation established. A statement is named only if its hypotheses were checked."""
    derivation = verdict.derivation
    if derivation is None and getattr(verdict.certificate, "derivation", None):
        return ["The file cites a theorem, which Lean does not check. These ratios hold all the same."]
    if derivation is None:
        return ["No theorem is cited: these ratios are certified for this instance alone."]
    ratios = f"({short_bound(derivation.consistency)}, {short_bound(derivation.robustness)})"
    theorem = THEOREMS[derivation.theorem]
    # A file may cite the theorem on vector scheduling, and reach its ratios by a split.
    borrowed = derivation.split is not None and theorem.chains[0] != "split"
    algorithm = f"{THRESHOLD_SPLIT if borrowed else theorem.algorithm} at λ = {short_number(derivation.lam)}"
    if verdict.statement is None:
        return [f"Within {ratios}, by the chain of {algorithm}. No theorem's hypotheses were checked."]
    gap = max(derivation.gamma, derivation.gamma_robust)
    oracles = f", with oracles within {rounded(gap)} of optimal" if gap > 1 else ""
    after = (
        f" only after a change to the instance: {', and '.join(verdict.changes)}" if verdict.changes else ""
    )
    return [
        f"Within {ratios}, the guarantee of {algorithm}{oracles}.",
        f"The hypotheses of {verdict.statement} hold{after}; `audit {verdict.statement}` shows its proof.",
    ]
