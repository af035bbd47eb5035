"""The inner loop of local search, as a kernel for `compiling.py`: propose an exchange, price it, and decide.

An *exchange* is a cycle of two or three machines, each of which hands a job to the next (Thompson and Orlin,
1989). Every machine holds a *blank*, a job of no size, so moves, swaps and chains are all exchanges.
Sums are whole numbers and draws are computed here, so a walk takes the same path on any processor.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
ALLOCATES = False


class Model(NamedTuple):
    """The loads. A part's *ratio* is rate × pace × the least, over its span of forms, of reserve + sizes."""

    sizes: Array  # by row, job and form; the blanks come after the jobs
    reserves: Array  # by row, part and form
    spans: Array
    rates: Array
    steepness: Array  # a part's *level* is (ratio − 1) × steepness
    rows: Array
    paces: Array
    gains: Array  # by row and job: the last part adds the best of these whose weights fit the budget
    weights: Array
    budget: int
    lists: Array  # where each job's `choices` of machine start and end
    choices: Array
    order: Array  # the jobs by size, and each one's place in that order
    rank: Array


class State(NamedTuple):
    place: Array
    held: Array  # each machine's blank and jobs lie from its `first` to its `last`, with room to spare
    first: Array
    last: Array
    slot: Array
    sums: Array
    costs: Array
    levels: Array
    spared: Array  # for each job, what the others of its machine gain within each budget
    fresh: Array
    best: Array
    record: Array  # the greatest level in `best`
    cycle: Array  # for each machine of the exchange: itself, the job that it hands on, and a second job
    offers: Array  # and the cost and level that it would have


class Mix(NamedTuple):
    """How many of 64 exchanges are of each sort."""

    chains: int  # through three machines
    similar: int  # with a job of about the same size
    moves: int  # that end with a blank
    pairs: int  # in which the first machine hands on two jobs
    pressed: int  # that start at a machine that holds the record up


class Rule(NamedTuple):
    """An exchange is accepted if it raises the machines' cost by less than one of the `tolerances`.

    A part costs `thrift` × its ratio, and the machine's fine × its excess over the part's target. The first
    parts, if they have `chances`, cost chance × exp(sharpness × excess) instead.
    """

    tolerances: Array
    targets: Array
    prices: Array
    fines: Array
    thrift: float
    chances: Array
    sharpness: float
    mix: Mix


def _draw(key: int, count: int) -> int:
    """A number below `count`, which is as good as random for each new key."""
    key = key * 0x1E3779B97F4A7C15 & 2**62 - 1
    return ((key ^ key >> 31) * 0x3F58476D1CE4E5B9 >> 31 & 2**31 - 1) * count >> 31


