"""What SymPy can add about `log` and `exp`. Terms are built node by node, never from text.

SymPy cancels a/a, so ask only about a link that is known to be defined. It also rounds and compares constants
in floating point, and so takes ceil(exp(1e-200)) for 1. It therefore sees `floor`, `ceil`, `abs`, `min` and
`max` only as unknowns, and is asked for a sign only once each `log` and `exp` is an unknown too.
"""

from collections.abc import Mapping
from typing import Any

from proofs.claims.terms import Link, Term

# The property of left − right that gives each relation.
_SIGNS = {
    "<": "is_negative",
    "<=": "is_nonpositive",
    ">": "is_positive",
    ">=": "is_nonnegative",
    "==": "is_zero",
    "!=": "is_nonzero",
}
_GREATEST_FACTORED = 10**12  # to write log(6) as log(2) + log(3), SymPy must factor 6


def _expression(term: Term, symbols: Mapping[str, Any], opaque: dict[Term, Any]) -> Any:
    import sympy

    if term.op == "variable":
        return symbols[term.name]
    value = sympy.Rational(term.value.numerator, term.value.denominator)
    builders = {
        "number": lambda: value,
        "+": sympy.Add,
        "*": sympy.Mul,
        "-": lambda x: -x,
        "/": lambda x: 1 / x,
        "^": lambda x: x**value,
        "log": sympy.log,
        "exp": sympy.exp,
    }
    if term.op not in builders:
        return opaque.setdefault(term, sympy.Dummy(**{"nonnegative" if term.op == "abs" else "real": True}))
    return builders[term.op](*(_expression(argument, symbols, opaque) for argument in term.arguments))


def _algebraic(expression: Any) -> Any:
    import sympy

    unknowns = {one: sympy.Dummy(positive=True) for one in (sympy.E, *expression.atoms(sympy.exp))}
    unknowns |= {one: sympy.Dummy(real=True) for one in expression.atoms(sympy.log)}
    return sympy.factor(expression.xreplace(unknowns))


def sympy_shows(link: Link, signs: Mapping[str, str]) -> bool:
    """Whether the link holds wherever it is defined and each variable is `positive`, `real` and so on."""
    import sympy

    symbols = {name: sympy.Symbol(f"v{k}", **{sign: True}) for k, (name, sign) in enumerate(signs.items())}
    opaque: dict[Term, Any] = {}
    difference = _expression(link.left, symbols, opaque) - _expression(link.right, symbols, opaque)
    factor = all(max(abs(one.p), one.q) <= _GREATEST_FACTORED for one in difference.atoms(sympy.Rational))
    forms = (lambda x: x, sympy.expand, lambda x: sympy.expand_log(sympy.expand(x), factor=factor))
    return any(getattr(_algebraic(form(difference)), _SIGNS[link.relation]) is True for form in forms)
