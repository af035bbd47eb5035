"""What the reader, the writer, the schemas and the reports ask of a kind of uncertainty."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

from certificates.instance import Instance
from certificates.limits import Limits
from certificates.shapes import Shape


class Kind(ABC):
    """A new kind needs `keys` and `describe`, and overrides whatever else differs from the defaults."""

    # The keys of "uncertainty" beside "kind", all required. Their shapes read them and make the schema.
    keys: ClassVar[Mapping[str, Shape]] = {}
    # The keys of a dual that bounds one machine's worst-case load, or none if the checker computes that load.
    # A key that `Dual` has no field for is read into `Dual.more`.
    dual: ClassVar[Mapping[str, Shape]] = {}
    # Whether the kind is a family of sets, one for each budget, with `evidence.budgets` for its evidence.
    every_budget: ClassVar[bool] = False
    # Whether the key "budget" counts jobs, and so is a whole number.
    whole_budget: ClassVar[bool] = False
    # Whether `jobs.weight` is required and counts.
    weighted: ClassVar[bool] = False

    def columns(self, uncertainty: dict[str, Any], at: str) -> dict[str, Any]:
        """Further columns of sizes, by place. They share the instance's unit, as `Instance.scenarios`."""
        return {}

    def read(self, instance: Instance, uncertainty: dict[str, Any], at: str, limits: Limits) -> Instance:
        """The instance with this kind's keys in it. Override this to refuse what their shapes let through."""
        found = {key: shape.read(uncertainty[key], f"{at}/{key}", limits) for key, shape in self.keys.items()}
        return replace(instance, parameters=found)

    def write(self, instance: Instance) -> dict[str, Any]:
        """The JSON under this kind's keys."""
        return {key: shape.write(instance.parameters[key]) for key, shape in self.keys.items()}

    def weights(self, instance: Instance) -> tuple[list[int], int]:
        """The weights that count against a budget, and their unit."""
        if self.weighted and instance.weight is not None:
            return instance.weight, instance.weight_unit
        return [1] * instance.job_count, 1

    @abstractmethod
    def describe(self, instance: Instance) -> str:
        """The uncertainty in a few words, to follow "7 jobs on 2 identical machines; "."""

    def excludes_prediction(self, instance: Instance) -> bool:
        """True only if the prediction is certain to lie outside the set."""
        return False

    def fixes_every_size(self, instance: Instance) -> bool:
        """True only if the set holds the lower sizes alone, because no upper size is above them."""
        return instance.lower == instance.upper
