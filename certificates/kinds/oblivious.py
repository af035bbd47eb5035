"""`oblivious`: as `cardinality`, for every budget from 1 to the number of jobs at once."""

from typing import Any

from certificates.errors import Malformed
from certificates.instance import Instance
from certificates.kinds.kind import Kind
from certificates.limits import Limits


class Oblivious(Kind):
    every_budget = True

    def read(self, instance: Instance, uncertainty: dict[str, Any], at: str, limits: Limits) -> Instance:
        if instance.machine_model != "identical":
            reason = f"an oblivious budget is for identical machines, and these are {instance.machine_model}"
            raise Malformed(reason, f"{at}/kind")
        return instance

    def describe(self, instance: Instance) -> str:
        return "any number overrun, each number judged on its own"
