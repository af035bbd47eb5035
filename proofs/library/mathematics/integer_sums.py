"""A sum of whole numbers is whole."""

from functools import cache
from itertools import pairwise

from proofs.kernel import INT, REAL, Floor, Implies, Term, Theorem, Value, cast, recursive, variable
from proofs.language import MAP, Sum
from proofs.language.tactics.instances import compute
from proofs.language.tactics.steps import have
from proofs.language.tactics.sums import any_length

(_WHOLE,) = recursive({"whole_sum": INT}, [MAP], lambda f: [0], lambda f, k, total: [total + f(k)])
_n, _f = variable("n", INT), variable("f", MAP)


@cache
def _whole() -> Theorem:
    return any_length(lambda k: Sum(k, lambda j: _f(j)) == _WHOLE(_f, k))


def sum_is_whole(length: Value, term: Value) -> tuple[Term, Theorem]:
    """For a function `term` with integer values: an integer, and the theorem that Σ term equals it."""
    return _WHOLE(term, length), _whole().where({_n: length, _f: term})


def step_up(smaller: Value, larger: Value) -> Theorem:
    """For integers read as reals: smaller < larger ⇒ smaller + 1 ≤ larger.

    Z3 is erratic on problems that mix the two sorts, so it gets one link at a time.
    """
    a, b = variable("a", INT), variable("b", INT)
    chain = [cast(a, REAL) < b, a < b, a + 1 <= b, cast(a, REAL) + 1 <= b]
    gap = compute(Implies(chain[0], chain[-1]), [have(Implies(*link)) for link in pairwise(chain)])
    return gap.where({a: smaller, b: larger})


def floor_bound(number: Value) -> Theorem:
    """number < ⌊number⌋ + 1."""
    x = variable("x", REAL)
    return have(x < Floor(x) + 1).where({x: number})
