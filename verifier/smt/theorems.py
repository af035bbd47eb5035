"""The theorems that a derivation may replay, as docs/format.md lists them. Each kind names its own."""

from fractions import Fraction
from math import ceil
from typing import NamedTuple

from certificates.instance import MACHINE_MODELS
from verifier.smt.terms import Exact, Term, number, per

_IDENTICAL, _RESTRICTED = ("identical",), ("identical", "restricted")
_NOT_UNRELATED = tuple(model for model in MACHINE_MODELS if model != "unrelated")
_SPLIT, _PACKING = ("split",), ("packing",)

# Formulas are terms over lam (λ), inv (1/λ), up (⌈λ⌉), up2 (⌈2λ⌉), gamma (γ) and rho (ρ).
CEILINGS = "(and (< (- up 1.0) lam) (<= lam up) (< (- up2 1.0) (* 2.0 lam)) (<= (* 2.0 lam) up2))"
_ONCE = "(* gamma (+ 1.0 inv))"
_TWICE = "(* gamma (+ 1.0 (* 2.0 inv)))"
_POLYTIME = "(* gamma (+ 1.0 (* gamma inv)))"
_POLYTIME_UPPER = "(* gamma (+ 1.0 (* gamma lam)))"
_POLYTIME_BUDGET = f"(+ rho {_POLYTIME_UPPER})"
_PUBLISHED_PIECES, _POURED_PIECES = "(+ (* 2.0 lam) 4.0)", "(+ up 2.0)"


class Theorem(NamedTuple):
    machines: tuple[str, ...]
    chains: tuple[str, ...]
    consistency: Term
    robustness: Term
    # For packing, k and N.
    overshoot: int = 0
    pieces: Term = ""
    # Whether the chain runs at ⌈λ⌉.
    whole: bool = False
    # Whether it covers the kind only where its set is an interval.
    as_interval: bool = False


def _packing(overshoot: int, pieces: Term, factor: int = 1) -> Theorem:
    consistency = _TWICE if overshoot == 2 else _ONCE
    return Theorem(_IDENTICAL, _PACKING, consistency, f"(* {factor}.0 rho {pieces})", overshoot, pieces)


def _budgeted(consistency: Term, robustness: Term) -> Theorem:
    return Theorem(_RESTRICTED, _SPLIT, consistency, robustness)


_SPLITTING = {
    "thm:threshold-splitting-rr": Theorem(_NOT_UNRELATED, _SPLIT, _ONCE, "(* rho (+ 1.0 lam))"),
    "S3": Theorem(_NOT_UNRELATED, _SPLIT, _ONCE, "(* rho (+ 1.0 lam))"),
    "thm:polynomial-implementation-threshold-splitting": Theorem(
        _NOT_UNRELATED, _SPLIT, _POLYTIME, _POLYTIME_UPPER
    ),
}
# A budget that allows no overrun, or all of them, is an interval.
_AS_INTERVAL = {
    name: theorem._replace(machines=_RESTRICTED, as_interval=True) for name, theorem in _SPLITTING.items()
}
INTERVAL = _SPLITTING | {
    "thm:vector-scheduling-polytime-identical": Theorem(
        _IDENTICAL, ("vectors", "split"), _ONCE, "(* rho (+ 1.0 lam))"
    ),
}
CARDINALITY = _AS_INTERVAL | {
    "S3-cardinality": _budgeted(_ONCE, "(* rho (+ 2.0 lam))"),
    "thm:budgeted-cardinality-restricted": _budgeted(_ONCE, "(* rho (+ 2.0 lam))"),
    "thm:polytime-cardinality-budget": _budgeted(_POLYTIME, _POLYTIME_BUDGET),
}
FRACTIONAL = _AS_INTERVAL | {
    "S3-weighted-fractional": _budgeted(_ONCE, "(* rho (+ 2.0 lam))"),
    "thm:budgeted-weighted-fractional-restricted": _budgeted(_ONCE, "(* rho (+ 2.0 lam))"),
    "thm:polytime-weighted-fractional-budget": _budgeted(_POLYTIME, _POLYTIME_BUDGET),
}
BINARY = _AS_INTERVAL | {
    "thm:budgeted-weighted-binary-restricted": _budgeted(_ONCE, "(* rho (+ 4.0 (* 2.0 lam)))"),
    "S4": _budgeted(_ONCE, "(* rho (+ 3.0 lam))"),
    "thm:polytime-weighted-binary-budget": _budgeted(_POLYTIME, f"(* 2.0 {_POLYTIME_BUDGET})"),
}
GENERAL = {
    "thm:general-uncertainty-tradeoff": _packing(2, _PUBLISHED_PIECES),
    "thm:polytime-general-uncertainty": _packing(2, _PUBLISHED_PIECES),
    "S1": _packing(2, "(+ up2 1.0)"),
    "S2": _packing(1, _POURED_PIECES),
    "open-question-whole": _packing(1, "(+ up 1.0)")._replace(whole=True),
}
OBLIVIOUS = {
    "thm:oblivious-cardinality-tradeoff": _packing(2, _PUBLISHED_PIECES, 5),
    "S5": _packing(1, _POURED_PIECES, 4),
}
THEOREMS = CARDINALITY | FRACTIONAL | BINARY | INTERVAL | GENERAL | OBLIVIOUS


def at_values(formula: Term, lam: Fraction, gamma: Fraction, rho: Fraction) -> Term:
    values: dict[str, Exact] = {"lam": lam, "up": ceil(lam), "up2": ceil(2 * lam), "gamma": gamma, "rho": rho}
    bindings = " ".join(f"({name} {number(value)})" for name, value in values.items())
    return f"(let ({bindings} (inv {per('1.0', lam)})) {formula})"
