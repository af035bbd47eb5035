"""Other solvers. Each runs in a process of its own, since OR-Tools and highspy clash in one.

`python -m benchmarks.peers NAME SECONDS PROGRAM.json` prints the solver's own, uncertified bounds.
"""

import json
import os
import sys
import time
from importlib.util import find_spec
from math import ceil, isfinite
from pathlib import Path

from benchmarks.program import Program

# A lower bound, and the best makespan found if there is one.
Bounds = tuple[int, int | None]


def cp_sat(program: Program, seconds: float) -> Bounds:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    variables = [model.new_int_var(0, top, "") for top in program["tops"]]
    for choice in program["choices"]:
        model.add_exactly_one(variables[number] for number in choice)
    for row in program["rows"]:
        model.add(sum(factor * variables[number] for factor, number in row) <= 0)
    model.minimize(variables[0])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = os.cpu_count() or 1
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return ceil(solver.best_objective_bound - 1e-6), solver.value(variables[0]) if found else None


def highs(program: Program, seconds: float) -> Bounds:
    import highspy
    import numpy as np

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", seconds)
    solver.setOptionValue("mip_rel_gap", 0.0)
    count = len(program["tops"])
    solver.addVars(count, np.zeros(count), np.array(program["tops"], dtype=np.float64))
    solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
    solver.changeColCost(0, 1.0)
    for choice in program["choices"]:
        solver.addRow(1.0, 1.0, len(choice), np.array(choice, dtype=np.int32), np.ones(len(choice)))
    for row in program["rows"]:
        factors, numbers = np.array(row, dtype=np.float64).T
        solver.addRow(-highspy.kHighsInf, 0.0, len(row), numbers.astype(np.int32), factors.copy())
    solver.run()
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    lower = ceil(info.mip_dual_bound - 1e-6) if isfinite(info.mip_dual_bound) else 0
    return lower, round(info.objective_function_value) if found else None


def z3_optimize(program: Program, seconds: float) -> Bounds:
    import z3

    # SMT-LIB text loads far faster than terms built one by one in Python.
    lines = [f"(declare-const v{k} Int)(assert (<= 0 v{k} {top}))" for k, top in enumerate(program["tops"])]
    lines += [f"(assert (= 1 (+ 0 {' '.join(f'v{k}' for k in choice)})))" for choice in program["choices"]]
    for row in program["rows"]:
        terms = (f"(* {factor} v{k})" if factor >= 0 else f"(* (- {-factor}) v{k})" for factor, k in row)
        lines.append(f"(assert (<= (+ {' '.join(terms)}) 0))")
    solver = z3.Optimize()
    solver.set(timeout=ceil(seconds * 1000))
    solver.from_string("\n".join(lines))
    objective = solver.minimize(z3.Int("v0"))
    closed = solver.check() == z3.sat
    lower, upper = (
        end.as_long() if z3.is_int_value(end) else None for end in (objective.lower(), objective.upper())
    )
    if not closed and upper == lower:
        return 0, None  # stopped before the search began, when both ends still read 0
    return (upper if closed else lower) or 0, upper


PEERS = {"cp-sat": ("ortools", cp_sat), "highs": ("highspy", highs), "z3": ("z3", z3_optimize)}


def is_installed(name: str) -> bool:
    return find_spec(PEERS[name][0]) is not None


def main(name: str, seconds: str, path: str) -> None:
    program = json.loads(Path(path).read_text(encoding="utf-8"))
    began = time.perf_counter()
    lower, upper = PEERS[name][1](program, float(seconds))
    print(json.dumps({"lower": lower, "upper": upper, "seconds": time.perf_counter() - began}))


if __name__ == "__main__":
    main(*sys.argv[1:])
