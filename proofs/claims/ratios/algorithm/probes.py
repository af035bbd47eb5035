"""Instances of a cell on which the plain function must agree with the traced one.

A function can tell a traced size from a plain one, say by its type, and then round it. That shows at scales
far from 1, or near a face of the cell.
"""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction

from proofs.claims.ratios.algorithm.tracing import Form, HalfSpace

FAR = 10**24  # past a float's precision
MOST_FACES = 4


def _near(face: HalfSpace, faces: Sequence[HalfSpace], inner: Form) -> Form:
    """Go straight towards the face, and stop just before it or another."""
    rates = ((one, one.at(face.form)) for one in faces)
    step = min(Fraction(one.at(inner), rate) for one, rate in rates if rate > 0) * (FAR - 1) / FAR
    return tuple(x * step.denominator - step.numerator * a for x, a in zip(inner, face.form, strict=True))


def probes(inner: Form, sample: Form, faces: Sequence[HalfSpace]) -> Iterator[Form]:
    """Some of them may lie outside the cell."""
    yield inner
    for point in dict.fromkeys((inner, sample)):
        yield *point[:-1], point[-1] * FAR * (max(point) + 1)
        yield *(x * FAR * point[-1] for x in point[:-1]), point[-1]
    for face in random.Random(repr(sample)).sample(faces, min(len(faces), MOST_FACES)):
        yield _near(face, faces, inner)
