"""ThresholdSplit's construction. proofs/paper/algorithms/threshold_split.py proves its guarantees.

The algorithm calls an oracle four times. Its answers are the variables below, and all that is supposed of
each is that it is within the oracle's ratio on the instance that it was given.
"""

from proofs.language import *
from proofs.library.scheduling.guarantees import *

predicted = variable("p̂", SIZES)
trust, gamma, rho = variable("λ", REAL), variable("γ", REAL), variable("ρ", REAL)
A_predicted, P = variable("Â", SCHEDULE), variable("P", REAL)  # for all jobs, with its makespan
A_upper, R = variable("A⁺", SCHEDULE), variable("R", REAL)
S_heavy, S_light = variable("Ŝ", SCHEDULE), variable("S⁺", SCHEDULE)  # for the two sides


@define(REAL, SIZES, REAL, SIZES, REAL)
def heavy_jobs(trust: Term, p: Term, P: Term, u: Term, R: Term) -> Term:
    """The jobs j with trust·p(j)/P > u(j)/R."""
    return Lambda(INT, lambda j: trust * p(j) / P > u(j) / R)


@define(SET, SIZES)
def sizes_inside(J: Term, p: Term) -> Term:
    """The sub-instance of the jobs in J: the others take no time."""
    return Lambda(INT, lambda j: If(J(j), p(j), 0))


@define(SET, SIZES)
def sizes_outside(J: Term, p: Term) -> Term:
    """The sub-instance of the jobs not in J."""
    return Lambda(INT, lambda j: If(J(j), 0, p(j)))


@define(SET, SCHEDULE, SCHEDULE)
def merged(J: Term, S: Term, T: Term) -> Term:
    """The jobs in J go where S puts them, and the others where T does."""
    return Lambda(INT, lambda j: If(J(j), S(j), T(j)))


def heavy(upper: Term) -> Term:
    return heavy_jobs(trust, predicted, P, upper, R)


def threshold_split(upper: Term) -> Term:
    """The schedule that ThresholdSplit returns."""
    return merged(heavy(upper), S_heavy, S_light)


def restricted_split(upper: Term) -> Term:
    """The two full schedules, each kept on its own side."""
    return merged(heavy(upper), A_predicted, A_upper)


def full_solves(machines: Machines, upper: Term, first: Value, second: Value) -> dict[str, Term]:
    return {
        "λ": trust > 0,
        "prediction": nonnegative(n, predicted),
        "Â solves the prediction": machines.near(predicted, first, A_predicted),
        "P is its makespan": machines.makespan(predicted, A_predicted, P),
        "A⁺ solves the upper sizes": machines.near(upper, second, A_upper),
        "R is its makespan": machines.makespan(upper, A_upper, R),
    }


def side_solves(machines: Machines, upper: Term, ratio: Value, H: Term) -> dict[str, Term]:
    return {
        "Ŝ solves the heavy jobs": machines.near(sizes_inside(H, predicted), ratio, S_heavy),
        "S⁺ solves the others": machines.near(sizes_outside(H, upper), ratio, S_light),
    }


def solves(machines: Machines, upper: Term, ratio: Value) -> dict[str, Term]:
    """The input, and the four answers of an oracle with this ratio."""
    return full_solves(machines, upper, ratio, ratio) | side_solves(machines, upper, ratio, heavy(upper))
