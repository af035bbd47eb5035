"""`interval`: every size lies anywhere between its lower and its upper size."""

from certificates.instance import Instance
from certificates.kinds.kind import Kind


class Interval(Kind):
    def describe(self, instance: Instance) -> str:
        return "any job may overrun"
