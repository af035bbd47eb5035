"""What SymPy can add about `log` and `exp`. Terms are built node by node, never from text.

SymPy cancels a/a, so ask only about a link that is known to be defined.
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


def _expression(term: Term, symbols: Mapping[str, Any]) -> Any:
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
        "min": sympy.Min,
        "max": sympy.Max,
        "abs": sympy.Abs,
        "floor": sympy.floor,
        "ceil": sympy.ceiling,
        "log": sympy.log,
        "exp": sympy.exp,
    }
    return builders[term.op](*(_expression(argument, symbols) for argument in term.arguments))


def sympy_shows(link: Link, signs: Mapping[str, str]) -> bool:
    """Whether the link holds wherever it is defined and each variable is `positive`, `real` and so on."""
    import sympy

    symbols = {name: sympy.Symbol(f"v{k}", **{sign: True}) for k, (name, sign) in enumerate(signs.items())}
    difference = _expression(link.left, symbols) - _expression(link.right, symbols)
    forms = (lambda x: x, sympy.expand, sympy.factor, sympy.simplify)
    return any(getattr(form(difference), _SIGNS[link.relation]) is True for form in forms)
