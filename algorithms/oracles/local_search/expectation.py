"""The search's rule for an expected makespan: Σ chance × ln Σ exp(θ × load), over states and machines.

Each stage replaces the logarithms by their tangents, which lie above them and leave a cost for each machine.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from algorithms.loads.columns import Columns, Floats, Indices
from algorithms.loads.guide import ListedGuide
from algorithms.loads.load import Load
from algorithms.oracles.local_search import quick_work
from algorithms.oracles.local_search.search import Search
from algorithms.oracles.local_search.tables import Term
from algorithms.solution import Effort, Meter

STAGES, CHECKS = 120, 6
# The gains that an exchange must bring at first and at last, in makespans.
FIRST_GAIN, LAST_GAIN = 0.02, 1e-8
# A load this far above a ceiling may be a rounding error. Beyond that, it pays a fine that nothing outweighs.
ROUNDING, FINE = 2e-7, 1e9


def lower_expected(
    columns: Columns,
    sizes: Floats,
    chances: Floats,
    sharpness: float,
    start: Indices,
    ceilings: Sequence[tuple[Load, Fraction]],
    effort: Effort,
    least_gain: float = 0.0,
) -> Indices:
    """A schedule no worse than `start` for `sizes[state, job]`, with each load within its ceiling.

    The exchanges that gain most come first, and each gains at least `least_gain` of about a makespan.
    """
    if columns.machine_count < 2 or not len(start) or effort.spent():
        return start
    meter, unit = Meter(effort), max(sizes.max(), sizes.sum(axis=1).max() / (1 / columns.pace).sum(), 1e-100)
    terms = [Term(ListedGuide(columns, state[None, None]), np.array([unit]), 0) for state in sizes]
    terms += [Term(load.guide, np.array([load.guide.rough(most)])) for load, most in ceilings]
    search, states = Search(terms, start, meter, 1 / columns.pace, patience=0.5), len(chances)

    def blurred() -> Floats:
        """Each state's makespan, in the unit."""
        loads = search.state.sums[:, :states] * search.model.rates[:states] * columns.pace[:, None]
        return np.asarray(np.logaddexp.reduce(sharpness * unit * loads) / (sharpness * unit))

    best, record = start, blurred() @ chances
    work = quick_work(len(start)) * (8 + states) // 8 // STAGES
    rule = search.rule(0, ROUNDING, FINE)._replace(
        thrift=0.0, chances=chances, sharpness=float(sharpness * unit)
    )
    for stage, gain in enumerate(np.geomspace(FIRST_GAIN, max(least_gain / 4, LAST_GAIN), STAGES), 1):
        rule.tolerances[:] = -max(gain, least_gain) * rule.sharpness
        rule.targets[:states] = blurred()
        search.step(rule, work)
        late, found = effort.spent(), search.state.place[: len(start)]
        is_due = late or stage % (STAGES // CHECKS) == 0
        if (
            is_due
            and blurred() @ chances < record
            and all(load.makespan(found) <= most for load, most in ceilings)
        ):
            best, record = found.copy(), blurred() @ chances
        if late:
            break
    return best
