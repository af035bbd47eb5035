"""Show the checker that two comparisons exclude each other, where they are about the same thing.

Their translations may differ by a linear map, or by factors whose signs are known.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NoReturn

from proofs.claims.inequalities.branch import Branch, Stuck, Tactic
from proofs.claims.inequalities.context import Context
from proofs.claims.inequalities.equalities import LETTERS, WHOLE, equal, vanish
from proofs.claims.inequalities.factors import factors, is_zero
from proofs.claims.inequalities.polynomials import ZERO, Poly
from proofs.claims.inequalities.relations import FALSE, sign
from verifier.formulas.terms import SIGNS, SORTS, Node, add, compare, mul, parts, power, variable

_SHORT = 40
Forms = tuple[list[Node], dict[Node, Node], list[Node]]  # each term in letters, their values, their signs


def _line(p: Poly, q: Poly) -> tuple[Fraction, Fraction] | None:
    """c and d, if p is c·q + d."""
    shared = next((monomial for monomial, _ in q if monomial and monomial in p.terms), None)
    if shared is None:
        return None
    rest = p - q * (c := Fraction(p.terms[shared]) / q.terms[shared])
    d = 0 if is_zero(rest) else rest.rational
    return None if d is None else (c, Fraction(d))


def _linear(p: Poly, q: Poly, facts: Sequence[Node]) -> Forms | None:
    if (line := _line(p, q)) is None:
        return None
    if not line[1]:
        first, second = (SIGNS[fact.op] for fact in facts)
        if first & {s if line[0] > 0 else -s for s in second}:
            raise Stuck
        return [mul(line[0], LETTERS[1]), LETTERS[1]], {}, []
    # Between integers there may be no room.
    unit = (q - q.terms.get((), 0)).primitive
    letter = WHOLE if unit.node.is_whole else LETTERS[2]
    lines = [found for one in (p, q) if (found := _line(one, unit))]
    return [add(mul(c, letter), d) for c, d in lines], {letter: unit.node}, []


def _factored(context: Context, polys: Sequence[Poly]) -> Forms:
    letters: dict[Poly, Node] = {}
    forms, uses = [], list[dict[Poly, Fraction | int]]()
    for constant, powers in map(factors, polys):
        uses.append({})
        for base, k in powers:
            if -base in letters and k.denominator == 1:
                base, constant = -base, -constant if k % 2 else constant
            letters.setdefault(base, variable("real", f"w{len(letters)}"))
            uses[-1][base] = k
        forms.append(mul(constant, *(power(letters[base], k) for base, k in uses[-1].items())))
    if len(polys) > 1 and not any(base.variables for base in uses[0].keys() & uses[1].keys()):
        raise Stuck
    if len(polys) == 1 and list(uses[0].values()) == [1]:
        raise Stuck
    differing = (base for base in letters if len(uses) == 1 or uses[0].get(base) != uses[1].get(base))
    signs = [compare(letters[p], name) for p in differing if (name := context.relation(p))]
    return forms, {letter: base.node for base, letter in letters.items()}, signs


def _is_plain(fact: Node) -> bool:
    return fact.size < _SHORT and all(one.op in ("number", "+", "*", *SORTS) for one in parts(fact.args[0]))


def clash(branch: Branch, *facts: Node) -> NoReturn:
    """Refute two comparisons together, or one by the signs of its factors."""
    if any(fact.op not in SIGNS for fact in facts):
        raise Stuck
    context = branch.absorb()
    polys = [context.of(fact.args[0]) for fact in facts]
    polys = [context.aligned(p, [q.node for q in polys]) for p in polys]
    polys = [ZERO if is_zero(p) else p for p in polys]
    for fact, p in zip(facts, polys, strict=True):
        if sign(p, fact.op) == FALSE:
            vanish(branch, fact)
    if any(p.rational is not None for p in polys):
        raise Stuck
    linear = _linear(polys[0], polys[1], facts) if len(facts) > 1 else None
    if linear and WHOLE not in linear[1] and all(map(_is_plain, facts)):
        branch.by({"rule": "algebra", "facts": facts})
    forms, put, signs = linear or _factored(context, polys)
    needs: dict[Node, Tactic | None] = {}
    for letter, fact in zip(LETTERS, facts, strict=False):
        put[letter], needs[compare(letter, fact.op)] = fact.args[0], None
    needs |= dict.fromkeys(signs)
    needs |= {
        equal(letter, form): vanish
        for letter, form in zip(LETTERS, forms, strict=False)
        if form is not letter
    }
    branch.conclude(needs, put, integers=WHOLE in put, solver="simple" if WHOLE in put else "nlsat")


def link(branch: Branch, source: Node | None = None) -> NoReturn:
    """Refute the last fact by `source`, or else by whichever fact serves, and failing that by a search."""
    denial, others = branch.deny(), branch.goal[-2::-1]
    if denial.op in SIGNS:
        for fact in [source] if source else others:
            if fact.variables & denial.variables or not denial.variables:
                branch.attempt(clash, fact, denial)
    branch.close()


def collapse(branch: Branch) -> NoReturn:
    """Refute whichever fact translates to something false."""
    for fact in reversed(branch.goal):
        branch.attempt(clash, fact)
    raise Stuck
