"""What makes a cover linear: fixed values of the speeds and of η, and conditions as linear inequalities."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from proofs.claims.balls import Undefined
from proofs.claims.ratios.family import OF_SIZES, Family, Setting, variables_of
from proofs.claims.terms import Condition, Junction, Point, Term, Unknown, enclose, truth
from proofs.exact.cases import has_speeds
from proofs.smtlib import all_of, any_of, number, total

GRID = [Fraction(1), Fraction(5, 4), Fraction(3, 2), Fraction(2), Fraction(3)]
_NAMES = (*OF_SIZES, "unit")
_RING = fmpq_mpoly_ctx.get(_NAMES)


class Stuck(Exception):
    """Why a size cannot be covered."""


def why_no_cells(family: Family) -> str:
    if not family.kind.logic:
        return "a polytope's coefficients multiply sizes, which is not linear"
    if used := variables_of(*family.claimed.values()) & set(OF_SIZES):
        return f"the ratio depends on {min(used)}, which is not linear"
    return ""


def grid_of(family: Family, name: str) -> list[Fraction]:
    """The values of s or of eta. Those that a condition names are among them."""
    own = [one for one in family.conditions if variables_of(one) == {name}]
    values = set(GRID)
    for part in (part for one in own for part in one.parts() if not variables_of(part)):
        try:
            low, high = enclose(part, {})
        except (Unknown, KeyError):
            continue
        named = low if low == high else low.limit_denominator(1000)
        values |= {named, named + 1} if named > 1 else set()
    point = Setting(None, 1, 1).point
    return sorted(x for x in values if x >= 1 and all(truth(one, point(**{name: x})) for one in own))


def speeds_of(family: Family, machines: int) -> list[tuple[int, ...]]:
    """Slow and fast machines, with the fast ones first or last."""
    if not has_speeds(family.model):
        return [(1,) * machines]
    fast_first = [
        (s.numerator,) * fast + (s.denominator,) * (machines - fast)
        for s in grid_of(family, "s")
        for fast in range(s != 1, machines)
    ]
    return list(dict.fromkeys(one for speeds in fast_first for one in (speeds, speeds[::-1])))


def needing_eta(family: Family) -> set[str]:
    """The claimed ratios that can be covered only at fixed values of η."""
    names = (name for name in family.claimed if name != "consistency")
    return {name for name in names if "eta" in variables_of(family.claimed[name], *family.conditions)}


def is_on_grid(family: Family) -> bool:
    return has_speeds(family.model) or bool(needing_eta(family))


def etas_of(family: Family) -> Iterator[tuple[Fraction | None, tuple[str, ...]]]:
    """Each η with the ratios that are covered at it. None stands for every η at once."""
    fixed = needing_eta(family)
    exact = {"consistency"} if family.has_truth else set()
    names = dict.fromkeys(grid_of(family, "eta"), fixed) | {None: set(family.claimed) - fixed - exact}
    names[Fraction(1)] = names.get(Fraction(1), set()) | exact
    for eta, some in names.items():
        if claimed := tuple(name for name in family.claimed if name in some):
            yield eta, claimed


def _quotient(term: Term, point: Point) -> tuple[Any, Any]:
    """As two polynomials. A true size is its unknown over the unit."""
    one = _RING.constant(1)
    if not variables_of(term) & set(OF_SIZES):
        low, high = enclose(term, point)
        if low != high:
            raise Stuck("a condition has an irrational number")
        return one * fmpq(low.numerator, low.denominator), one
    if term.op == "variable":
        return _RING.gen(_NAMES.index(term.name)), _RING.gens()[-1]
    if term.op not in ("+", "-", "*", "/", "^"):
        raise Stuck("a condition on the sizes is not linear")
    (top, bottom), *others = (_quotient(argument, point) for argument in term.arguments)
    for above, below in others:
        top, bottom = top * below + above * bottom if term.op == "+" else top * above, bottom * below
    if term.op == "/" or term.value < 0:
        top, bottom = bottom, top
    if bottom == 0:
        raise Undefined("it divides by 0")
    power = abs(int(term.value)) if term.op == "^" else 1
    return (-top if term.op == "-" else top**power), bottom**power


def _linear(polynomial: Any) -> str:
    if polynomial.total_degree() > 1:
        raise Stuck("a condition on the sizes is not linear")
    return total(
        f"(* {number(Fraction(str(factor)))} {_NAMES[powers.index(1)] if any(powers) else '1.0'})"
        for powers, factor in polynomial.to_dict().items()
    )


def in_smtlib(condition: Condition, point: Point) -> str:
    """It holds wherever the condition does. `point` has every variable but those of the sizes."""
    if isinstance(condition, Junction):
        return (all_of if condition.op == "and" else any_of)(in_smtlib(c, point) for c in condition.members)
    if not variables_of(condition) & set(OF_SIZES) and (holds := truth(condition, point)) is not None:
        return "true" if holds else "false"
    try:
        top, bottom = _quotient(Term("+", (condition.left, Term("-", (condition.right,)))), point)
    except Undefined:
        return "false"
    except Unknown as why:
        raise Stuck(f"a condition cannot be worked out: {why}") from None
    common = top.gcd(bottom)
    above, below = _linear(top / common), _linear(bottom / common)
    relation = {"==": "=", "!=": "distinct"}.get(condition.relation, condition.relation)
    return f"(and (distinct {below} 0.0) ({relation} (ite (> {below} 0.0) {above} (- {above})) 0.0))"
