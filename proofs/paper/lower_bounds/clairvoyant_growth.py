"""The randomized clairvoyant bound grows as log m / log log m: a statement in whole logarithms alone."""

from proofs.kernel import INT, And, Theorem, variable
from proofs.language import power
from proofs.language.checking.statement import Proof, Statement, Variant
from proofs.language.tactics.automatic import by_definition
from proofs.language.tactics.instances import compute
from proofs.language.tactics.shorthand import real
from proofs.language.tactics.steps import both, ground
from proofs.library.mathematics.balls_in_bins import t
from proofs.library.mathematics.powers import is_logarithm, larger_exponent, powers_of_two
from proofs.library.scheduling.machines import m
from proofs.paper.lower_bounds.clairvoyant import LOGARITHMS, MANY, a, b

c = variable("c", INT)


def _prove(proof: Proof) -> Theorem:
    given = proof.given()
    long = ground(And(real(b) >= 3, real(2 * b) <= a), powers_of_two(a), powers_of_two(b), given[:3])
    doubling = list(by_definition(power(2, c + 2)))
    near = ground(real(b) <= c + 1, larger_exponent(2, c + 2, b), doubling, given[2], given[4])
    proof.note("⌊log₂ 2a⌋ is at most c + 1", near)
    quotient = ground(real(a) < t * (2 * b) + 2 * b, given[3])
    some = ground(real(t) >= 1, compute(real(t) > 0, long, quotient))
    sharp = compute(real(a) < 2 * (t + 1) * (c + 1), near, quotient, some)
    proof.note("so t + 1 exceeds a/(2(c + 1))", sharp)
    return both(compute(And(real(c) >= 2, real(a) <= 36 * c * (t / 6)), sharp, some, near, long), sharp)


GROWTH = Statement(
    id="clairvoyant-growth",
    kind="lemma",
    says="The randomized factor t/6 of the clairvoyant bound is at least a/(36c), for a = ⌊log₂ m⌋ and "
    "c = ⌊log₂ a⌋, and more sharply above a/(12(c + 1)) − 1/6. So it is Ω(log m / log log m).",
    hypotheses={"m": MANY, **LOGARITHMS, "c = ⌊log₂ a⌋": is_logarithm(c, a)},
    conclusion=And(And(real(c) >= 2, real(a) <= 36 * c * (t / 6)), real(a) < 2 * (t + 1) * (c + 1)),
    proof=_prove,
    example={m: 64, a: 6, b: 3, c: 2, t: 1},
    variants=(
        Variant(
            "the sharper bound with a + 1 for a",
            real(a) + 1 < 2 * (t + 1) * (c + 1),
            counterexample={m: 2**15, a: 15, b: 4, c: 3},
        ),
    ),
)

STATEMENTS = (GROWTH,)
