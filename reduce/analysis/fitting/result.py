"""A finished refit. Its JSON is what the report is drawn from, and what is saved for later runs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from reduce.flags import Flag

FORMAT = 1


@dataclass(frozen=True)
class Coefficient:
    """`u` is a standard uncertainty, and `low` to `high` the 95 % interval: all None if undetermined."""

    value: float | None
    u: float | None = None
    low: float | None = None
    high: float | None = None
    dof: float | None = None  # None where infinite
    published: float | None = None
    held: bool = False


@dataclass(frozen=True)
class Refit:
    name: str
    parameters: Mapping[str, Coefficient]
    flags: Sequence[Flag]
    details: Mapping[str, Any]  # the other keys of `to_dict`

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "kind": "refit",
            "name": self.name,
            "parameters": {name: asdict(each) for name, each in self.parameters.items()},
            "flags": [flag.to_dict() for flag in self.flags],
            **self.details,
        }
