"""A signal: one slot of the rig as a function of the inputs, in SI."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array
from reduce.reduction.slots import Slot
from reduce.uncertainty.propagation import Values

Function = Callable[[Values], Array]


@dataclass(frozen=True)
class Part:
    """A channel at the points where one instrument read it. `function` is finite even where it did not."""

    function: Function
    kind: str
    present: Array
    instrument: str
    sensors: tuple[str, ...]  # the inputs that hold its readings
    zeros: tuple[str, ...]  # and those that hold its zero
    static: bool  # it reads static pressure, so the heights of its taps count


@dataclass(frozen=True)
class Signal:
    slot: Slot
    parts: tuple[Part, ...]
    present: Array
    gaps: Array | None  # NaN where there is no reading and 0 elsewhere; None where nothing is missing

    @property
    def kind(self) -> str:
        return self.parts[0].kind

    def gather(self, value_of: Callable[[Part], Array], gaps: bool = True) -> Array:
        total = value_of(self.parts[0])
        for part in self.parts[1:]:
            total = np.where(part.present, value_of(part), total)
        return total + self.gaps if gaps and self.gaps is not None else total

    def __call__(self, x: Values) -> Array:
        return self.gather(lambda part: part.function(x))


Signals = Mapping[str, Signal]
