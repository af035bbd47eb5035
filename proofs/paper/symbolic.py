"""The paper's identities, limits and asymptotic steps, checked by SymPy.

These checks follow the paper's own calculations. They stand beside the kernel's proofs, which never use
them. A check holds only if SymPy confirms it: one that SymPy cannot settle fails.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class SymbolicCheck:
    says: str
    holds: bool


Checks = Iterator[SymbolicCheck]


def identity(says: str, left: Any, right: Any) -> SymbolicCheck:
    """The two sides are equal wherever both are defined."""
    import sympy

    return SymbolicCheck(says, sympy.cancel(sympy.expand(left - right)) == 0)


def tends_to(says: str, expression: Any, growing: Any, limit: Any) -> SymbolicCheck:
    """The expression has this limit as `growing` tends to infinity."""
    import sympy

    found = sympy.limit(expression, growing, sympy.oo)
    return SymbolicCheck(says, found == limit or sympy.cancel(found - limit) == 0)


def at_least(says: str, left: Any, right: Any) -> SymbolicCheck:
    """left ≥ right, by the signs of the symbols. Write a variable that is at least c as c + a slack."""
    import sympy

    numerator, denominator = sympy.fraction(sympy.together(left - right))
    signs = sympy.expand(numerator).is_nonnegative, sympy.expand(denominator).is_positive
    return SymbolicCheck(says, signs == (True, True))


def _positive(names: str) -> Any:
    import sympy

    return sympy.symbols(names, positive=True)


def _slack(names: str) -> Any:
    import sympy

    return sympy.symbols(names, nonnegative=True)


def _approximate_splitting() -> Checks:
    gamma, lam = _positive("gamma lambda")
    ratios = gamma * (1 + gamma / lam), gamma * (1 + gamma * lam)
    yield identity("γ + γ²/λ = γ(1 + γ/λ)", gamma + gamma**2 / lam, ratios[0])
    yield identity("a 2-approximation gives consistency 2 + 4/λ", ratios[0].subs(gamma, 2), 2 + 4 / lam)
    yield identity("and robustness 2 + 4λ", ratios[1].subs(gamma, 2), 2 + 4 * lam)


def _blocks() -> Checks:
    lam, P = _positive("lambda P")
    y, rest = _slack("y rest")
    pieces = lam * (1 - y / P) + 2 * lam * y / P + 4
    yield identity(
        "λ(1 − y/P) + 2λy/P + 4 = λ + 4 + λy/P, where P is the predicted makespan",
        pieces,
        lam + 4 + lam * y / P,
    )
    yield at_least("which is at most 2λ + 4 when y ≤ P", 2 * lam + 4, pieces.subs(y, P - rest))


def _interval_identical() -> Checks:
    h, lam, L, chance = _positive("h lambda L chance")
    yield identity(
        "Pr[Eᶜ] + (1 + 1/h)·Pr[E] = 1 + Pr[E]/h", 1 - chance + (1 + 1 / h) * chance, 1 + chance / h
    )
    yield identity(
        "hL·Pr[Eᶜ] + L·Pr[E] = L(h − (h − 1)·Pr[E])",
        h * L * (1 - chance) + L * chance,
        L * (h - (h - 1) * chance),
    )
    yield identity("h − h(h − 1)/λ = h(λ − h + 1)/λ", h - h * (h - 1) / lam, h * (lam - h + 1) / lam)
    half = 1 + _slack("x")
    for parity, whole in (("even", 2 * half), ("odd", 2 * half - 1)):
        bound = half * (whole - half + 1) / whole
        yield at_least(f"h(λ − h + 1)/λ ≥ λ/4 for h = ⌈λ/2⌉ and {parity} λ", bound, whole / 4)


def _interval_unrelated() -> Checks:
    A, alpha = _positive("A alpha")
    share = (A - alpha) / (A - 1)
    yield identity("ρ + (1 − ρ)A = α at ρ = (A − α)/(A − 1)", share + (1 - share) * A, alpha)


def _related() -> Checks:
    k, slow, L, alpha = _positive("k l L alpha")
    n = k + slow
    yield tends_to("kL/(2(n + L − 1)) tends to k/2 as L grows", k * L / (2 * (n + L - 1)), L, k / 2)
    yield identity(
        "(L/2)/((n + L − 1)/k) = kL/(2(n + L − 1))", L / 2 / ((n + L - 1) / k), k * L / (2 * (n + L - 1))
    )
    yield identity("n − αk = ℓ − (α − 1)k", n - alpha * k, slow - (alpha - 1) * k)
    jobs = k + 2 * alpha * k + _slack("x")
    yield at_least("n − αk ≥ n/2 when ℓ ≥ 2αk", jobs - alpha * k, jobs / 2)


def _colours() -> Checks:
    k, machines, L, alpha = _positive("k l L alpha")
    yield tends_to("kL/(ℓ + L) tends to k as L grows (the paper says k/2)", k * L / (machines + L), L, k)
    yield tends_to(
        "kL/(2(ℓ + L)) tends to k/2, as the choice of L needs", k * L / (2 * (machines + L)), L, k / 2
    )
    many = 2 * alpha * k + _slack("x")
    yield at_least("k(ℓ − αk)/ℓ ≥ k/2 when ℓ ≥ 2αk", k * (many - alpha * k) / many, k / 2)


def _selection() -> Checks:
    M = _positive("M")
    yield identity("the robustness ratio of a is M²/M = M", M**2 / M, M)


def _clairvoyant() -> Checks:
    from sympy import E, Rational, diff, exp, log, oo

    m, s, t, r, L = _positive("m s t r L")
    x = _slack("x")
    best = m**3 + m - 1
    yield identity("(m⁴ + m² − m)/m = m³ + m − 1", (m**4 + m**2 - m) / m, best)
    yield identity(
        "m⁴/(m³ + m − 1) − m/2 = (m⁴ − m² + m)/(2(m³ + m − 1))",
        m**4 / best - m / 2,
        (m**4 - m**2 + m) / (2 * best),
    )
    yield at_least("m⁴/(m³ + m − 1) ≥ m/2 for m ≥ 1", (m**4 / best).subs(m, 1 + x), (1 + x) / 2)
    # The randomized half.
    yield identity(
        "(s − r)/(t − r) − s/t = r(s − t)/(t(t − r))", (s - r) / (t - r) - s / t, r * (s - t) / (t * (t - r))
    )
    gap = log(1 - 1 / m) + 2 / m
    yield at_least("log(1 − 1/m) + 2/m does not grow for m ≥ 2", 0, diff(gap, m).subs(m, 2 + x))
    yield tends_to("and it tends to 0, so log(1 − 1/m) ≥ −2/m", gap, m, 0)
    yield identity(
        "log((1/(2t))ᵗ·e^(−8t)) = −t·log(2t) − 8t",
        log((1 / (2 * t)) ** t * exp(-8 * t)),
        -t * log(2 * t) - 8 * t,
    )
    # Here L = log m and ℓ = log log m. The paper's t is the floor of `most`.
    ell = _positive("l")
    most = exp(ell) / (16 * ell)
    yield tends_to("t grows without bound, so e^(−t/2) ≤ 1/2 for large m", most, ell, oo)
    yield tends_to("t/m tends to 0, so t ≤ m/2 for large m", L / (16 * log(L)) / exp(L), L, 0)
    yield identity("log(2t) ≤ ℓ − log(8ℓ), where ℓ = log log m", log(2 * most), ell - log(8 * ell))
    yield at_least("8t ≤ (log m)/16 once log log m ≥ 8", L / 16, 8 * L / (16 * (8 + x)))
    yield tends_to("m^(7/8)/(8t) grows without bound", exp(Rational(7, 8) * L) * 2 * log(L) / L, L, oo)
    yield tends_to("(e/4)ᵐ tends to 0", exp(m * log(E / 4).expand()), m, 0)
    yield at_least("2m³ + m ≤ 3m³ for m ≥ 1", 3 * (1 + x) ** 3, 2 * (1 + x) ** 3 + 1 + x)
    yield tends_to(
        "t ≥ (log m)/(16ℓ) − 1, which is (1/16 − o(1))·(log m)/ℓ",
        (most - 1) * ell / exp(ell),
        ell,
        Rational(1, 16),
    )


_CHECKS: dict[str, Callable[[], Checks]] = {
    "thm:polynomial-implementation-threshold-splitting": _approximate_splitting,
    "thm:interval-identical-lower": _interval_identical,
    "thm:interval-unrelated-no-constant-tradeoff": _interval_unrelated,
    "thm:budgeted-related-no-constant-tradeoff": _related,
    "thm:general-restricted-no-constant-tradeoff": _colours,
    "thm:alps-interval-impossibility": _clairvoyant,
    "thm:budgeted-related-weighted-fractional-no-constant-tradeoff": _related,
    "thm:polytime-general-uncertainty": _blocks,
    "prop:two-solution-selection-separation": _selection,
}
SYMBOLIC_LABELS = tuple(_CHECKS)


def symbolic_checks(label: str) -> list[SymbolicCheck]:
    """The checks that belong to a statement. For most there are none, and SymPy is then not imported."""
    return list(_CHECKS[label]()) if label in _CHECKS else []
