"""The normal forms of sums, products and limits, which complete a context."""

from contextlib import suppress

from proofs.claims.balls import Undefined, Unknown
from proofs.claims.inequalities.algebra import Algebra
from proofs.claims.inequalities.factors import inverse, is_zero
from proofs.claims.inequalities.limits import limit
from proofs.claims.inequalities.polynomials import Poly, fresh, lift, subterms
from proofs.claims.inequalities.relations import sign
from proofs.claims.inequalities.sums import closed_form
from verifier.formulas.terms import Node, add, call, mul, opened


def corner(base: Node) -> Poly:
    """The term whose sign chooses between the cases of a `max` or an `if`."""
    return lift(base.args[0]) - (base.args[1] if base.op == "max" else 0)


class Context(Algebra):
    def binder(self, term: Node) -> Poly:
        if term.op == "limit":
            return limit(self, term)

        def solved(known: Context) -> Poly:
            if two := known.halves(term):
                return known.of(add(*two) if term.op == "sum" else mul(*two))
            return closed_form(known, term.op, *known.body_of(term))

        # Where there is no term, a closed form may be undefined, or wrong once 1/n has cancelled against n.
        count, empty = self.of(term.args[2]) - self.of(term.args[1]) + 1, lift(int(term.op == "prod"))
        if self.relation(count) == ">=":
            with suppress(Undefined):
                if self.defines((found := solved(self)).node) and self._vanishes_with(found - empty, count):
                    return found
        return self.branch(count, solved, lambda _: empty)

    def _vanishes_with(self, p: Poly, count: Poly) -> bool:
        there = self.assume(sign(count, "=="))
        for x in count.variables:
            if (line := count.line(x)) and line[0].rational in (1, -1):
                return is_zero(there.put(p, {x: -line[1] * line[0]}))
        return there.shows(sign(p, "=="))

    def body_of(self, term: Node) -> tuple[Poly, Node, Poly, Poly]:
        """The body of a sum or product in a new index, that index, and the ends."""
        index, first, last = fresh("integer", "i", term, *self.facts), *map(self.of, term.args[1:])
        inside = self.within(index, first, last)
        if inside.narrowed is None:
            return lift(int(term.op == "prod")), index, first, last
        try:
            return inside.of(opened(term.args[0], index)), index, first, last
        except Undefined as why:  # the sum may be empty
            raise Unknown(str(why)) from None

    def _turning(self, term: Node) -> list[Poly]:
        """The indices after which the body changes from one case to another."""
        body, index, _, _ = self.body_of(term)
        lines = (corner(part).line(index) for part in subterms(body.node, "if", "max", needed=True))
        return [self.floor(-line[1] * inverse(line[0])) for line in lines if line and line[0].rational]

    def halves(self, term: Node) -> list[Node]:
        """A sum or product up to and after the place where its body turns, if there is just one."""
        body, first, last = term.args
        for cut in self._turning(term):
            if self.knows(cut + 1 - self.of(first), ">=") and self.knows(self.of(last) - cut, ">="):
                two = [call(term.op, body, first, cut.node), call(term.op, body, (cut + 1).node, last)]
                if not any(map(self._turning, two)):
                    return two
        return []
