"""Bounds on the sums and loads of the hard instances, which are made of ranges of equal jobs."""

from proofs.language import *

n, g, i, j, start, width = variables("n g i j start width", INT)
p, c, (S, f), J = variable("p", SIZES), variable("c", REAL), variables("S f", MAP), variable("J", SET)
_TERMS = cast(lambda j: f(j), NUMBERS)


def in_span(j: Term, start: Value, width: Value) -> Term:
    """j is one of the `width` indices from `start`."""
    return And(j >= start, j < cast(start) + width)


def span(start: Value, width: Value, size: Value = 1) -> Term:
    """The sizes that are `size` in a span of indices, and 0 elsewhere."""
    return cast(lambda j: If(in_span(j, start, width), size, 0), SIZES)


@lemma(
    [n, start, width, c],
    assume=[start >= 0, width >= 0, start + width <= n],
    show=Sum(n, span(start, width, c)) == c * width,
)
def span_total(proof: Proof) -> None:
    proof.induction(lambda k: Sum(k, span(start, width)) == Max(0, Min(k - start, width)), up_to=n)
    proof.termwise(Sum(n, span(start, width, c)) == c * Sum(n, span(start, width)))


_HELD = Every(n, lambda j: Implies(S(j) == i, And(in_span(j, start, width), p(j) <= c)))


@lemma(
    [n, p, S, i, start, width, c],
    assume=[_HELD, And(n >= 0, start >= 0, width >= 0, c >= 0)],
    show=load(n, p, S, i) <= c * width,
)
def load_in_span(proof: Proof) -> None:
    """Machine i holds only jobs of one span of indices, and none is larger than c."""
    end = If(n < start + width, start + width, n)
    proof.termwise(load(n, p, S, i) <= Sum(n, span(start, width, c)))
    proof.use(prefix_le_sum(end, span(start, width, c), n))
    proof.use(span_total(end, start, width, c))


def _skips(number: Term, g: Term) -> Term:
    return Or(number >= g, number <= g - 1)


@lemma([n, f, g], show=_skips(Sum(n, _TERMS), g))
def sum_is_whole(proof: Proof) -> None:
    """A sum of integers does not lie strictly between g − 1 and g."""
    steps = proof.induct(lambda k: ForAll(INT, lambda h: _skips(Sum(k, _TERMS), h)), up_to=n)
    with steps as k, proof.fix("h") as h:
        proof.have(_skips(Sum(k + 1, _TERMS), h), at=[h - f(k)])
    proof.have(_skips(Sum(n, _TERMS), g), at=[g])


@lemma([n, J, g], show=And(count(n, J) >= 0, _skips(count(n, J), g)))
def count_is_whole(proof: Proof) -> None:
    proof.termwise(count(n, J) >= 0)
    proof.use(sum_is_whole(n, lambda j: If(J(j), 1, 0), g))


_NUMBER = load(n, span(start, width), S, i)


@lemma([n, S, i, start, width], assume=[n >= 0], show=Or(_NUMBER == 0, _NUMBER == 1, _NUMBER >= 2))
def none_one_or_more(proof: Proof) -> None:
    """Machine i holds none of a span's jobs, or one, or at least two."""
    proof.induction(n)


@lemma([n, p, S, j], assume=[nonnegative(n, p), below(j, n)], show=p(j) <= load(n, p, S, S(j)))
def job_in_load(proof: Proof) -> None:
    proof.use(term_le_sum(n, lambda k: If(S(k) == S(j), p(k), 0), j))


@define(INT)
def first_together(together: Term) -> Term:
    """The schedule with so many jobs on machine 0, and each later job on a machine of its own."""
    return Lambda(INT, lambda j: If(j < together, 0, j - together + 1))


@lemma(
    [n, p, width, c, i],
    assume=[Every(n, lambda j: p(j) <= If(j < width, c, 1)), And(n >= 0, width >= 1, c >= 0, i >= 0)],
    show=load(n, p, first_together(width), i) <= If(i == 0, c * width, 1),
)
def load_together(proof: Proof) -> None:
    with proof.suppose(i == 0):
        proof.use(load_in_span(n, p, first_together(width), i, 0, width, c))
    with proof.suppose(i > 0):
        proof.use(load_in_span(n, p, first_together(width), i, i + width - 1, 1, 1))
