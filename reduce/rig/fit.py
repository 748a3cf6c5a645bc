"""A `[[fit]]` table: which form to refit to which result, and over which points."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from reduce.correlations.catalogue import correlation
from reduce.correlations.expression import parse_expression
from reduce.errors import ReduceError
from reduce.rig.base import Spec

_End = Annotated[float, Field(allow_inf_nan=True)]
_Column = str | int


def _listed(written: Any) -> Any:
    return [written] if isinstance(written, str | int | float) else written


def _held(written: Any) -> Any:
    """A bare name holds a coefficient at its published or starting value."""
    return dict.fromkeys(_listed(written)) if isinstance(written, str | list | tuple) else written


class Fit(Spec):
    y: _Column
    correlation: str | None = None
    model: str | None = None
    name: str = ""
    variables: dict[str, _Column] = Field(default_factory=dict)
    start: dict[str, float] = Field(default_factory=dict)
    hold: Annotated[dict[str, float | None], BeforeValidator(_held)] = Field(default_factory=dict)
    bounds: dict[str, tuple[_End, _End]] = Field(default_factory=dict)
    regime: Literal["laminar", "transitional", "turbulent", "all"] | None = None
    range: dict[str, tuple[_End, _End]] = Field(default_factory=dict)
    where: dict[str, Annotated[tuple[str | float, ...], BeforeValidator(_listed)]] = Field(
        default_factory=dict
    )
    group: Annotated[tuple[_Column, ...], BeforeValidator(_listed)] = ()
    log: bool | None = None
    kinetic_energy: Annotated[float, Field(ge=1, le=3)] | None = None
    within: Annotated[float, Field(gt=0)] = 5.0  # per cent
    versus: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.correlation is None) == (self.model is None):
            raise ValueError("give either a correlation or a model. `reduce correlations` lists the names.")
        try:
            if self.correlation is not None:
                correlation(self.correlation)
            for text in filter(None, (self.model, *self.versus)):
                parse_expression(text)
        except ReduceError as error:
            raise ValueError(str(error)) from None
        for name, (low, high) in (*self.bounds.items(), *self.range.items()):
            if not low < high:
                raise ValueError(f"the limits of {name} must rise, but are {low:g} and {high:g}.")
        return self
