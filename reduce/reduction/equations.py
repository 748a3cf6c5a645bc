"""The reduction, written once: from the inputs to every result.

It is a pure function, batched over points and trials. The nominal values, Moffat's sensitivities and
Monte Carlo are all calls of it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reduce.arrays import Array
from reduce.physics import annulus, convection, friction, losses
from reduce.physics.sections import Section
from reduce.reduction.assumed_friction import Law
from reduce.reduction.flow import FlowFunction
from reduce.reduction.fluid import Fluid, State
from reduce.reduction.layout import Geometry, Layout, geometry, heights
from reduce.reduction.probes import Probe
from reduce.reduction.signals import Signal, Signals
from reduce.rig.geometry import Duct, Fitting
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
    turbulent: Mapping[str, Array] = field(
        default_factory=dict
    )  # of annuli: 1 where Singh's regions apply, else NaN


@dataclass(frozen=True)
class Equations:
    rig: Rig
    signals: Signals
    readings: Sequence[Signal]
    layout: Layout
    fluid: Fluid
    flow: FlowFunction
    usable: Array  # 1 at the points that can be reduced, else NaN
    narrower: Mapping[str, str]  # each fitting's narrower duct
    held: Held = field(default_factory=Held)

    def __call__(self, x: Values) -> Named:
        scene = self.scene(x)
        state, gradients = scene.state, self.gradients(scene)
        results = {}
        for duct in self.rig.duct:
            results[duct.name] = self._duct(duct, scene, gradients.get(duct.name))
        for fitting in self.rig.fitting:
            reduce_one = self._entrance if fitting.kind == "entrance" else self._between
            results[fitting.name] = reduce_one(fitting, scene, gradients)
        for duct in self.rig.duct:
            self._constriction(duct, scene, results)
        named = {
            f"{subject}.{name}": value for subject, own in results.items() for name, value in own.items()
        }
        named |= {"flow.Q": scene.flow, "flow.mass_rate": scene.flow * state.density}
        named |= {"fluid.temperature": state.temperature} if self.rig.temperature else {}
        return named | {"fluid.density": state.density, "fluid.viscosity": state.viscosity}

    def scene(self, x: Values) -> Scene:
        state, shape = self.fluid.state(x), geometry(self.rig, self.signals, self.layout.taps, x)
        flow = self.flow(x, state, shape.sections) * self.usable
        streams = {}
        for name, section in shape.sections.items():
            V = flow / section.area
            Re = state.density * V * section.hydraulic_diameter / state.viscosity
            streams[name] = Stream(section, V, state.density * V**2 / 2, Re)
        return Scene(x, state, shape, flow, streams, self._piezometric(state, shape, x))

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

    def _stated(self, key: str, scene: Scene) -> Array | None:
        return self.signals[key](scene.x) if key in self.signals else None

    def _roughness(self, duct: Duct, scene: Scene) -> Array:
        roughness = self._stated(f"duct.{duct.name}.roughness", scene)
        return (
            np.zeros(1)
            if roughness is None
            else roughness / scene.streams[duct.name].section.hydraulic_diameter
        )

    def gradients(self, scene: Scene) -> Named:
        """Each line's gradient: measured, or from a friction law where it cannot be."""
        gradients = {}
        for name, probe in self.held.slopes.items():
            run, rise = scene.read(probe)
            gradients[name] = rise / run
            if name in self.held.laws:
                stream, roughness = scene.streams[name], self._roughness(self.rig.duct_named(name), scene)
                f = self.held.laws[name](scene.x, stream.Re, stream.section, roughness)
                assumed = -f * stream.q / stream.section.hydraulic_diameter
                gradients[name] = np.where(probe.valid, gradients[name], assumed)
        return gradients

    def _duct(self, duct: Duct, scene: Scene, gradient: Array | None) -> Named:
        stream, section = scene.streams[duct.name], scene.shape.sections[duct.name]
        diameter, own = section.hydraulic_diameter, {"Re": stream.Re}
        if gradient is not None:
            valid = self.held.slopes[duct.name].valid
            gradient = np.where(valid, gradient, np.nan) if valid.any() else None
        for name, darcy_per_unit in (("f", 1), ("f_fanning", 4)):
            if (given := self._stated(f"given.{duct.name}.{name}", scene)) is not None:
                gradient = -darcy_per_unit * given * stream.q / diameter
        if gradient is not None:
            f = friction.darcy(gradient, diameter, stream.q)
            own |= {"f": f, "f_fanning": f / 4, "gradient": gradient}
        own |= {
            "V": stream.V,
            "Dh": diameter,
            "relative_roughness": self._roughness(duct, scene),
            **section.ratios,
        }
        if duct.shape == "annulus":
            own |= self._annulus(duct, scene, own)
        if self.rig.wall and self.rig.wall.duct in (None, duct.name):
            own |= self._heat(scene, stream)
        return own

    def _annulus(self, duct: Duct, scene: Scene, own: Named) -> Named:
        more, members = {}, self.layout.members[duct.name]
        if len(members) > 1:
            more["lam"] = (
                own["k"]
                * (scene.shape.positions[members[-1]] - scene.shape.positions[members[0]])
                / own["Dh"]
            )
        if duct.name in self.held.turbulent and "f" in own:
            for name, region in annulus.regions(own["k"] * self.held.turbulent[duct.name]).items():
                more[f"Re_{name}"] = own["Re"] * region.diameter * region.velocity
                more[f"f_{name}"] = own["f"] * region.diameter / region.velocity**2
        return more

    def wall_temperature(self, x: Values) -> Array:
        if "wall.temperature" in self.signals:
            return self.signals["wall.temperature"](x)
        return (self.signals["wall.inlet"](x) + self.signals["wall.outlet"](x)) / 2

    def _heat(self, scene: Scene, stream: Stream) -> Named:
        state, wall, bulk = scene.state, self.wall_temperature(scene.x), self.fluid.table()
        Gr = convection.grashof(
            state.gravity,
            bulk.expansion(state.temperature),
            wall - state.temperature,
            stream.section.hydraulic_diameter,
            state.viscosity / state.density,
        )
        at_wall = self.fluid.table("wall", wall).at("viscosity", wall, state.pressure)
        own = {"Pr": bulk.at("prandtl", state.temperature, state.pressure), "Gr": Gr, "Ri": Gr / stream.Re**2}
        own["viscosity_ratio"] = bulk.at("viscosity", state.temperature, state.pressure) / at_wall
        if "wall.inlet" in self.signals:
            ends = self.signals["wall.inlet"](scene.x), self.signals["wall.outlet"](scene.x)
            own["tau"] = convection.wall_uniformity(*ends, heated=wall > state.temperature)
        return own

    def _entrance(self, fitting: Fitting, scene: Scene, gradients: Named) -> Named:
        (duct,), probes = fitting.ducts, self.held.fittings.get(fitting.name, {})
        stream = scene.streams[duct]

        def excess(name: str) -> tuple[Array, Array]:
            x, pressure = scene.read(probes[name])
            return x, pressure - scene.extend(probes["line"], gradients[duct], x)

        given = self._stated(f"given.{fitting.name}.C", scene)
        own = {"C": given} if given is not None else {"C": excess("tap")[1] / stream.q} if probes else {}
        if "far" in probes:
            end = losses.development_end(excess("tap")[1], *excess("near"), *excess("far"))
            own["entrance_length"] = (end - scene.shape.spans[duct][0]) / stream.section.hydraulic_diameter
        if duct in self.held.turbulent and "C" in own:
            regions = annulus.regions(stream.section.ratios["k"] * self.held.turbulent[duct])
            own |= {f"C_{name}": own["C"] / region.velocity**2 for name, region in regions.items()}
        return own | {"Re": stream.Re, "V": stream.V, **stream.section.ratios}

    def _drop(self, fitting: Fitting, scene: Scene, gradients: Named, q: Array) -> Array | None:
        """p₁ − p₂ across one body, between the lines extended to the fitting."""
        first, second = fitting.ducts
        for name, kappa in {
            "K": fitting.kinetic_energy,
            "alpha": losses.CERMAK_KAPPA,
            "Kc": 1.0,
            "Ke": 1.0,
        }.items():
            if (given := self._stated(f"given.{fitting.name}.{name}", scene)) is not None:
                return given * q - kappa * (scene.streams[first].q - scene.streams[second].q)
        if fitting.name not in self.held.fittings:
            return None
        probes, spans = self.held.fittings[fitting.name], scene.shape.spans
        drop = scene.extend(probes["before"], gradients[first], spans[first][1])
        drop = drop - scene.extend(probes["after"], gradients[second], spans[second][0])
        spacing, count = self._stated(f"fitting.{fitting.name}.spacing", scene), fitting.count or 1
        return drop if spacing is None else (drop + (count - 1) * spacing * gradients[first]) / count

    def basis(self, fitting: Fitting) -> str:
        """The section whose velocity the fitting's coefficients are based on."""
        return fitting.name if fitting.throat else self.narrower[fitting.name]

    def _between(self, fitting: Fitting, scene: Scene, gradients: Named) -> Named:
        before, after = (scene.streams[duct] for duct in fitting.ducts)
        basis, kappa, own = scene.streams[self.basis(fitting)], fitting.kinetic_energy, {}
        drop = self._drop(fitting, scene, gradients, basis.q)
        if drop is not None:
            round_pipe = self.rig.duct_named(fitting.ducts[0]).shape == "circle"
            if fitting.kind == "diffuser" or (fitting.kind == "expansion" and round_pipe):
                own["alpha"] = losses.loss_coefficient(drop, before.q, after.q, basis.q, losses.CERMAK_KAPPA)
                own["percent_loss"] = losses.gibson_percentage(drop, before.q, after.q)
            own["K"] = losses.loss_coefficient(drop, before.q, after.q, basis.q, kappa)
            own |= {"pressure_coefficient": drop / basis.q, "drop": drop}
            if letter := {"contraction": "c", "expansion": "e"}.get(fitting.kind):
                own[f"K{letter}"] = losses.loss_coefficient(drop, before.q, after.q, basis.q)
                if (long := self._stated(f"fitting.{fitting.name}.long_K", scene)) is not None:
                    own[f"C{letter}"] = own[f"K{letter}"] / long
            if fitting.throat_tap and fitting.name in self.held.fittings:
                probes, first = self.held.fittings[fitting.name], fitting.ducts[0]
                inlet = scene.extend(probes["line"], gradients[first], scene.shape.spans[first][1])
                own["K1"] = losses.loss_coefficient(
                    inlet - scene.read(probes["tap"])[1], before.q, basis.q, basis.q, kappa
                )
                own["K2"] = own["K"] - own["K1"]
        d1, d2 = before.section.hydraulic_diameter, after.section.hydraulic_diameter
        wide = np.maximum(before.section.area, after.section.area)
        own |= {
            "Re": before.Re if fitting.throat else basis.Re,
            "V": basis.V,
            "sigma": basis.section.area / wide,
        }
        return own | {"d_ratio": d2 / d1, "d1": d1} | self._angles(fitting, scene)

    def _angles(self, fitting: Fitting, scene: Scene) -> Named:
        keys = {"angle": "angle", "a1": "convergence", "a2": "divergence"}
        stated = {name: self._stated(f"fitting.{fitting.name}.{key}", scene) for name, key in keys.items()}
        angles = {name: np.degrees(angle) for name, angle in stated.items() if angle is not None}
        if "angle" not in angles and fitting.kind in ("expansion", "contraction"):
            angles["angle"] = np.full(1, 180.0)
        if (
            "angle" not in angles
            and fitting.kind == "diffuser"
            and set(fitting.ducts) <= set(scene.shape.spans)
        ):
            first, second = fitting.ducts
            length = scene.shape.spans[second][0] - scene.shape.spans[first][1]
            angles["angle"] = losses.cone_angle(
                *(scene.shape.sections[duct].gap for duct in fitting.ducts), length
            )
        return angles

    def _constriction(self, duct: Duct, scene: Scene, results: dict[str, Named]) -> None:
        """A duct between a contraction and an expansion shares its B with both."""
        own, long = results[duct.name], self._stated(f"duct.{duct.name}.long_fRe", scene)
        if long is not None and "f" in own:
            own["Cf"] = own["f"] * own["Re"] / long
        before, after = self.rig.fitting_before(duct.name), self.rig.fitting_after(duct.name)
        if before and after and duct.span and (before.kind, after.kind) == ("contraction", "expansion"):
            (start, end), own["sigma"] = scene.shape.spans[duct.name], results[before.name]["sigma"]
            B = losses.constriction_number(own["Re"], own["Dh"], end - start, own["sigma"])
            own["B"] = results[before.name]["B"] = results[after.name]["B"] = B
