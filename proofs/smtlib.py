"""The one way in which `proofs` writes SMT-LIB and sets Z3 up. Z3 reads the very text that `--export` writes.

The terms are those of the verifier's Z3 engine. The proof kernel keeps its own, on purpose, since it must be
read and trusted alone. So do the checkers in `verifier`, which must not share a bug with any search.
"""

from fractions import Fraction
from typing import Any

from verifier.smt.terms import all_of, any_of, number, times, total

__all__ = ["all_of", "any_of", "number", "times", "total", "value_of", "values_of", "z3_solver"]


def z3_solver(
    text: str = "",
    *,
    tactics: tuple[str, ...] = (),
    logic: str | None = None,
    work: int | None = None,
    seconds: float | None = None,
    context: Any = None,
    **settings: Any,
) -> Any:
    """A solver that has read `text`, in a new context unless one is given.

    It runs the `tactics` in turn, or Z3's strategy for the `logic`. By default it is the plain solver,
    which never switches method by the clock. `work` counts the same on a busy machine, as `seconds` do not.
    """
    import z3

    context = context or z3.Context()
    if tactics:
        solver = z3.Then("skip", *tactics, ctx=context).solver()
    else:
        solver = z3.SolverFor(logic, context) if logic else z3.SimpleSolver(context)
    if work is not None:
        settings["rlimit"] = min(max(work, 1), 2**32 - 1)  # 0 would mean no limit
    if seconds is not None:
        settings["timeout"] = int(min(max(seconds, 0), 10**6) * 1000) + 1
    # Left to itself, Z3 would take Ctrl-C for its own and answer `unknown`.
    solver.set(ctrl_c=False, **settings)
    if text:
        solver.from_string(text)
    return solver


def value_of(value: Any, digits: int = 30) -> Fraction:
    """A value from a model, with true as 1. An irrational one is rounded, so check what comes of it."""
    import z3

    if z3.is_bool(value):
        return Fraction(z3.is_true(value))
    return Fraction((value.approx(digits) if z3.is_algebraic_value(value) else value).as_string())


def values_of(model: Any) -> dict[str, Fraction]:
    """A model's constants, by name. A `define-fun` stays a formula, and is left out."""
    import z3

    tests = z3.is_bool, z3.is_rational_value, z3.is_int_value, z3.is_algebraic_value
    constants = {one.name(): model[one] for one in model.decls() if one.arity() == 0}
    return {name: value_of(value) for name, value in constants.items() if any(test(value) for test in tests)}
