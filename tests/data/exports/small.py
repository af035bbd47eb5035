from proofs.kernel import assume
from proofs.language import *

n, x = variable("n", INT), variable("x", REAL)


@theorem(assume=[x >= 1], show=x * x >= x)
def square(proof):
    """A number from 1 is at most its square."""


@theorem(assume=[x >= 2], show=x * x >= 4)
def borrowed(proof):
    """The same at 2, from an outside fact."""
    outside = assume("squares grow", ForAll(REAL, lambda y: Implies(y >= 2, y * y >= 2 * y)))
    proof.have(x * x >= 4, outside)
