"""From the normal form to the checker's terms and formulas."""

from collections.abc import Iterable
from functools import lru_cache

from proofs.claims.inequalities.polynomials import BINDERS, VARIABLES, Atom, Monomial, Poly, atom, fresh
from proofs.claims.inequalities.relations import Formula, Sign
from verifier.formulas.terms import Node, add, bind, call, compare, make, mul, power, variable


@lru_cache(maxsize=20_000)
def node_of(p: Poly) -> Node:
    return add(*(mul(coefficient, product_of(monomial)) for monomial, coefficient in sorted(p)))


def product_of(monomial: Monomial) -> Node:
    return mul(*(power(_atom(base), exponent) for base, exponent in monomial))


def _atom(base: Atom) -> Node:
    kind, arguments = base.kind, [node_of(argument) for argument in base.arguments]
    if kind in VARIABLES:
        return variable(kind, base.name)
    if kind in BINDERS:
        arguments[0] = bind(arguments[0], _atom(base.index))
    if kind == "zeta":
        return call(kind, arguments[1], data=arguments[0].data)
    return arguments[0] if kind == "group" else call(kind, *arguments)


def fact_of(formula: Formula) -> Node:
    if isinstance(formula, Sign):
        return compare(node_of(formula.poly), formula.relation)
    return make(formula.op, None, map(fact_of, formula.members))


def atoms_of(nodes: Iterable[Node]) -> set[Atom]:
    """Their variables."""
    return {atom(x.op, name=x.data) for node in nodes for x in node.variables}


def new_variable(kind: str, stem: str, *beside: Node) -> Node:
    return _atom(fresh(kind, stem, atoms_of(beside)))
