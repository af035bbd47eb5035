"""All real instances of one shape as a space of unknowns, and the questions that Z3 is asked about it."""

from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from math import lcm
from typing import Any, NamedTuple

from certificates.instance import Machine, Schedule
from proofs.claims.balls import Undefined
from proofs.claims.ratios.algorithm.calling import Lottery
from proofs.claims.ratios.algorithm.grid import Stuck, etas_of, in_smtlib
from proofs.claims.ratios.algorithm.lemmas import Lemmas
from proofs.claims.ratios.algorithm.optimum import Side, sides_of
from proofs.claims.ratios.algorithm.subject import Sample
from proofs.claims.ratios.algorithm.tracing import Form, HalfSpace
from proofs.claims.ratios.algorithm.trial import Trial
from proofs.claims.ratios.family import OF_SIZES, Call, Family, Ratio, Setting, ratio_at
from proofs.claims.ratios.truth import state_error
from proofs.claims.ratios.wording import Size
from proofs.claims.terms import Unknown
from proofs.exact.script import Script
from proofs.smtlib import any_of, number, total, values_of, z3_solver

Cell = tuple[HalfSpace, ...]
_NONLINEAR_MILLISECONDS = _GUESS_MILLISECONDS = 5000
_MOST_ATOMS = 100_000  # that are kept parsed


class Node(NamedTuple):
    """The instances of a setting with these speeds and η, that begin with these eligible sets and answers.

    A root has no speeds yet, and no sample.
    """

    setting: Setting
    budget: int  # the shape's `count`
    speeds: tuple[int, ...] = ()
    eta: Fraction | None = None
    eligible: tuple[tuple[Machine, ...], ...] = ()
    answers: Cell = ()
    sample: tuple[int, ...] = ()

    @property
    def size(self) -> Size:
        return self.setting.machines, self.setting.jobs


@cache
def _context() -> Any:
    import z3

    return z3.Context()


