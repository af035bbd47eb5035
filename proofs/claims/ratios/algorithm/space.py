"""All real instances of one shape as a space of unknowns, and the questions that Z3 is asked about it."""

from fractions import Fraction
from functools import cached_property
from math import lcm
from operator import mul
from typing import Any, NamedTuple

from certificates.instance import Machine, Schedule
from proofs.claims.ratios.algorithm.lemmas import Lemmas
from proofs.claims.ratios.algorithm.optimum import Side, sides_of
from proofs.claims.ratios.algorithm.subject import Sample
from proofs.claims.ratios.algorithm.tracing import HalfSpace
from proofs.claims.ratios.algorithm.trial import Trial
from proofs.claims.ratios.family import Family, Setting
from proofs.claims.ratios.wording import Size
from proofs.exact.script import Script
from proofs.smtlib import all_of, number, total, values_of, z3_solver

Cell = tuple[HalfSpace, ...]
_NONLINEAR_MILLISECONDS = 5000
_MOST_ATOMS = 100_000  # that are kept parsed


class Node(NamedTuple):
    """The instances of a setting that begin with these eligible sets and answers. A root has no sample."""

    setting: Setting
    budget: int  # the shape's `count`
    eligible: tuple[tuple[Machine, ...], ...] = ()
    answers: Cell = ()
    sample: tuple[int, ...] = ()

    @property
    def size(self) -> Size:
        return self.setting.machines, self.setting.jobs


class Stuck(Exception):
    """Why a size cannot be covered."""


class Space:
    """All instances of one shape and eligibility, with Z3's state and the lemmas that were learned."""

    def __init__(self, family: Family, node: Node) -> None:
        import z3

        self.z3, self.family, self.setting, self.eligible = z3, family, node.setting, node.eligible
        script = self.script = Script(family.shape(node.setting, node.budget), only_loads=False)
        family.kind.declare(script)
        self.names = list(script.unknowns)
        family.kind.state_prediction(script, str)
        if family.ignores_order:
            script.descending(f"p_0_{job}" for job in script.jobs)
        script.real("unit", ">")
        script.real("T")
        self.context = z3.Context()
        self.parser = z3.ParserContext(self.context)
        self.base = self.parser.from_string("\n".join([*script.lines, "(declare-const ratio Real)"]))
        self.atoms: dict[HalfSpace | str, Any] = {}
        sides = sides_of(family, node.setting.jobs, node.budget)
        self.lemmas = {side: Lemmas(family, script, side, node.eligible) for side in sides}
        self.cuts: set[tuple[Side, str]] = set()

    @cached_property
    def paths(self) -> Any:
        return self.solver()

    @cached_property
    def claims(self) -> dict[Side, Any]:
        return {side: self.solver(*lemmas.first()) for side, lemmas in self.lemmas.items()}

    @property
    def linear(self) -> bool:
        return self.family.kind.logic == "QF_LRA"

    def formula(self, what: HalfSpace | str) -> Any:
        if what not in self.atoms:
            if len(self.atoms) >= _MOST_ATOMS:
                self.atoms.clear()
            text = what
            if isinstance(what, HalfSpace):
                terms = zip(what.form, [*self.names, "unit"], strict=True)
                form = total(f"(* {number(factor)} {name})" for factor, name in terms if factor)
                text = f"({'>' if what.strict else '>='} {form} 0.0)"
            (self.atoms[what],) = self.parser.from_string(f"(assert {text})")
        return self.atoms[what]

    def add(self, solver: Any, *formulas: HalfSpace | str) -> None:
        for one in formulas:  # the Python wrapper's checks cost more than most queries here
            self.z3.Z3_solver_assert(self.context.ctx, solver.solver, self.formula(one).ast)

    def solver(self, *formulas: str) -> Any:
        settings: dict[str, Any] = (
            {"arith.solver": 2} if self.linear else {"timeout": _NONLINEAR_MILLISECONDS}
        )
        solver = z3_solver(context=self.context, **settings)
        solver.add(self.base)
        self.add(solver, *formulas)
        return solver

    def point(self, model: Any, cell: Cell) -> tuple[tuple[int, ...], Fraction]:
        """A model in whole numbers, and its T on that scale."""
        values = values_of(model)
        exact = [values.get(name, Fraction(0)) for name in (*self.names, "unit")]
        scale = lcm(*(value.denominator for value in exact))
        sample = tuple(int(value * scale) for value in exact)
        inside = all(sum(map(mul, half.form, sample)) >= half.strict for half in cell)
        if not (
            inside
            and sample[-1]
            and self.family.admits(self.sample(sample).case(self.family), self.setting.lam)
        ):
            raise Stuck("Z3 proposed an instance with irrational sizes")
        return sample, values.get("T", Fraction(0)) * scale

    def find(
        self, solver: Any, cell: Cell, *more: HalfSpace | str
    ) -> tuple[tuple[int, ...], Fraction] | None:
        """A point that also meets `more`, or None if Z3 proves that there is none."""
        solver.push()
        try:
            self.add(solver, *more)
            result = solver.check()
            if result == self.z3.unknown:
                raise Stuck("Z3 answered unknown")
            return self.point(solver.model(), cell) if result == self.z3.sat else None
        finally:
            solver.pop()

    def sample(self, values: tuple[int, ...]) -> Sample:
        return Sample(self.script.shape, self.eligible, self.names, values)

    def siblings(self, node: Node, cell: Cell) -> tuple[list[Node], Cell]:
        """The nodes that make up the rest of `node`, and the cell without what follows from its start."""
        found, needed = [], list(node.answers)
        self.paths.push()
        try:
            self.add(self.paths, *node.answers)
            for place in range(len(node.answers), len(cell)):
                answers = (*cell[:place], cell[place].complement())
                if point := self.find(self.paths, answers, answers[-1]):
                    found.append(node._replace(answers=answers, sample=point[0]))
                    needed.append(cell[place])
                    self.add(self.paths, cell[place])
        finally:
            self.paths.pop()
        return found, tuple(needed)

    def fits(self, side: Side, schedule: Schedule, limit: str) -> str:
        held = (
            [j for j in self.script.jobs if schedule[j] == machine]
            for machine in range(self.setting.machines)
        )
        return all_of(self.lemmas[side].within(i, jobs, limit) for i, jobs in enumerate(held) if jobs)

    def steepest(
        self, side: Side, cell: Cell, schedule: Schedule, witness: Schedule
    ) -> tuple[Fraction, Any] | None:
        """The least upper bound in the cell of the schedule's makespan over the witness's, and a model at it.

        This is only a guess at the next bound, which is then checked as any other.
        """
        if not self.linear:
            return None
        optimiser = self.z3.Optimize(ctx=self.context)
        reaches = f"(not {self.fits(side, schedule, 'ratio').replace('(<= ', '(< ')})"
        optimiser.add(
            self.base,
            *map(self.formula, cell),
            *map(self.formula, ["(= T 1.0)", self.fits(side, witness, "T"), reaches]),
        )
        objective = optimiser.maximize(self.z3.Real("ratio", self.context))
        if optimiser.check() != self.z3.sat:
            return None
        infinite, value, _ = (Fraction(part.as_string()) for part in objective.upper_values())
        return None if infinite else (value, optimiser.model())


_SPACES: dict[object, Space] = {}  # in each worker, the latest few


def space_of(trial: Trial, node: Node) -> Space:
    key = trial.subject.target.run, *node[:3]
    if key not in _SPACES:
        if len(_SPACES) >= 16:
            del _SPACES[next(iter(_SPACES))]
        _SPACES[key] = Space(trial.family, node)
    return _SPACES[key]
