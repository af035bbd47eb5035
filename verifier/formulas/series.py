"""Taylor's and Stirling's series, as terms in the variable `U`. Intervals and expansions both use them."""

from fractions import Fraction
from functools import lru_cache
from math import factorial, prod

from mpmath import bernfrac

from verifier.formulas.slope import derivative
from verifier.formulas.terms import PI, Node, add, call, minus, mul, power, variable

U, HALF = variable("real", "u"), Fraction(1, 2)


def bernoulli(k: int) -> Fraction:
    return Fraction(*map(int, bernfrac(k)))


@lru_cache(1000)
def taylor(op: str, data: Fraction | None, k: int) -> Node:
    """The k-th derivative of an operation at U, over k factorial."""
    return mul(Fraction(1, k), derivative(taylor(op, data, k - 1), U)) if k else call(op, U, data=data)


@lru_cache(100)
def stirling(s: Fraction | None, count: int) -> tuple[Node, Node]:
    """Two terms such that zeta(s, U), or lgamma(U) if s is None, lies between the first and their sum.

    This is Euler and Maclaurin's formula, for U > 0. All even derivatives of log(U), and of U^-s for s > -1,
    have one sign from the second on, so the remainder lies between 0 and the first term that is left out.
    """
    log, evens = call("log", U), range(2, 2 * count + 3, 2)
    if s is None:
        head = add(mul(minus(U, HALF), log), mul(-1, U), mul(HALF, call("log", mul(2, PI))))
        tail = [mul(bernoulli(k) / (k * (k - 1)), power(U, 1 - k)) for k in evens]
    else:
        head = add(mul(-1, log) if s == 1 else mul(1 / (s - 1), power(U, 1 - s)), mul(HALF, power(U, -s)))
        rising = {k: prod(s + j for j in range(k - 1)) for k in evens}
        tail = [mul(bernoulli(k) / factorial(k) * rising[k], power(U, 1 - k - s)) for k in evens]
    return add(head, *tail[:-1]), tail[-1]
