"""The laws that a proof may cite, in the notation of claims. Here `lgamma` may be written too."""

from collections.abc import Sequence
from functools import cache, lru_cache

from verifier.formulas.goals import Attempt, Goal, Goals, extended, unfit, ways
from verifier.formulas.reading import Parser
from verifier.formulas.terms import Node, need, replace, variable

INTEGERS = "ijkn"


def _same_sign(a: str, *others: str) -> str:
    return " or ".join(f"({' and '.join(f'{one} {r} 0' for one in (a, *others))})" for r in ("<", "==", ">"))


_CHOICES = "lgamma(j + k + 1) - lgamma(j + 1) - lgamma(k + 1)"
_SERIES = "sum(exp(i*log(r) - lgamma(i + 1)), i, 0, n)"
_NEXT = "exp((n + 1)*log(r) - lgamma(n + 2))"
_ODD = ("exp(a) - (1 + a + a^2/2)", "a*(exp(a) + 1) - 2*(exp(a) - 1)", "exp(a)^2 - 1 - 2*a*exp(a)")
# The variables in order, the assumptions, and the conclusion.
LAWS = {
    "order": ("ab", "", _same_sign("a - b", "exp(a) - exp(b)")),
    "zero": ("a", "", _same_sign("a", "exp(a) - 1")),
    "inverse": ("a", "a > 0", "exp(log(a)) == a"),
    "tangent": ("ab", "", "a == b or exp(a) > exp(b)*(1 + a - b)"),
    "tangent at zero": ("a", "", "a == 0 or (exp(a) > 1 + a and exp(a)*(1 - a) < 1)"),
    "taylor": ("a", "", f"exp(a) >= 1 + a + a^2/2 + a^3/6 and ({_same_sign('a', *_ODD)})"),
    "gap": ("k", "", "k <= 0 or k >= 1"),
    "whole power": ("jk", "j >= 1 and k >= 0", "exp(k*log(j)) == floor(exp(k*log(j)))"),
    "factorial": ("n", "n >= 1", "exp(lgamma(n)) == floor(exp(lgamma(n)))"),
    "binomial theorem": (
        "nr",
        "n >= 0 and r > 0",
        "sum(exp(i*log(r) - lgamma(i + 1) - lgamma(n - i + 1)), i, 0, n)"
        " == exp(n*log(1 + r) - lgamma(n + 1))",
    ),
    "binomial term": (
        "jkpq",
        "j >= 0 and k >= 0 and p > 0 and q > 0",
        f"{_CHOICES} >= 0 and {_CHOICES} + j*log(p) + k*log(q) <= (j + k)*log(p + q)",
    ),
    "exponential series": (
        "nr",
        "n >= 0 and r > 0",
        f"{_SERIES} + {_NEXT} < exp(r) < {_SERIES} + exp(r)*{_NEXT}",
    ),
}


@cache
def _parsed(name: str) -> tuple[list[Node], list[Node]]:
    letters, *texts = LAWS[name]
    scope = {one: variable("integer" if one in INTEGERS else "real", one) for one in letters}
    return [*scope.values()], [Parser(text or "0 == 0", scope, lgamma=True).read(True)[0] for text in texts]


@lru_cache(20_000)
def instance(name: str, *terms: Node) -> tuple[dict[Node, Node], Node, Node]:
    """What is put for each variable, the assumptions, and the conclusion."""
    variables, (assumptions, conclusion) = _parsed(name)
    need(len(terms) == len(variables), f"the law takes {len(variables)} terms")
    put = dict(zip(variables, terms, strict=True))
    return put, replace(assumptions, put), replace(conclusion, put)


def law(goal: Goal, _: Attempt, name: str, terms: Sequence[Node]) -> Goals:
    """A law's conclusion is defined and true for all values of its variables that meet its assumptions."""
    put, assumptions, conclusion = instance(name, *terms)
    sides = [one for letter, term in put.items() for one in unfit(goal, letter, term)]
    return [*sides, *ways(goal, assumptions), extended(goal, conclusion)]
