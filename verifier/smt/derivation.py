"""The checks of a derivation: a theorem's chain of inequalities, on the schedule that its algorithm gave."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from math import ceil

from certificates.certificate import Derivation, Packing, ScheduleCertificate, Split, Vectors
from certificates.errors import quote
from certificates.instance import Job
from verifier.errors import Rejected
from verifier.smt.arithmetic import grouped, ranked, summed
from verifier.smt.bounds import at_most, proved, robust_at_most
from verifier.smt.claims import within_every_budget, witness_of
from verifier.smt.goals import Check, Fact, Goal, Proving, at_least_zero, listed
from verifier.smt.kinds import Kind, Placed
from verifier.smt.problem import Column, Parts, needed, require_indices, require_length, unwanted
from verifier.smt.terms import ONE, ZERO, Term, number, per, plus, scaled, times
from verifier.smt.theorems import CEILINGS, THEOREMS, at_values

AT = "/derivation"
_CONCLUSION = "the bounds from the {} are within the theorem's ratios"


class Replay:
    def __init__(self, kind: Kind, certificate: ScheduleCertificate, derivation: Derivation) -> None:
        if derivation.theorem not in THEOREMS:
            raise Rejected(f"there is no theorem {quote(derivation.theorem)}", f"{AT}/theorem")
        self.kind, self.problem = kind, kind.problem
        self.certificate, self.derivation = certificate, derivation
        self.theorem = kind.theorems.get(derivation.theorem) or THEOREMS[derivation.theorem]
        self.lam = derivation.lam
        self.placed = Placed(certificate.schedule, "/schedule")
        if derivation.schedule is not None:
            self.placed = Placed(derivation.schedule, f"{AT}/schedule")

    def checks(self) -> Iterator[Check]:
        problem, derivation, theorem = self.problem, self.derivation, self.theorem
        model = problem.instance.machine_model
        if derivation.theorem not in self.kind.theorems or model not in theorem.machines:
            about = f"{model} machines with the kind {problem.instance.kind}"
            raise Rejected(f"{derivation.theorem} is not about {about}", f"{AT}/theorem")
        chains = {key for key in ("split", "vectors", "packing") if getattr(derivation, key) is not None}
        if len(chains) != 1 or not chains <= set(theorem.chains):
            raise Rejected(f"{derivation.theorem} needs the chain {' or '.join(theorem.chains)}, alone", AT)
        if derivation.split is None:
            unwanted(derivation.reduction, f"{AT}/reduction")
        if theorem.as_interval:
            argument = "A budget of 0, or of at least the jobs' total weight, leaves an interval."
            name = "derivation: the set is an interval"
            yield Check(name, argument, lambda: self.kind.is_interval(f"{AT}/theorem"))
        yield listed("derivation: the theorem's ratios", list(self._ratios()))
        if derivation.split is not None:
            yield from self._split(derivation.split)
        if derivation.vectors is not None:
            yield from self._vectors(derivation.vectors)
        if derivation.packing is not None:
            yield from self._packing(derivation.packing)
        yield from self._final_schedule()

    def _value(self, formula: Term) -> Term:
        return at_values(formula, self.lam, self.derivation.gamma, self.derivation.gamma_robust)

    def _parts(self) -> Parts:
        return self.problem.parts(self.placed.schedule, self.placed.at)

    def _step(self, name: str, goals: Callable[[], Proving[object]]) -> Check:
        return Check(f"derivation: {name}", "One link of the theorem's chain, in docs/format.md.", goals)

    def _loads_at_most(self, column: Column, parts: Parts, limit: Term, what: str, at: str) -> Proving[None]:
        yield (yield from self.problem.makespan(column, parts)).at_most(limit, what, at)

    def _ratios(self) -> Iterator[Goal]:
        yield Fact(number(self.lam), ">", ZERO, "λ is {left}, which is not above {right}", f"{AT}/lambda")
        yield self._value(CEILINGS)
        for key in ("gamma", "gamma_robust"):
            reason = f"{key} is {{left}}, which is below {{right}}"
            yield Fact(number(getattr(self.derivation, key)), ">=", ONE, reason, f"{AT}/{key}")
        for key in ("consistency", "robustness"):
            given, formula = number(getattr(self.derivation, key)), getattr(self.theorem, key)
            reason = f"the {key} is given as {{left}}, but the theorem's is {{right}}"
            yield Fact(given, "=", self._value(formula), reason, f"{AT}/{key}")

    def _within_theorem(self, whose: str, predicted: Term, robust: Term | None) -> list[Fact]:
        evidence = self.certificate.evidence
        reason = whose + " {} makespan, {{left}}, is above the theorem's ratio × the lower bound = {{right}}"
        limit = times(number(self.derivation.consistency), number(proved(evidence.predicted_lower)))
        facts = [Fact(predicted, "<=", limit, reason.format("predicted"), f"{AT}/consistency")]
        if robust is not None:
            bound = ONE if evidence.robust_lower is None else number(proved(evidence.robust_lower))
            limit = times(number(self.derivation.robustness), bound)
            facts.append(Fact(robust, "<=", limit, reason.format("robust"), f"{AT}/robustness"))
        return facts

    def _ends(self, chain: str, other_scale: str, predicted: Term, robust: Term) -> Proving[None]:
        for key in ("predicted_scale", other_scale):
            scale = getattr(getattr(self.derivation, chain), key)
            yield from at_least_zero(scale, "the scale", f"{AT}/{chain}/{key}")
        yield from self._within_theorem("the chain's bound on the", predicted, robust)

    def _final_schedule(self) -> Iterator[Check]:
        claims, ratio = self.certificate.claims, self.derivation.robustness
        name = "derivation: the final schedule is within the theorem's ratios"
        robust = None if claims.robust_makespan is None else number(claims.robust_makespan)
        goals: list[Goal] = [
            *self._within_theorem("the final schedule's", number(claims.predicted_makespan), robust)
        ]
        if self.kind.every_budget and claims.robustness > ratio:
            own = Placed(self.certificate.schedule, "/schedule")
            yield from within_every_budget(self.kind, self.certificate, name, own, ratio, f"{AT}/robustness")
        elif self.kind.every_budget:
            # The checks of the claim cover any ratio that is no smaller.
            goals.append(f"(<= {number(claims.robustness)} {number(ratio)})")
        yield listed(name, goals)

    def _heavy(self, heavy: list[Job], at: str) -> set[Job]:
        require_indices(heavy, self.problem.n, "job", at)
        for first, second in pairwise(heavy):
            if first >= second:
                raise Rejected(f"job {second} follows job {first}, but the list must rise", at)
        return set(heavy)

    def _threshold(
        self, heavy: list[Job], at: str, left: Term, right: Callable[[int], Term], against: list[int]
    ) -> Proving[None]:
        """A job is listed exactly if `left` × its prediction is above `right` of its entry in `against`.

        `right` never falls, so of the jobs with one prediction, one listed job and one other decide.
        """
        problem, chosen = self.problem, self._heavy(heavy, at)
        wrongly_in = "{job} is listed as heavy, but {left} is not above the threshold {right}"
        wrongly_out = "{job} is not listed as heavy, but {left} is above the threshold {right}"
        light = [job for job in problem.jobs if job not in chosen]
        for jobs, end, relation, reason in ((heavy, -1, ">", wrongly_in), (light, 0, "<=", wrongly_out)):
            for size, alike in grouped(jobs, problem.predicted.rows[0]):
                job = (yield from ranked(alike, against))[end]
                yield Fact(
                    times(left, scaled(size, problem.unit)), relation, right(against[job]), reason, at, job
                )

    def _sides(self, heavy: list[Job], at: str) -> tuple[Parts, Parts]:
        """Each machine's heavy jobs, and its other jobs."""
        chosen, parts = self._heavy(heavy, at), self._parts().jobs.items()
        return (
            Parts({machine: [job for job in jobs if job in chosen] for machine, jobs in parts}),
            Parts({machine: [job for job in jobs if job not in chosen] for machine, jobs in parts}),
        )

    def _split(self, split: Split) -> Iterator[Check]:
        problem, dual, at = self.problem, self.derivation.reduction, f"{AT}/split"
        scale, upper_scale = split.predicted_scale, split.upper_scale
        heavy_limit, light_limit = number(split.heavy_makespan), number(split.light_makespan)
        light_predicted = per(times(number(scale), light_limit), self.lam * upper_scale)
        heavy_effective = per(times(number(self.lam), number(upper_scale), heavy_limit), scale)

        def reduction() -> Proving[tuple[Column, Term]]:
            return problem.once("reduction", lambda: self.kind.reduction(dual, f"{AT}/reduction"))

        def threshold() -> Proving[None]:
            effective, _ = yield from reduction()
            yield from at_least_zero(upper_scale, "the scale", f"{at}/upper_scale")

            def right(size: int) -> Term:
                return per(scaled(size, effective.unit), upper_scale)

            left = per(number(self.lam), scale)
            yield from self._threshold(split.heavy, f"{at}/heavy", left, right, effective.rows[0])

        def loads() -> Proving[None]:
            (effective, _), (heavy, light) = (yield from reduction()), self._sides(split.heavy, f"{at}/heavy")
            for column, parts, limit, what in (
                (problem.predicted, heavy, heavy_limit, "heavy jobs' predicted load"),
                (effective, light, light_limit, "light jobs' effective load"),
                (problem.predicted, light, light_predicted, "light jobs' predicted load"),
                (effective, heavy, heavy_effective, "heavy jobs' effective load"),
            ):
                yield from self._loads_at_most(column, parts, limit, what, at)

        def conclusion() -> Proving[None]:
            # The budget theorems are for machines of one speed.
            shared = per((yield from reduction())[1], problem.speed(0))
            ends = plus(heavy_limit, light_predicted), plus(light_limit, heavy_effective, shared)
            yield from self._ends("split", "upper_scale", *ends)

        if dual is not None:
            yield self._step("the budget reduction", reduction)
        yield self._step("the split's heavy jobs", threshold)
        yield self._step("the loads on each side of the split", loads)
        yield self._step(_CONCLUSION.format("split"), conclusion)

    def _vectors(self, vectors: Vectors) -> Iterator[Check]:
        problem, at, load = self.problem, f"{AT}/vectors/load", number(vectors.load)
        predicted = times(load, plus(ONE, per(ONE, self.lam)), number(vectors.predicted_scale))
        upper = times(load, plus(ONE, number(self.lam)), number(vectors.upper_scale))

        def loads() -> Proving[None]:
            yield from self._loads_at_most(problem.predicted, self._parts(), predicted, "predicted load", at)
            yield from self._loads_at_most(problem.upper, self._parts(), upper, "upper load", at)

        yield self._step("the loads in both dimensions", loads)
        ends = partial(self._ends, "vectors", "upper_scale", predicted, upper)
        yield self._step(_CONCLUSION.format("vectors"), ends)

    def _packing(self, packing: Packing) -> Iterator[Check]:
        kind, problem, certificate, at = self.kind, self.problem, self.certificate, f"{AT}/packing"
        scale, robust_scale = number(packing.predicted_scale), number(packing.robust_scale)
        name, scale_at = "derivation: the source's robust makespan", f"{at}/robust_scale"
        source = witness_of(certificate, certificate.evidence.robust_witness, "/evidence/robust_witness")
        if packing.source is not None:
            source = witness_of(certificate, packing.source, f"{at}/source")
        if kind.every_budget:
            needed(packing.source, f"{at}/source")
            yield from within_every_budget(kind, certificate, name, source, packing.robust_scale, scale_at)
        else:
            yield robust_at_most(kind, name, source, at_most(packing.robust_scale), scale_at)
        threshold = per(scale, ceil(self.lam) if self.theorem.whole else self.lam)
        limit = plus(scale, times(number(self.theorem.overshoot), threshold))

        def heavy_jobs() -> Proving[None]:
            left = per(ONE, problem.speed(0))
            return self._threshold(packing.heavy, f"{at}/heavy", left, lambda _: threshold, [0] * problem.n)

        def loads() -> Proving[None]:
            heavy, _ = self._sides(packing.heavy, f"{at}/heavy")
            yield from self._loads_at_most(problem.predicted, heavy, scale, "heavy jobs' load", at)
            # The blocks hold all the other jobs, so this bounds them by the rest of P and kP/λ.
            yield from self._loads_at_most(problem.predicted, self._parts(), limit, "predicted load", at)

        yield self._step("the packing's heavy jobs", heavy_jobs)
        yield self._step("the blocks and their counts", lambda: self._blocks(packing, source, threshold))
        yield self._step("the packing's predicted loads", loads)
        robust = times(self._value(self.theorem.pieces), robust_scale)
        ends = partial(self._ends, "packing", "robust_scale", limit, robust)
        yield self._step(_CONCLUSION.format("packing"), ends)

    def _blocks(self, packing: Packing, source: Placed, threshold: Term) -> Proving[None]:
        problem, at = self.problem, f"{AT}/packing"
        problem.parts(source.schedule, source.at)
        problem.parts(self.placed.schedule, self.placed.at)
        seen, counts = self._heavy(packing.heavy, f"{at}/heavy"), [0] * problem.m
        for place, block in enumerate(packing.blocks):
            block_at = f"{at}/blocks/{place}"
            require_indices(block, problem.n, "job", block_at)
            for job in block:
                if job in seen:
                    raise Rejected(f"{problem.instance.job_label(job)} is in two pieces", block_at)
                seen.add(job)
            for whose, schedule in (("source", source.schedule), ("schedule", self.placed.schedule)):
                if (spread := len({schedule[job] for job in block})) != 1:
                    raise Rejected(f"the block lies on {spread} machines of the {whose}, not on 1", block_at)
            counts[self.placed.schedule[block[0]]] += 1
            if self.theorem.overshoot == 2:
                reason = "the block's predicted time {left} is above 3P/(2λ) = {right}"
                longest = times(scaled(3, 2), threshold)
                work = yield from summed(map(problem.predicted.rows[0].__getitem__, block))
                yield Fact(problem.load(work, problem.unit, 0).term, "<=", longest, reason, block_at)
        reason = "the heavy jobs and the blocks hold {left} jobs, but there are {right}"
        yield Fact(number(len(seen)), "=", number(problem.n), reason, f"{at}/blocks")
        require_length(packing.counts, problem.m, "machines", f"{at}/counts")
        most = self._value(self.theorem.pieces)
        heavy_parts, _ = self._sides(packing.heavy, f"{at}/heavy")
        for machine in range(problem.m):
            heavy = heavy_parts.jobs.get(machine, [])
            given, count_at = number(packing.counts[machine]), f"{at}/counts/{machine}"
            reason = "{machine} is said to have {left} blocks, but it has {right}"
            yield Fact(given, "=", number(counts[machine]), reason, count_at, machine=machine)
            reason = "{machine} has {left} pieces, but the theorem allows {right}"
            yield Fact(plus(given, number(len(heavy))), "<=", most, reason, count_at, machine=machine)
