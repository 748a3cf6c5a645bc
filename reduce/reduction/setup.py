"""A rig bound to its inputs, and what any one set of those inputs means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reduce.arrays import Array
from reduce.physics.sections import Section
from reduce.reduction.assumed_friction import Law
from reduce.reduction.flow import FlowFunction
from reduce.reduction.fluid import Fluid, State
from reduce.reduction.layout import Geometry, Layout, geometry, heights
from reduce.reduction.probes import Probe
from reduce.reduction.signals import Signal, Signals
from reduce.rig.model import Rig
from reduce.uncertainty.propagation import Values

Named = dict[str, Array]


@dataclass(frozen=True)
class Stream:
    """The flow through one section."""

    section: Section
    V: Array
    q: Array
    Re: Array


@dataclass(frozen=True)
class Scene:
    """What one set of inputs means, before any line is read."""

    x: Values
    state: State
    shape: Geometry
    flow: Array
    streams: Mapping[str, Stream]
    readings: Sequence[Array]
    signals: Signals

    def stated(self, key: str) -> Array | None:
        """The value of a key that the rig file may leave out."""
        return self.signals[key](self.x) if key in self.signals else None

    def read(self, probe: Probe) -> tuple[Array, Array]:
        return probe.read(self.readings, self.shape.positions)

    def extend(self, probe: Probe, gradient: Array, to: Array) -> Array:
        """The pressure at `to` on the line through the probe's point."""
        x, pressure = self.read(probe)
        return pressure + gradient * (to - x)


@dataclass(frozen=True)
class Held:
    """The discrete choices."""

    slopes: Mapping[str, Probe] = field(default_factory=dict)
    laws: Mapping[str, Law] = field(default_factory=dict)
    fittings: Mapping[str, Mapping[str, Probe]] = field(default_factory=dict)
    # Of each annulus: 1 where Singh's regions apply, else NaN.
    turbulent: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Setup:
    rig: Rig
    signals: Signals
    readings: Sequence[Signal]
    layout: Layout
    fluid: Fluid
    flow: FlowFunction
    usable: Array  # 1 at the points that can be reduced, else NaN
    narrower: Mapping[str, str]  # each fitting's narrower duct
    held: Held = field(default_factory=Held)

    def scene(self, x: Values) -> Scene:
        state, shape = self.fluid.state(x), geometry(self.rig, self.signals, self.layout.taps, x)
        flow = self.flow(x, state, shape.sections) * self.usable
        streams = {}
        for name, section in shape.sections.items():
            V = flow / section.area
            Re = state.density * V * section.hydraulic_diameter / state.viscosity
            streams[name] = Stream(section, V, state.density * V**2 / 2, Re)
        return Scene(x, state, shape, flow, streams, self._piezometric(state, shape, x), self.signals)

    def _piezometric(self, state: State, shape: Geometry, x: Values) -> list[Array]:
        """Tubes full of the working fluid take gravity out by themselves. A sensor at its tap does not."""
        readings = [state.pressure_of(signal, x, gaps=False) for signal in self.readings]
        if not readings or not any(duct.slope for duct in self.rig.duct):
            return readings
        height = dict(zip(self.layout.taps, heights(self.rig, self.signals, shape, x), strict=True))
        for index, signal in enumerate(self.readings):
            plus, minus = signal.slot.ends or ("", None)
            static = sum(part.present for part in signal.parts if part.static)
            lift = state.density * state.gravity * (height[plus] - (height[minus] if minus else 0.0))
            readings[index] = readings[index] + static * lift
        return readings
