"""A duct's results, from its line."""

import numpy as np

from reduce.arrays import Array
from reduce.physics import annulus, convection, friction
from reduce.reduction.setup import Named, Scene, Setup, Stream
from reduce.rig.geometry import Duct
from reduce.uncertainty.propagation import Values


def _roughness(duct: Duct, scene: Scene) -> Array:
    roughness = scene.stated(f"duct.{duct.name}.roughness")
    return (
        np.zeros(1) if roughness is None else roughness / scene.streams[duct.name].section.hydraulic_diameter
    )


def gradients_of(setup: Setup, scene: Scene) -> Named:
    """Each line's gradient: measured, or from a friction law where it cannot be."""
    gradients = {}
    for name, probe in setup.held.slopes.items():
        run, rise = scene.read(probe)
        gradients[name] = rise / run
        if name in setup.held.laws:
            stream, roughness = scene.streams[name], _roughness(setup.rig.duct_named(name), scene)
            f = setup.held.laws[name](scene.x, stream.Re, stream.section, roughness)
            assumed = -f * stream.q / stream.section.hydraulic_diameter
            gradients[name] = np.where(probe.valid, gradients[name], assumed)
    return gradients


def duct_results(setup: Setup, duct: Duct, scene: Scene, gradient: Array | None) -> Named:
    stream, section = scene.streams[duct.name], scene.shape.sections[duct.name]
    diameter, own = section.hydraulic_diameter, {"Re": stream.Re}
    if gradient is not None:
        valid = setup.held.slopes[duct.name].valid
        gradient = np.where(valid, gradient, np.nan) if valid.any() else None
    for name, darcy_per_unit in (("f", 1), ("f_fanning", 4)):
        if (given := scene.stated(f"given.{duct.name}.{name}")) is not None:
            gradient = -darcy_per_unit * given * stream.q / diameter
    if gradient is not None:
        f = friction.darcy(gradient, diameter, stream.q)
        own |= {"f": f, "f_fanning": f / 4, "gradient": gradient}
    own |= {
        "V": stream.V,
        "Dh": diameter,
        "relative_roughness": _roughness(duct, scene),
        **section.ratios,
    }
    if duct.shape == "annulus":
        own |= _annulus(setup, duct, scene, own)
    if setup.rig.wall and setup.rig.wall.duct in (None, duct.name):
        own |= _heat(setup, scene, stream)
    return own


def _annulus(setup: Setup, duct: Duct, scene: Scene, own: Named) -> Named:
    more, members = {}, setup.layout.members[duct.name]
    if len(members) > 1:
        more["lam"] = (
            own["k"] * (scene.shape.positions[members[-1]] - scene.shape.positions[members[0]]) / own["Dh"]
        )
    if duct.name in setup.held.turbulent and "f" in own:
        for name, region in annulus.regions(own["k"] * setup.held.turbulent[duct.name]).items():
            more[f"Re_{name}"] = own["Re"] * region.diameter * region.velocity
            more[f"f_{name}"] = own["f"] * region.diameter / region.velocity**2
    return more


def wall_temperature(setup: Setup, x: Values) -> Array:
    if "wall.temperature" in setup.signals:
        return setup.signals["wall.temperature"](x)
    return (setup.signals["wall.inlet"](x) + setup.signals["wall.outlet"](x)) / 2


def _heat(setup: Setup, scene: Scene, stream: Stream) -> Named:
    state, wall, bulk = scene.state, wall_temperature(setup, scene.x), setup.fluid.table()
    Gr = convection.grashof(
        state.gravity,
        bulk.expansion(state.temperature),
        wall - state.temperature,
        stream.section.hydraulic_diameter,
        state.viscosity / state.density,
    )
    at_wall = setup.fluid.table("wall", wall).at("viscosity", wall, state.pressure)
    own = {"Pr": bulk.at("prandtl", state.temperature, state.pressure), "Gr": Gr, "Ri": Gr / stream.Re**2}
    own["viscosity_ratio"] = bulk.at("viscosity", state.temperature, state.pressure) / at_wall
    if "wall.inlet" in setup.signals:
        ends = setup.signals["wall.inlet"](scene.x), setup.signals["wall.outlet"](scene.x)
        own["tau"] = convection.wall_uniformity(*ends, heated=wall > state.temperature)
    return own
