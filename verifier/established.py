"""What a checker established, for the certificates that are not about one instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Established:
    """`lines` say it in words, the main sentence first. `claims` and `engines` are JSON, for `--json`.

    `--explain` adds the `details`.
    """

    kind: str
    claims: Mapping[str, Any]
    lines: tuple[str, ...]
    engines: Mapping[str, Any]
    details: tuple[str, ...] = field(default=(), kw_only=True)