def _propose(model: Model, state: State, rule: Rule, key: int, job: int) -> int:
    """Write an exchange that starts with this job into `cycle`, and return its length, or 0."""
    # The sort changes only now and then, which spares the processor many wrong guesses.
    jobs, cycle, kind = len(model.order), state.cycle, _draw(key >> 11, 64)
    home = state.place[job]
    cycle[0, 0], cycle[0, 1], cycle[0, 2] = home, job, jobs
    length = 3 if kind < rule.mix.chains else 2
    for link in range(1, length):
        key += 3
        if _draw((key >> 10) + link, 64) < rule.mix.similar:
            near = min(jobs // 10 + 2, 200)
            other = model.order[min(max(model.rank[job] - near + _draw(key + 1, 2 * near + 1), 0), jobs - 1)]
            machine = state.place[other]
            if not _may_run(model, state, job, machine):
                return 0
        else:
            start, end = model.lists[job, 0], model.lists[job, 1]
            machine = model.choices[start + _draw(key + 1, end - start)]
            other = _held(state, key + 2, machine)
            if link == length - 1 and (
                _draw(key + 11, 64) < rule.mix.moves or not _may_run(model, state, other, home)
            ):
                other = jobs + machine
        if machine == home or machine == cycle[link - 1, 0] or (other >= jobs and link < length - 1):
            return 0
        if state.last[machine] + 2 > state.first[machine + 1]:
            return 0
        cycle[link, 0], cycle[link, 1], cycle[link, 2], job = machine, other, jobs, other
    if kind >= 64 - rule.mix.pairs and not model.budget:
        second = _held(state, key + 3, home)
        if second != cycle[0, 1] and _may_run(model, state, second, cycle[1, 0]):
            cycle[0, 2] = second
    return length if _may_run(model, state, job, home) else 0


def _held(state: State, key: int, machine: int) -> int:
    """One of the machine's jobs, or its blank."""
    job: int = state.held[state.first[machine] + _draw(key, state.last[machine] - state.first[machine])]
    return job


def _may_run(model: Model, state: State, job: int, machine: int) -> bool:
    start, end = model.lists[job, 0], model.lists[job, 1]
    while start < end and end - start < len(state.sums) and model.choices[start] != machine:
        start += 1
    return bool(start < end)


def _spare(model: Model, state: State, machine: int, job: int) -> int:
    """Solve the knapsack of the machine's other jobs, and return the work."""
    spared, top = state.spared, model.budget
    for budget in range(top + 1):
        spared[job, budget] = 0
    for slot in range(state.first[machine] + 1, state.last[machine]):
        other = state.held[slot]
        if other != job:
            weight, gain = model.weights[other], model.gains[model.rows[machine], other]
            for budget in range(top, weight - 1, -1):
                spared[job, budget] = max(spared[job, budget], spared[job, budget - weight] + gain)
    state.fresh[job] = True
    return int(state.last[machine] - state.first[machine]) * (top + 4)


def _price(model: Model, state: State, rule: Rule, link: int, before: int) -> int:
    """Write into `offers` what becomes of one machine of the exchange, and return the work."""
    sizes, cycle, top = model.sizes, state.cycle, model.budget
    machine, out, out2 = cycle[link, 0], cycle[link, 1], cycle[link, 2]
    back, back2 = cycle[before, 1], cycle[before, 2]
    row, work, gain, cost, level = model.rows[machine], 0, 0, 0.0, -np.inf
    if top:
        work = 0 if state.fresh[out] else _spare(model, state, machine, out)
        gain, left = state.spared[out, top], top - model.weights[back]
        if left >= 0:
            gain = max(gain, state.spared[out, left] + model.gains[row, back])
    for part in range(len(model.rates)):
        least = np.int32(2**31 - 1)
        for form in range(model.spans[part, 0], model.spans[part, 1]):
            total = state.sums[machine, form] - sizes[row, out, form] - sizes[row, out2, form]
            total += model.reserves[row, part, form] + sizes[row, back, form] + sizes[row, back2, form]
            least = np.int32(min(least, np.int32(total)))
        ratio = (least + gain * (part == len(model.rates) - 1)) * model.rates[part] * model.paces[machine]
        excess, level = ratio - rule.targets[part], max(level, (ratio - 1) * model.steepness[part])
        if part < len(rule.chances):
            cost += rule.chances[part] * _exp(rule.sharpness * excess)
        else:
            cost += rule.prices[machine] * (rule.thrift * ratio + rule.fines[machine] * max(excess, 0.0))
    state.offers[link, 0], state.offers[link, 1] = cost, level
    return work


def _exp(power: float) -> float:
    """By squaring, since libraries differ in the last digit."""
    value = 1 + min(max(power, -60.0), 60.0) / 1024
    for _ in range(10):
        value *= value
    return value


def _hand(model: Model, state: State, job: int, source: int, sink: int) -> None:
    state.last[source] -= 1
    moved = state.held[state.slot[job]] = state.held[state.last[source]]
    state.slot[moved] = state.slot[job]
    state.held[state.last[sink]], state.slot[job], state.place[job] = job, state.last[sink], sink
    state.last[sink] += 1
    for form in range(state.sums.shape[1]):
        state.sums[source, form] -= model.sizes[model.rows[source], job, form]
        state.sums[sink, form] += model.sizes[model.rows[sink], job, form]


def walk(model: Model, state: State, rule: Rule, key: int, allowance: int, each: int) -> None:
    """Go on for about `allowance` nanoseconds, if it takes `each` to price a machine."""
    jobs, machines, cycle, levels = len(model.order), len(state.sums), state.cycle, state.levels
    step = work = hot = copied = 0
    above = machines  # how many machines do not beat the record
    while work < allowance or step < machines:
        key, work = key + 32, work + 20
        if step < machines:  # The rule is new, so each machine is priced as it stands.
            cycle[0, 0], cycle[0, 1], cycle[0, 2], length = step, jobs + step, jobs, 1
            levels[step] = np.inf
        else:
            other = _draw(key, machines)
            if levels[other] >= min(levels[hot], state.record[0]):
                hot = other
            job = _held(state, key + 1, hot) if step & 63 < rule.mix.pressed else _draw(key + 1, jobs)
            length = _propose(model, state, rule, key + 2, job) if job < jobs else 0
        step, rise = step + 1, 0.0
        for link in range(length):
            work += each + _price(model, state, rule, link, (link or length) - 1)
            rise += state.offers[link, 0] - state.costs[cycle[link, 0]]
        if length == 0 or (length > 1 and rise > rule.tolerances[_draw(key + 31, len(rule.tolerances))]):
            continue
        for link in range(length):
            machine = cycle[link, 0]
            for column in range(1, 3):
                if cycle[link, column] < jobs:
                    _hand(model, state, cycle[link, column], machine, cycle[(link + 1) % length, 0])
            above += int(state.offers[link, 1] >= state.record[0]) - int(levels[machine] >= state.record[0])
            state.costs[machine], levels[machine] = state.offers[link, 0], state.offers[link, 1]
            work += each + 10
        for link in range(length if model.budget else 0):
            for slot in range(state.first[cycle[link, 0]], state.last[cycle[link, 0]]):
                state.fresh[state.held[slot]] = False
        if not above and (work > copied or work >= allowance):
            state.record[0], above, copied = -np.inf, 0, work + jobs // 2
            for machine in range(machines):
                if levels[machine] >= state.record[0]:
                    above = above + 1 if levels[machine] == state.record[0] else 1
                    state.record[0] = levels[machine]
            for job in range(jobs):
                state.best[job] = state.place[job]
