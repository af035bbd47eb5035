"""`scenarios`: the sizes are one of the listed columns."""

from typing import Any

from certificates.columns import SIZES, write_sizes
from certificates.errors import Malformed
from certificates.instance import Instance
from certificates.kinds.kind import Kind
from certificates.limits import Limits
from certificates.shapes import expect, list_of
from certificates.words import plural


class Scenarios(Kind):
    keys = {"scenarios": list_of(SIZES)}

    def columns(self, uncertainty: dict[str, Any], at: str) -> dict[str, Any]:
        listed = expect(uncertainty["scenarios"], list, "a list", f"{at}/scenarios")
        if not listed:
            raise Malformed("the list of scenarios is empty", f"{at}/scenarios")
        return {f"{at}/scenarios/{number}": column for number, column in enumerate(listed)}

    def read(self, instance: Instance, uncertainty: dict[str, Any], at: str, limits: Limits) -> Instance:
        return instance  # its only key was read with the other columns

    def write(self, instance: Instance) -> dict[str, Any]:
        written = [write_sizes(rows, instance.unit, instance.unrelated) for rows in instance.scenarios]
        return {"scenarios": written}

    def describe(self, instance: Instance) -> str:
        return plural(len(instance.scenarios), "listed scenario")

    def excludes_prediction(self, instance: Instance) -> bool:
        return instance.predicted not in instance.scenarios

    def fixes_every_size(self, instance: Instance) -> bool:
        return False  # the lower and upper sizes play no part
