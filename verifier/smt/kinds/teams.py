"""A polytope's jobs with the same coefficient in every constraint form a team, and are summed as one."""

from fractions import Fraction

from verifier.smt.arithmetic import grouped
from verifier.smt.goals import Proving
from verifier.smt.problem import Problem, common_denominator, proved_once
from verifier.smt.terms import key_for


class Teams:
    def __init__(self, problem: Problem) -> None:
        self.problem, constraints = problem, problem.instance.constraints
        team_of, names = [0] * problem.n, dict[str, int]()
        for place, row in enumerate(constraints):
            problem.tick()
            # The reader gives equal coefficients as one object, so most rows have few.
            factors = {id(factor): factor for factor in row.coefficients}
            common_denominator([row.at_most, *factors.values()])
            keys = {name: f"{place} {key_for(factor)}" for name, factor in factors.items()}
            for job, factor in zip(row.jobs, row.coefficients, strict=True):
                team_of[job] = names.setdefault(f"{team_of[job]} {keys[id(factor)]}", len(names) + 1)
        self.team_of, self.members = team_of, dict(grouped(problem.jobs, team_of))
        # For each constraint, each team's coefficient. The reader lets no constraint list a job twice.
        self.rows: list[dict[int, Fraction]] = [
            {
                team_of[job]: factor
                for job, factor in zip(row.jobs, row.coefficients, strict=True)
                if job == self.members[team_of[job]][0]
            }
            for row in constraints
        ]

    @proved_once
    def ends(self) -> Proving[tuple[dict[int, int], dict[int, int]]]:
        """Each team's lower size, and its upper size."""
        lower = yield from self.problem.lower.sums(self.members.items())
        upper = yield from self.problem.upper.sums(self.members.items())
        return lower, upper
