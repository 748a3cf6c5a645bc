"""The rig file as a whole, with the checks that reach from one table to another."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from reduce.errors import suggest
from reduce.rig.base import Spec, as_list
from reduce.rig.channel import Channel, Measured
from reduce.rig.data import Data
from reduce.rig.fit import Fit
from reduce.rig.flow import Flow
from reduce.rig.geometry import Duct, Fitting, Name, Taps
from reduce.rig.instrument import Instrument, Standard
from reduce.rig.options import Average, Names, Plan, Regimes, Report

FORMAT = 1


class Fluid(Spec):
    name: str | None = None
    pressure: Measured | None = None
    density: Measured | None = None
    viscosity: Measured | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.name and not (self.density and self.viscosity):
            raise ValueError(
                'the fluid is not described. Give name = "water", or both density and viscosity.'
            )
        return self


class Pressure(Channel):
    between: tuple[Name, Name] | None = None
    tap: Name | None = None

    @model_validator(mode="after")
    def _check_taps(self) -> Self:
        if self.between and self.tap:
            raise ValueError("between and tap cannot go together. Give one of them.")
        if self.between and self.between[0] == self.between[1]:
            raise ValueError("between names one tap twice. Give two different taps.")
        if self.is_pattern and (self.tap or (self.between and "{tap}" not in self.between)):
            raise ValueError(
                'a column with "{tap}" stands for every tap. Remove tap or between, or write '
                'between = ["{tap}", "reference tap"].'
            )
        return self

    @property
    def is_pattern(self) -> bool:
        return any("{tap}" in str(column) for column in self.columns)


class Wall(Spec):
    """The temperature of a heated or cooled wall: its mean, and at the flow's inlet and outlet."""

    duct: str | None = None
    temperature: Measured | None = None
    inlet: Measured | None = None
    outlet: Measured | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.inlet) != bool(self.outlet) or not (self.temperature or self.inlet):
            raise ValueError("the wall is not described. Give temperature, or both inlet and outlet.")
        return self


def _by_result(written: Any) -> Any:
    """TOML reads an unquoted `cone.alpha = ...` as a table within a table."""
    if not isinstance(written, Mapping):
        return written
    flat: dict[str, Any] = {}
    for key, entry in written.items():
        nested = isinstance(entry, Mapping) and "." not in key
        flat |= {f"{key}.{name}": channel for name, channel in entry.items()} if nested else {key: entry}
    return flat


def _known(name: str | None, names: Iterable[str], what: str, place: str) -> None:
    if name is not None and name not in names:
        raise ValueError(f'{place} names the {what} "{name}", but there is none. {suggest(name, names)}')


class Rig(Spec):
    format: int = FORMAT
    title: str = ""
    gravity: Measured | None = None
    data: Data = Data.model_construct()
    fluid: Fluid
    duct: Annotated[tuple[Duct, ...], BeforeValidator(as_list), Field(min_length=1)]
    fitting: Annotated[tuple[Fitting, ...], BeforeValidator(as_list)] = ()
    taps: Taps = Taps.model_construct()
    instrument: Mapping[str, Instrument] = Field(default_factory=dict)
    standard: Mapping[str, Standard] = Field(default_factory=dict)
    pressure: Annotated[tuple[Pressure, ...], BeforeValidator(as_list)] = ()
    flow: Flow
    temperature: Measured | None = None
    wall: Wall | None = None
    given: Annotated[Mapping[str, Measured], BeforeValidator(_by_result)] = Field(default_factory=dict)
    compare: Names = ()
    regimes: Regimes = Regimes.model_construct()
    fit: Annotated[tuple[Fit, ...], BeforeValidator(as_list)] = ()
    average: Annotated[tuple[Average, ...], BeforeValidator(as_list)] = ()
    plan: Plan = Plan.model_construct()
    report: Report = Report.model_construct()

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        ducts = [duct.name for duct in self.duct]
        names = ducts + [fitting.name for fitting in self.fitting]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f'two ducts or fittings are named "{name}". Give each its own name.')
        _known(self.flow.duct, ducts, "duct", "[flow]")
        _known(self.wall.duct if self.wall else None, ducts, "duct", "[wall]")
        for name, instrument in self.instrument.items():
            _known(instrument.standard, self.standard, "standard", f"[instrument.{name}]")
        for result in self.given:
            subject, _, quantity = result.rpartition(".")
            _known(subject, names, "duct or fitting", "[given]")
            _known(quantity, self._can_be_given(subject), f"result of {subject}", "[given]")
            if sum(other.rpartition(".")[0] == subject for other in self.given) > 1:
                raise ValueError(
                    f'[given] has two results of "{subject}". Give one; the rest follow from it.'
                )
        return self

    def _can_be_given(self, subject: str) -> tuple[str, ...]:
        kind = next((fitting.kind for fitting in self.fitting if fitting.name == subject), "duct")
        special = {"diffuser": ("alpha",), "expansion": ("alpha", "Ke"), "contraction": ("Kc",)}
        return {"duct": ("f", "f_fanning"), "entrance": ("C",)}.get(kind) or ("K", *special.get(kind, ()))

    @model_validator(mode="after")
    def _check_chain(self) -> Self:
        ducts, entered = [duct.name for duct in self.duct], set()
        for fitting in self.fitting:
            place = f'the fitting "{fitting.name}"'
            for name in fitting.ducts:
                _known(name, ducts, "duct", place)
            if fitting.between and ducts.index(fitting.between[1]) != ducts.index(fitting.between[0]) + 1:
                raise ValueError(
                    f"{place} does not join a duct to the next one. List the ducts in the order of the flow, "
                    "and write between = [upstream, downstream]."
                )
            if fitting.ducts in entered:
                raise ValueError(f"{place} has the place of another. Describe the two as one fitting.")
            entered.add(fitting.ducts)
        return self

    @model_validator(mode="after")
    def _check_needs(self) -> Self:
        if not (self.pressure or self.given):
            raise ValueError("there are no pressure readings. Add a [[pressure]] table.")
        for duct in self.duct:
            if self.pressure and not duct.span:
                raise ValueError(
                    f'the duct "{duct.name}" has no span. Add span = ["start", "end"] along the rig.'
                )
        if self.fluid.name and not self.temperature and not (self.fluid.density and self.fluid.viscosity):
            raise ValueError(
                'the temperature is missing. Add [temperature] with a column, or value = "20 degC".'
            )
        if self.wall and not (self.fluid.name and self.temperature):
            raise ValueError(
                "[wall] needs properties at two temperatures. Add the fluid's name and [temperature]."
            )
        if len(self.duct) > 1 and self.wall and not self.wall.duct:
            raise ValueError('[wall] could belong to any duct. Add duct = "name".')
        return self

    def duct_named(self, name: str) -> Duct:
        return next(duct for duct in self.duct if duct.name == name)

    def fitting_before(self, duct: str) -> Fitting | None:
        return next((fitting for fitting in self.fitting if fitting.ducts[-1] == duct), None)

    def fitting_after(self, duct: str) -> Fitting | None:
        return next(
            (fitting for fitting in self.fitting if fitting.between and fitting.between[0] == duct), None
        )
