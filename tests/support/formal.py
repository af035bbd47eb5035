"""What a proved statement says of its algorithm, read from its formal hypotheses and conclusion."""

from fractions import Fraction
from functools import cache
from math import ceil

from proofs.language.checking.finite import Evaluator
from proofs.paper.registry import registry

ONE = Fraction(1)
# Where each definition has its bound. With both optima 1, a bound on a makespan is a ratio.
PREDICTED = {"near_optimal": -2, "within": -1}
ROBUST = {"robustly_near_optimal": -2, "robustly_within": -1}


def calls(term, *names):
    """The uses of these definitions, in the order in which they are written."""
    own = [term] if term.op == "call" and term.data.name in names else []
    return own + [found for part in term.args for found in calls(part, *names)]


def value(term, values):
    """The term's value, where a quantified budget is the first one."""
    return Evaluator({free: values[str(free)] for free in term.free}).value(term, (0,))


@cache
def conclusion(name):
    return registry()[name].conclusion


def hypotheses(name):
    return list(registry()[name].hypotheses.values())


def bounds(name, places, lam, gamma=ONE, rho=ONE):
    """The conclusion's bounds, where the oracles return γ and ρ times an optimum of 1."""
    values = {
        "λ": lam,
        "k": ceil(lam),
        "γ": gamma,
        "ε": gamma - 1,
        "P": gamma,
        "ρ": rho,
        "γ_rob": rho,
        "R": rho,
        "OPT_rob": 1,
    }
    found = []
    for call in calls(conclusion(name), *places):
        bound = call.args[places[call.data.name]]
        for_each_budget = any(isinstance(free.sort, tuple) for free in bound.free)
        found.append(value(bound, values | {"OPT": [1, 1] if for_each_budget else 1}))
    return found


def ratios(name, lam, gamma=ONE, rho=ONE):
    """Consistency and robustness. A statement may first bound the schedule that its algorithm starts from."""
    (consistency,) = bounds(name, PREDICTED, lam, gamma, rho)
    return consistency, bounds(name, ROBUST, lam, gamma, rho)[-1]


def stated(name, lam, gamma=ONE, rho=ONE):
    """The ratios in a derivation. A statement about a whole k is applied at ⌈λ⌉, and claims only 1 + 1/λ."""
    consistency, robustness = ratios(name, lam, gamma, rho)
    if "k" in map(str, conclusion(name).free):
        assert consistency == gamma * (1 + Fraction(1, ceil(lam))) <= gamma * (1 + 1 / lam)
        consistency = gamma * (1 + 1 / lam)
    return consistency, robustness


def allowed(name, gamma, rho):
    """The nearest γ and ρ that the statement speaks of: it may have one factor for both oracles, or none."""
    exact, with_gamma, with_rho = (ratios(name, ONE, *gaps) for gaps in ((ONE, ONE), (2, ONE), (ONE, 2)))
    gamma = ONE if with_gamma == exact else gamma
    return gamma, rho if with_rho != exact else ONE if with_gamma[1] == exact[1] else gamma