class Space:
    """All instances of one node's shape, with Z3's state and the lemmas that were learned."""

    def __init__(self, family: Family, node: Node) -> None:
        import z3

        self.z3, self.family, self.node, self.context = z3, family, node, _context()
        script = self.script = Script(family.shape(node.setting, node.budget), only_loads=False)
        family.kind.declare(script)
        self.names = list(script.unknowns)
        script.real("unit", ">")
        script.real("T")
        self.fixed = node.setting.point(s=Fraction(max(node.speeds), min(node.speeds)), eta=node.eta)
        self._state_family()
        self.parser, self.declared = z3.ParserContext(self.context), 0
        self.base = self.parser.from_string("\n".join([*script.lines, "(declare-const ratio Real)"]))
        self.atoms: dict[HalfSpace | str, Any] = {}
        sides = sides_of(family, node.setting.jobs, node.budget)
        self.lemmas = {side: Lemmas(family, script, side, node.eligible, node.speeds) for side in sides}
        self.cuts: set[tuple[Side, str]] = set()

    def _state_family(self) -> None:
        family, script = self.family, self.script
        predicted = script.terms("p", 0, script.jobs)
        family.kind.state_prediction(script, str)
        if family.is_sorted:
            script.descending(predicted)
        for name in (name for name in self.names if family.is_positive and name[0] in "plq"):
            script.state(f"(> {name} 0.0)")
        if self.node.eta is not None:
            state_error(script, self.node.eta)
        if family.measures & set(OF_SIZES):
            for name in OF_SIZES:
                script.real(name)
            script.state(f"(= total {total(predicted)})")
            script.lines += (f"(assert (<= pmin {size} pmax))" for size in predicted)
            for end in ("pmin", "pmax"):
                script.state(any_of(f"(= {end} {size})" for size in predicted))
        for condition in family.conditions:
            script.state(in_smtlib(condition, self.fixed))

    @cached_property
    def claimed(self) -> dict[str, Ratio]:
        """The ratios to meet here, which are those that have a value."""
        found = {}
        for name in dict(etas_of(self.family))[self.node.eta]:
            try:
                found[name] = ratio_at(self.family.claimed[name], self.fixed)
            except Undefined:
                continue
            except Unknown as why:
                raise Stuck(f"the {name} cannot be worked out: {why}") from None
        return found

    @cached_property
    def walls(self) -> list[HalfSpace]:
        """The faces that every cell has: no unknown is negative, and the jobs may be sorted."""

        def wall(greater: str, less: str = "") -> HalfSpace:
            return HalfSpace(tuple((one == greater) - (one == less) for one in [*self.names, "unit"]), False)

        order = pairwise(self.script.terms("p", 0, self.script.jobs)) if self.family.is_sorted else ()
        return [*map(wall, [*self.names, "unit"]), *(wall(*pair) for pair in order)]

    @cached_property
    def paths(self) -> Any:
        return self.solver()

    @cached_property
    def claims(self) -> dict[Side, Any]:
        return {
            side: self.solver(*lemmas.first())
            for side, lemmas in self.lemmas.items()
            if side.name in self.claimed
        }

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
        settings: dict[str, Any] = {"arith.solver": 2}
        if self.family.sizes == "whole":
            formulas += "(= unit 1.0)", *(f"(is_int {name})" for name in self.names if name[0] in "pldq")
        if self.family.sizes == "whole" or not self.linear:
            settings = {"timeout": _NONLINEAR_MILLISECONDS}
        solver = z3_solver(context=self.context, **settings)
        solver.add(self.base)
        self.add(solver, *formulas)
        return solver

    def holds(self, cell: Cell, point: Form) -> bool:
        return (
            point[-1] > 0
            and min(point) >= 0
            and all(half.holds(point) for half in cell)
            and self.family.admits(*self.call(point))
        )

    def point(self, model: Any, cell: Cell) -> tuple[Form, Fraction]:
        """A model in whole numbers, and its T on that scale. The unit is 1 if that will do."""
        values = values_of(model)
        exact = [values.get(name, Fraction(0)) for name in (*self.names, "unit")]
        scale = lcm(*(value.denominator for value in exact))
        sample = tuple(int(value * scale) for value in exact)
        for point in dict.fromkeys([(*sample[:-1], 1), sample]):
            if self.holds(cell, point):
                return point, values.get("T", Fraction(0)) * scale
        raise Stuck("Z3 proposed an instance that is irrational, or at which a condition is undefined")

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
        return Sample(self.script.shape, self.node.eligible, self.node.speeds, self.names, values)

    def call(self, point: Form) -> Call:
        return self.sample(point).case(self.family), self.node.setting.lam

    def inner(self, cell: Cell) -> Form | None:
        """A point that lies on no face, if the cell has one."""
        with suppress(Stuck):
            found = self.find(
                self.paths, cell, *(half._replace(strict=True) for half in (*cell, *self.walls))
            )
            return found and found[0]
        return None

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

    def exceeds(self, side: Side, lottery: Lottery, limit: str) -> str:
        while self.declared < len(lottery) > 1:
            self.parser.from_string(f"(declare-const M{self.declared} Real)")
            self.declared += 1
        return self.lemmas[side].exceeds(lottery, limit)

    def steepest(
        self, side: Side, cell: Cell, lottery: Lottery, witness: Schedule
    ) -> tuple[Fraction, Any] | None:
        """The least upper bound in the cell of the function's makespan over the witness's, and a model at it.

        This is only a guess at the next bound, which is then checked as any other.
        """
        if not self.linear:
            return None
        optimiser = self.z3.Optimize(ctx=self.context)
        optimiser.set(timeout=_GUESS_MILLISECONDS)
        reaches = self.exceeds(side, lottery, "ratio").replace("(<= ", "(< ")
        optimiser.add(
            self.base,
            *map(self.formula, cell),
            *map(self.formula, ["(= T 1.0)", self.lemmas[side].fits(witness, "T"), reaches]),
        )
        objective = optimiser.maximize(self.z3.Real("ratio", self.context))
        if optimiser.check() != self.z3.sat:
            return None
        infinite, value, _ = (Fraction(part.as_string()) for part in objective.upper_values())
        return None if infinite else (value, optimiser.model())


_SPACES: dict[object, Space] = {}  # in each worker, the latest few


def space_of(trial: Trial, node: Node) -> Space:
    key = trial.subject.target.run, *node[:5]
    if key not in _SPACES:
        if len(_SPACES) >= 16:
            del _SPACES[next(iter(_SPACES))]
        _SPACES[key] = Space(trial.family, node)
    return _SPACES[key]
