"""Z3 on a construction's deterministic bound. It shares no code with the enumeration, nor its symmetry."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product

from certificates.instance import Instance, Sizes
from certificates.kinds import KINDS
from proofs.kernel.smt import TIME_LIMIT_MS
from proofs.smtlib import z3_solver

WORK_LIMIT = 200_000_000
_AS_SAT = "simplify", "lia2card", "qffd"  # Z3's tactics for 0-1 arithmetic


def _scenarios(instance: Instance) -> Iterator[Sizes]:
    """Points of the set, by its definition: under a budget, the jobs that it pays for overrun in full."""
    if instance.scenarios:
        yield from instance.scenarios
    elif instance.budget is None:
        yield instance.upper
    else:
        jobs, (weights, unit) = range(instance.job_count), KINDS[instance.kind].weights(instance)
        for late in (late for count in range(len(jobs) + 1) for late in combinations(jobs, count)):
            if sum(weights[job] for job in late) <= instance.budget * unit:
                rows = zip(instance.lower, instance.upper, strict=True)
                yield [[(high if job in late else low)[job] for job in jobs] for low, high in rows]


def schedule_query(
    instance: Instance, predicted: tuple[str, Fraction] | None, robust: tuple[str, Fraction] | None
) -> str:
    """Is there a schedule whose two makespans meet these limits? A limit is "<" or "<=", and a number."""
    machines = range(instance.machine_count)
    seats = [
        (job, machine)
        for job, allowed in enumerate(instance.eligible or [None] * instance.job_count)
        for machine in allowed or machines
    ]
    lines = ["(set-logic QF_LIA)"]
    for job, machine in seats:
        lines += [f"(declare-fun x{job}_{machine} () Int)", f"(assert (<= 0 x{job}_{machine} 1))"]
    for job in range(instance.job_count):
        lines.append(f"(assert (= 1 (+ 0 {' '.join(f'x{j}_{i}' for j, i in seats if j == job)})))")
    tests = [(instance.predicted, predicted)] if predicted else []
    tests += [(sizes, robust) for sizes in _scenarios(instance)] if robust else []
    for sizes, (relation, limit) in tests:
        for machine in machines:
            room = limit * instance.unit * (instance.speeds[machine] if instance.speeds else 1)
            row = sizes[machine if instance.unrelated else 0]
            terms = " ".join(f"(* {row[j] * room.denominator} x{j}_{i})" for j, i in seats if i == machine)
            lines.append(f"(assert ({relation} (+ 0 {terms or 0}) {room.numerator}))")
    return "\n".join([*dict.fromkeys(lines), "(check-sat)", ""])


def expect(answer: str, query: str, question: str) -> str:
    """The query, once Z3 has given this answer to it."""
    solver = z3_solver(query, tactics=_AS_SAT, work=WORK_LIMIT, seconds=TIME_LIMIT_MS / 1000)
    if (found := str(solver.check())) != answer:
        raise ArithmeticError(f"Z3 answers {found}, not {answer}, on {question}")
    return query


def confirm_optima(instance: Instance, predicted: Fraction, robust: Fraction) -> list[str]:
    expect("sat", schedule_query(instance, ("<=", predicted), None), "reaching the predicted optimum")
    expect("sat", schedule_query(instance, None, ("<=", robust)), "reaching the robust optimum")
    return [
        expect("unsat", schedule_query(instance, ("<", predicted), None), "beating the predicted optimum"),
        expect("unsat", schedule_query(instance, None, ("<", robust)), "beating the robust optimum"),
    ]


def confirm_least_robust(instance: Instance, predicted_limit: Fraction | None, least: Fraction) -> str:
    """Within the predicted limit, the least robust makespan is `least`. Returns the unsatisfiable half."""
    within = None if predicted_limit is None else ("<=", predicted_limit)
    expect("sat", schedule_query(instance, within, ("<=", least)), "reaching the best robustness")
    return expect("unsat", schedule_query(instance, within, ("<", least)), "beating the best robustness")


def by_cases(query: str, machines: int) -> list[str]:
    """An unsatisfiable query as one for each place of jobs 0 and 1, which a weaker solver can confirm."""
    cases = (
        f"(assert (= 1 x0_{first} x1_{second}))\n" for first, second in product(range(machines), repeat=2)
    )
    return [expect("unsat", query.replace("(check-sat)", f"{case}(check-sat)"), "one case") for case in cases]
