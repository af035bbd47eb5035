"""The parameters at which each construction is enumerated, and the outcome that reports them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from functools import partial

from certificates.numbers import write_number
from proofs.outcome import Outcome, digest_of
from proofs.paper.constructions import families
from proofs.paper.constructions.clairvoyance import study_clairvoyant
from proofs.paper.constructions.ratios import Row, Study, study

GROUP = "Lower-bound constructions"


@dataclass(frozen=True)
class Family:
    label: str  # the statement whose proof uses it
    says: str
    points: Sequence[Callable[[], Study]]


def _at(
    consistencies: str, build: Callable[..., families.Construction], *given: object
) -> Callable[[], Study]:
    return lambda: study(build(*given), [Fraction(alpha) for alpha in consistencies.split()])


FAMILIES = {
    "construction:interval": Family(
        "thm:interval-identical-lower",
        "m identical machines, h jobs predicted at 1/h that may take L, and m − 1 jobs of size 1.",
        [
            _at("1 5/4 3/2", families.interval, 3, 2, 2),
            _at("1 4/3 3/2", families.interval, 4, 2, 3),
            _at("1 5/4 4/3", families.interval, 4, 3, 3),
            _at("1 6/5 5/4", families.interval, 5, 4, 4),
            _at("1 6/5", families.interval, 6, 3, 5),
        ],
    ),
    "construction:unrelated": Family(
        "thm:interval-unrelated-no-constant-tradeoff",
        "One job: it takes A on one machine, and on the other is predicted at 1 but may take B.",
        [
            _at("1 3/2", families.unrelated, 2, 5),
            _at("1 2 3", families.unrelated, 3, 13),
            _at("2 5", families.unrelated, 10, 100),
        ],
    ),
    "construction:related": Family(
        "thm:budgeted-related-no-constant-tradeoff",
        "A machine of speed k, ℓ machines of speed 1, and k + ℓ jobs of size 1, of which one may grow to L.",
        [
            _at("1 2", families.related, 2, 4, 9),
            _at("1 2", families.related, 3, 6, 17),
            _at("3/2", families.related, 2, 6, 30),
        ],
    ),
    **{
        f"construction:related-{kind}": Family(
            f"thm:budgeted-related-{kind}-no-constant-tradeoff",
            f"The construction for related machines, under a {kind} budget of 1 with every weight 1.",
            [_at("1 2", families.related, 2, 4, 9, kind), _at("1 2", families.related, 3, 6, 17, kind)],
        )
        for kind in ("weighted-fractional", "weighted-binary")
    },
    "construction:colours": Family(
        "thm:general-restricted-no-constant-tradeoff",
        "k colours of ℓ jobs on ℓ restricted machines; one job of each colour grows by L, or none does.",
        [
            _at("1 3/2", families.colours, 2, 4, 9),
            _at("1 3/2", families.colours, 2, 6, 20),
            _at("1 3/2", families.colours, 3, 6, 13),
        ],
    ),
    "construction:clairvoyant": Family(
        "thm:alps-interval-impossibility",
        "m² jobs of any size from 1 to m³ on m identical machines, against each scenario's own optimum.",
        [partial(study_clairvoyant, 2), partial(study_clairvoyant, 3)],
    ),
    "construction:selection": Family(
        "prop:two-solution-selection-separation",
        "Two solutions, which cost (1, M²) and (M, M) in two scenarios.",
        [_at("1 3/2", families.selection, 2), _at("1 3", families.selection, 5)],
    ),
}


def _lines(rows: list[Row]) -> Iterator[str]:
    for place, row in enumerate(rows):
        if not place or row.parameters != rows[place - 1].parameters:
            robust = "" if row.robust_optimum is None else f", robust optimum {row.robust_optimum}"
            counts = f"{row.schedules:,} schedules in {row.orbits:,} orbits"
            yield f"{row.parameters}: {counts}; predicted optimum {row.predicted_optimum}{robust}"
        fixed, mixed = (
            str(value) + ("" if bound is None else f" (paper: at least {bound})")
            for value, bound in zip((row.deterministic, row.randomized), row.claimed, strict=True)
        )
        within = "any consistency" if row.consistency is None else f"consistency {row.consistency}"
        yield f"  {within}: deterministic {fixed}, randomized {mixed}"


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return write_number(value) if isinstance(value, Fraction) else value


def heading(claim_id: str) -> Outcome:
    return Outcome(claim_id, "undecided", FAMILIES[claim_id].says, "construction", GROUP)


def check_family(claim_id: str) -> Outcome:
    family = FAMILIES[claim_id]
    studies = [point() for point in family.points]
    rows = [row for one in studies for row in one.rows]
    files = {name: text for one in studies for name, text in one.certificates.items()}
    wrong = [row for row in rows if row.contradicts_paper]
    points = dict.fromkeys(f"({row.parameters})" for row in rows)
    reason = f"Every schedule was enumerated at {', '.join(points)}."
    if wrong:
        reason = f"At {wrong[0].parameters}, the exact ratio is below the paper's bound."
    table = [{key: _plain(value) for key, value in asdict(row).items()} for row in rows]
    return replace(
        heading(claim_id),
        status="refuted" if wrong else "bounded",
        reason=reason,
        digest=digest_of(table),
        details={"Best robustness, exactly": tuple(_lines(rows))},
        data={"statement": family.label, "rows": table},
        queries=tuple(dict.fromkeys(query for one in studies for query in one.queries)),
        files=files,
    )
