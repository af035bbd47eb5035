"""The paper's identities, limits and asymptotic steps, checked by SymPy just as they are printed.

These checks follow the paper's own calculations. They stand beside the kernel's proofs, which never use
them. A check holds only if SymPy confirms it: one that SymPy cannot settle fails.

Each is an identity, an inequality or a limit, after a remark and a colon if it needs one. Every letter is
a number above 0, but x and y may be 0. So "m = 2 + x" stands for every m from 2.
"""

import re
from typing import Any

_RELATED = (
    "kL/(2(k + ℓ + L − 1)) → k/2 as L grows",
    "(L/2)/((n + L − 1)/k) = kL/(2(n + L − 1))",
    "n − αk = ℓ − (α − 1)k where n = k + ℓ",
    "once ℓ ≥ 2αk: n − αk ≥ n/2 where n = k + 2αk + x",
)
CALCULATIONS: dict[str, tuple[str, ...]] = {
    "thm:polynomial-implementation-threshold-splitting": (
        "γ + γ²/λ = γ(1 + γ/λ)",
        "a 2-approximation's consistency: γ(1 + γ/λ) = 2 + 4/λ where γ = 2",
        "and its robustness: γ(1 + γλ) = 2 + 4λ where γ = 2",
    ),
    "thm:interval-identical-lower": (
        "with p for Pr[E]: 1 − p + (1 + 1/h)p = 1 + p/h",
        "hL(1 − p) + Lp = L(h − (h − 1)p)",
        "h − h(h − 1)/λ = h(λ − h + 1)/λ",
        "for an even λ: h(λ − h + 1)/λ ≥ λ/4 where λ = 2h, h = 1 + x",
        "for an odd λ: h(λ − h + 1)/λ ≥ λ/4 where λ = 2h − 1, h = 1 + x",
    ),
    "thm:interval-unrelated-no-constant-tradeoff": ("ρ + (1 − ρ)A = α where ρ = (A − α)/(A − 1)",),
    "thm:budgeted-related-no-constant-tradeoff": _RELATED,
    "thm:budgeted-related-weighted-fractional-no-constant-tradeoff": _RELATED,
    "thm:general-restricted-no-constant-tradeoff": (
        "the paper says k/2: kL/(ℓ + L) → k as L grows",
        "what the choice of L needs: kL/(2(ℓ + L)) → k/2 as L grows",
        "k(ℓ − αk)/ℓ ≥ k/2 where ℓ = 2αk + x",
    ),
    "thm:alps-interval-impossibility": (
        "(m⁴ + m² − m)/m = m³ + m − 1",
        "m⁴/(m³ + m − 1) − m/2 = (m⁴ − m² + m)/(2(m³ + m − 1))",
        "m⁴/(m³ + m − 1) ≥ m/2 where m = 1 + x",
        "in the randomized half: (s − r)/(t − r) − s/t = r(s − t)/(t(t − r))",
        "0 ≥ diff(log(1 − 1/m) + 2/m, m) where m = 2 + x",
        "so log(1 − 1/m) ≥ −2/m, since: log(1 − 1/m) + 2/m → 0 as m grows",
        "log((1/(2t))^t exp(−8t)) = −t log(2t) − 8t",
        "with ℓ for log log m, t is the floor of this, so exp(−t/2) ≤ 1/2: exp(ℓ)/(16ℓ) → ∞ as ℓ grows",
        "with L for log m, t ≤ m/2 for large m: L/(16 log(L))/exp(L) → 0 as L grows",
        "log(2t) = ℓ − log(8ℓ) where t = exp(ℓ)/(16ℓ)",
        "once log log m ≥ 8: L/16 ≥ 8t where t = L/(16ℓ), ℓ = 8 + x",
        "m^(7/8)/(8t) grows without bound: 2 exp(7L/8) log(L)/L → ∞ as L grows",
        "(e/4)ᵐ tends to 0: exp(m(1 − log(4))) → 0 as m grows",
        "3m³ ≥ 2m³ + m where m = 1 + x",
        "t is (1/16 − o(1))·(log m)/ℓ: (exp(ℓ)/(16ℓ) − 1)ℓ/exp(ℓ) → 1/16 as ℓ grows",
    ),
    "thm:polytime-general-uncertainty": (
        "with P for the predicted makespan: λ(1 − y/P) + 2λy/P + 4 = λ + 4 + λy/P",
        "2λ + 4 ≥ λ + 4 + λy/P where y = P − x",
    ),
    "prop:two-solution-selection-separation": ("the robustness ratio of a: M²/M = M",),
}
_SPELLINGS = str.maketrans({"−": "-", "^": "**", "²": "**2", "³": "**3", "⁴": "**4", "ℓ": "l"})


def _read(text: str) -> Any:
    """Letters that stand side by side are multiplied. The text is our own, since SymPy evaluates it."""
    import sympy
    from sympy.parsing.sympy_parser import implicit_multiplication, standard_transformations

    tokens = re.findall(r"log|exp|diff|\d+|\*\*|\S", text.translate(_SPELLINGS))
    signs = {letter: "nonnegative" if letter in "xy" else "positive" for letter in tokens if letter.isalpha()}
    symbols = {one: sympy.Symbol(one, **{sign: True}) for one, sign in signs.items() if len(one) == 1}
    written = " ".join(tokens).replace("∞", "oo")
    return sympy.parse_expr(written, symbols, (*standard_transformations, implicit_multiplication))


def is_confirmed(calculation: str) -> bool:
    """An identity holds wherever both sides are defined, and an inequality by the signs of its letters."""
    import sympy

    claim, _, where = calculation.rpartition(": ")[2].partition(" where ")
    left, relation, right = re.split(r" ([=≥→]) ", claim.partition(" as ")[0])
    found, claimed = _read(left), _read(right)
    if relation == "→":
        found = sympy.limit(found, _read(claim.partition(" as ")[2].removesuffix(" grows")), sympy.oo)
        return bool(found == claimed or sympy.cancel(found - claimed) == 0)
    difference = found - claimed
    for value in filter(None, where.split(", ")):
        difference = difference.subs(*map(_read, value.split(" = ")))
    if relation == "=":
        return bool(sympy.cancel(sympy.expand(difference)) == 0)
    numerator, denominator = map(sympy.expand, sympy.fraction(sympy.together(difference)))
    return bool(numerator.is_nonnegative and denominator.is_positive)
