"""Ducts, fittings and taps."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from reduce.errors import ReduceError, suggest
from reduce.physics.sections import SHAPES
from reduce.rig.base import Spec
from reduce.rig.channel import Measured
from reduce.rig.instrument import Errors, Size, parse_size
from reduce.rig.quantity import validator

SIZES = tuple(dict.fromkeys(size for shape in SHAPES.values() for size in shape.sizes))

# kind: (the keys it needs, the keys it may have)
_FITTING_KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "diffuser": (("between",), ("angle",)),
    "expansion": (("between",), ("angle", "long_K")),
    "contraction": (("between",), ("angle", "long_K")),
    "insert": (("between", "throat"), ("throat_tap", "convergence", "divergence", "count", "spacing")),
    "entrance": (("into", "tap"), ()),
    "other": (("between",), ()),
}


def _filled(name: str) -> str:
    if not name.strip():
        raise ValueError("the name is empty. Give it one.")
    return name


Name = Annotated[
    str, BeforeValidator(lambda name: str(name) if type(name) is int else name), AfterValidator(_filled)
]


def _percentage(written: Any) -> Size:
    size = parse_size(written)
    if size.of != "reading":
        raise ReduceError(f'"{written}" is not a percentage', 'Write it like "10 %".')
    return size


class CrossSection(Spec):
    shape: str
    diameter: Measured | None = None
    outer: Measured | None = None
    inner: Measured | None = None
    width: Measured | None = None
    height: Measured | None = None
    gap: Measured | None = None

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if self.shape not in SHAPES:
            raise ValueError(f'shape = "{self.shape}" is not known. {suggest(self.shape, SHAPES)}')
        self.keys_for(f'shape = "{self.shape}"', SIZES, SHAPES[self.shape].sizes)
        return self


class Duct(CrossSection):
    name: Name
    span: tuple[Measured, Measured] | None = None
    roughness: Measured | None = None
    slope: Measured | None = None
    use_taps: tuple[Name, ...] | None = None
    friction_law: Literal["colebrook", "blasius", "laminar"] | None = None
    friction_law_uncertainty: Annotated[Size, validator(_percentage)] | None = None
    long_fRe: Measured | None = None


class Fitting(Spec):
    name: Name
    kind: Literal["diffuser", "expansion", "contraction", "insert", "entrance", "other"]
    between: tuple[Name, Name] | None = None
    kinetic_energy: Annotated[float, Field(ge=1, le=2.5)] = 1.0
    angle: Measured | None = None
    long_K: Measured | None = None
    throat: CrossSection | None = None
    throat_tap: Name | None = None
    convergence: Measured | None = None
    divergence: Measured | None = None
    count: Annotated[int, Field(ge=1)] | None = None
    spacing: Measured | None = None
    into: Name | None = None
    tap: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        among = tuple({key: None for needs, may in _FITTING_KEYS.values() for key in needs + may})
        self.keys_for(f'kind = "{self.kind}"', among, *_FITTING_KEYS[self.kind])
        if ((self.count or 1) > 1) != (self.spacing is not None):
            raise ValueError("a string of bodies needs both count and spacing, the plain duct between two.")
        return self

    @property
    def ducts(self) -> tuple[str, ...]:
        return self.between or (str(self.into),)

    @property
    def own_tap(self) -> str | None:
        """The tap that belongs to the fitting, and never to a line."""
        return self.tap or self.throat_tap


class Taps(Spec):
    at: Mapping[Name, Measured] = Field(default_factory=dict)
    file: str | None = None
    unit: str | None = None
    uncertainty: Errors = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.at and self.file:
            raise ValueError("at and file cannot go together. Give the positions in one place.")
        if self.unit and not self.file:
            raise ValueError('unit is for a file of positions. In `at`, write each with its own: "0.8 m".')
        if any(error.extent.of != "unit" for error in self.uncertainty):
            raise ValueError('the uncertainty of a position is a length. Write it like "0.5 mm".')
        return self
