"""The tactics that end a proof: Z3, intervals, and bisection."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from typing import NamedTuple, NoReturn

from proofs.claims.balls import Unknown, fraction
from proofs.claims.inequalities.branch import Branch, Stuck
from proofs.claims.inequalities.context import WORK
from proofs.claims.inequalities.equalities import equal, rewrite
from proofs.claims.inequalities.expansions import LENGTHS
from proofs.claims.inequalities.goals import Goal
from proofs.claims.inequalities.intervals import WHOLE_LINE
from proofs.claims.inequalities.links import clash, collapse, link
from proofs.claims.inequalities.nodes import atoms_of, fact_of, node_of
from proofs.claims.inequalities.polynomials import Atom, Poly, lift
from proofs.claims.inequalities.ranges import Ranges, narrowed
from proofs.claims.inequalities.relations import Formula, Sign, negated, sign, variables_of
from proofs.claims.inequalities.samples import middle
from proofs.claims.inequalities.scripts import denials
from proofs.claims.inequalities.smt import Answer, short
from verifier.formulas.terms import SIGNS, Node, compare, minus, mul, replace

_PRECISIONS = (100, 400, 1600, 8192)  # in bits
_BOX_DIGITS, _MOST_DEGREE, _MOST_SIZE, _TAYLOR_ORDER, _SPARE_PIECES = 25, 12, 600, 9, 60


def _degree(node: Node) -> int:
    inner = [_degree(argument) for argument in node.args if argument.variables]
    if node.op == "^":
        return sum(inner) * int(max(abs(node.data.numerator), node.data.denominator))
    return sum(inner) if node.op == "*" else max(inner, default=1)


def by_algebra(branch: Branch, facts: Iterable[Node], work: int = WORK) -> None:
    """Close the goal if Z3 can, on these facts as they stand. It is spared those that could hold it up."""
    light = [
        one for one in facts if one in branch.goal and one.size < _MOST_SIZE and _degree(one) <= _MOST_DEGREE
    ]
    for hints in ({}, {"integers": True, "solver": "simple"})[: 1 + (work > WORK)]:
        move = {"rule": "algebra", "facts": list(dict.fromkeys(light)), **hints}
        branch.attempt(Branch.by, move, work=work)


def by_intervals(branch: Branch, facts: Iterable[Node], order: int = 0, bits: int = _PRECISIONS[0]) -> None:
    """Close the goal if one of these facts is false on its box."""
    for fact in facts:
        move = {"rule": "interval", "fact": fact, "order": order, "bits": bits}
        branch.attempt(Branch.by, move)


def by_numbers(branch: Branch, facts: Sequence[Node]) -> None:
    """Close the goal if one of these facts has no variable, and is false."""
    closed = [fact for fact in facts if fact.op in SIGNS and not fact.variables and fact in branch.goal]
    by_intervals(branch, closed)
    for fact in closed:
        branch.attempt(clash, fact)


def _is_linear(fact: Formula) -> bool:
    """Whether the checker takes it as a side of its box."""
    variables = variables_of(fact)
    return (
        isinstance(fact, Sign)
        and len(variables) == 1
        and set(fact.poly.by(variables[0])) <= {(), ((variables[0], 1),)}
    )


def cut_box(branch: Branch, variables: Iterable[Atom]) -> None:
    """Prove those bounds on the variables that the search got from the facts, and the checker would not."""
    context = branch.context
    plain = narrowed({}, filter(_is_linear, context.facts)) or {}

    def beyond(below: Branch, bound: Sign) -> None:
        facts = [*map(fact_of, context.facts)]
        by_algebra(below, [*facts, below.deny()])
        by_intervals(below, facts)
        by_query(below, context.inquiry.ask([*context.facts, negated(bound)], {}, 0, WORK), WORK)

    for x in sorted(variables):
        for side, end, known in zip(
            (1, -1), context.box.get(x, WHOLE_LINE), plain.get(x, WHOLE_LINE), strict=True
        ):
            if end != known and (value := short(end, _BOX_DIGITS, side < 0)) is not None:
                bound = sign((x.poly - value) * side, ">=")
                with suppress(Unknown):
                    branch.have(fact_of(bound), partial(beyond, bound=bound))


def _in_box(branch: Branch) -> NoReturn:
    denial = branch.deny()
    by_intervals(branch, [denial], bits=200)
    raise Stuck


def by_query(branch: Branch, answer: Answer, work: int) -> NoReturn:
    if (query := answer.query) is None or answer.result != "unsat":
        raise Stuck
    for lemma in query.lemmas:
        with suppress(Unknown):
            branch.have(lemma)
    if query.ranges.box:
        cut_box(branch, atoms_of(query.bounds))
    for bound in query.bounds:
        with suppress(Unknown):
            branch.have(bound, _in_box)
    sources = {fact: fact_of(formula) for fact, formula in query.facts.items()}
    needs = {fact: partial(link, source=one if one in branch.goal else None) for fact, one in sources.items()}
    proved = dict.fromkeys(one for one in (*query.lemmas, *query.bounds) if one in branch.goal)
    branch.conclude({**needs, **proved}, work=4 * work, **query.hints)


def by_signs(goal: Goal, branch: Branch) -> NoReturn:
    denied, given = denials(goal), [*map(fact_of, goal.context.facts)]
    for bits in _PRECISIONS[: 1 if variables_of(goal.claim) else None]:
        by_intervals(branch, [fact for fact in denied if fact in branch.goal], bits=bits)
    by_algebra(branch, branch.goal)
    cut_box(branch, goal.context.variables)
    by_intervals(branch, [fact for fact in (*denied, *given) if fact in branch.goal], bits=200)
    by_query(branch, goal.context.inquiry.ask(goal.failure, goal.context.box, 0, WORK), WORK)


Piece = Mapping[Atom, tuple[Poly | None, Poly | None]]


class Cut(NamedTuple):
    x: Atom
    point: Poly
    below: "Cut | Piece"  # where x is at most the point
    above: "Cut | Piece"


class Bisection:
    """Follows the search's cuts, and cuts further where the checker's intervals are wider.

    At a point of `delicate`, intervals must fail, and an expansion takes over.
    """

    def __init__(self, goal: Goal, plan: Cut | Piece, delicate: Iterable[Poly] = ()) -> None:
        self.goal, self.plan, self.delicate, self.spare = goal, plan, {None, *delicate}, _SPARE_PIECES
        self.facts = [*denials(goal), *(fact_of(one) for one in goal.context.facts if not _is_linear(one))]

    def __call__(self, branch: Branch) -> NoReturn:
        cut_box(branch, variables_of(*self.goal.failure))
        self.facts = [fact for fact in self.facts if fact in branch.goal]
        self.follow(branch, self.plan)

    def follow(self, branch: Branch, plan: Cut | Piece) -> NoReturn:
        while True:
            if not isinstance(plan, Cut):
                self.spare += 1
                plan = self.settle(branch, plan)
                self.spare -= 3  # so that each of the search's own pieces allows one more cut
            below = compare(minus(node_of(plan.x.poly), node_of(plan.point)), "<=")
            branch.suppose(below, partial(self.follow, plan=plan.below))
            plan = plan.above

    def at_point(self, branch: Branch, x: Atom, place: Poly) -> NoReturn:
        by_algebra(branch, branch.goal)
        old, new = node_of(x.poly), node_of(place)
        branch.have(equal(old, new))
        rewrite(branch, old, new, None)
        facts = [replace(fact, {old: new}) for fact in self.facts]
        by_numbers(branch, facts)
        collapse(branch)

    def expand(self, branch: Branch, x: Atom, ends: tuple[Poly | None, Poly | None]) -> None:
        variable, values = node_of(x.poly), Ranges({})
        for (end, other), side in ((ends, 1), (ends[::-1], -1)):
            if other is None or end not in self.delicate:
                continue
            reach = values.of(other * -side if end is None else (other - end) * side)
            start = short((reach if end is None else reach.inverse()).low, 8, False)
            place = None if end is None else node_of(end)
            move = {"rule": "expansion", "variable": variable, "place": place, "start": start}
            move["side"], tactics = -side if end is None else side, {}
            if end is not None and place:
                beside = compare(mul(side, minus(variable, place)), ">")
                tactics[beside] = partial(self.at_point, x=x, place=end)
            for length, fact in product(LENGTHS, self.facts) if start and start > 1 else ():
                branch.attempt(Branch.by, move | {"fact": fact, "length": length}, tactics=tactics)

    def settle(self, branch: Branch, piece: Piece) -> Cut:
        """Close the goal, or else say where to cut."""
        near = {
            x: [None if p is None else fraction(Ranges({}).of(p).low) for p in ends]
            for x, ends in piece.items()
        }
        sizes = (
            end.denominator + abs(end.numerator) for x in piece for p in piece[x] if p and (end := p.rational)
        )
        bits = _PRECISIONS[0] + 4 * max(sizes, default=0).bit_length()
        for order in (0, _TAYLOR_ORDER if len(piece) == 1 else 1):
            by_intervals(branch, self.facts, order, bits)
        x = max(piece, key=lambda x: _width(*near[x]))
        low, high = piece[x]
        if low is not None and low == high:
            self.at_point(branch, x, low)
        if len(piece) == 1:
            self.expand(branch, x, (low, high))
        if self.spare < 0:
            raise Stuck
        point = lift(middle(*near[x]))
        point = point if x.kind == "real" else branch.context.floor(point)
        above = point if x.kind == "real" else point + 1
        return Cut(x, point, {**piece, x: (low, point)}, {**piece, x: (above, high)})


def _width(low: Fraction | None, high: Fraction | None) -> Fraction:
    """Small for a piece that is far out, so that the other variables get their turn."""
    size = 1 + max(abs(low or Fraction(0)), abs(high or Fraction(0)))
    return 2 / size if low is None or high is None else (high - low) / size
