"""Deterministic ski rental with a prediction.

The algorithm and its ratios are those of Purohit, Svitkina and Kumar, "Improving Online Algorithms via ML
Predictions" (2018). Skis cost 1 a day to rent, or b to buy. The season lasts x days, and y were predicted.
"""

from proofs.language import *

b, x, y, d = variables("b x y d", INT)
lam = variable("λ", REAL)


@recursion(INT, INT, start=0)
def cost(b, d, days, so_far):
    """What a skier who buys on day d has paid after so many days."""
    today = days + 1
    return so_far + If(today < d, 1, If(today == d, b, 0))


@define(INT, INT, REAL)
def buying_day(b, y, lam):
    """Buy early if the prediction says that buying pays, and otherwise late."""
    return If(y >= b, ceiling(lam * b), ceiling(b / lam))


@theorem(assume=[x >= 0, d >= 1], show=cost(b, d, x) == If(x < d, x, d - 1 + b))
def closed_form(proof):
    """The skier rents on every day before day d, and buys if the season lasts until then."""
    proof.induction(lambda k: cost(b, d, k) == If(k < d, k, d - 1 + b), up_to=x)


MODEL = [b >= 1, x >= 0, lam > 0, lam <= 1, d >= 1]
day = buying_day(b, y, lam)
paid, rival = cost(b, day, x), cost(b, d, x)


def closed_forms(proof):
    proof.use(closed_form)
    proof.have(rival >= Min(b, x))
    proof.have(And(lam * b > 0, lam * b <= b, b / lam >= b))
    proof.have(day >= 1)
    proof.use(closed_form, {d: day})


@theorem(assume=MODEL, show=paid <= (1 + 1 / lam) * rival, variants=[Variant("1/λ", paid <= rival / lam)])
def robustness(proof):
    """Whatever the prediction, the algorithm pays at most 1 + 1/λ times what any buying day d does."""
    closed_forms(proof)
    proof.have(Implies(lam * b <= x, b <= x / lam))
    proof.have(paid <= (1 + 1 / lam) * Min(b, x))


@theorem(
    assume=[*MODEL, y == x],
    show=paid <= (1 + lam) * rival,
    variants=[Variant("1 + λ/2", paid <= (1 + lam / 2) * rival)],
)
def consistency(proof):
    """If the prediction is right, the algorithm pays at most 1 + λ times what any buying day d does."""
    closed_forms(proof)
    proof.have(paid <= (1 + lam) * Min(b, x))
