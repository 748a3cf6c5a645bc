"""A fitting's results, from the lines on either side."""

import numpy as np

from reduce.arrays import Array
from reduce.physics import annulus, losses
from reduce.reduction.setup import Named, Scene, Setup
from reduce.rig.geometry import Duct, Fitting


def entrance_results(setup: Setup, fitting: Fitting, scene: Scene, gradients: Named) -> Named:
    (duct,), probes = fitting.ducts, setup.held.fittings.get(fitting.name, {})
    stream = scene.streams[duct]

    def excess(name: str) -> tuple[Array, Array]:
        x, pressure = scene.read(probes[name])
        return x, pressure - scene.extend(probes["line"], gradients[duct], x)

    given = scene.stated(f"given.{fitting.name}.C")
    own = {"C": given} if given is not None else {"C": excess("tap")[1] / stream.q} if probes else {}
    if "far" in probes:
        end = losses.development_end(excess("tap")[1], *excess("near"), *excess("far"))
        own["entrance_length"] = (end - scene.shape.spans[duct][0]) / stream.section.hydraulic_diameter
    if duct in setup.held.turbulent and "C" in own:
        regions = annulus.regions(stream.section.ratios["k"] * setup.held.turbulent[duct])
        own |= {f"C_{name}": own["C"] / region.velocity**2 for name, region in regions.items()}
    return own | {"Re": stream.Re, "V": stream.V, **stream.section.ratios}


def _drop(setup: Setup, fitting: Fitting, scene: Scene, gradients: Named, q: Array) -> Array | None:
    """p₁ − p₂ across one body, between the lines extended to the fitting."""
    first, second = fitting.ducts
    for name, kappa in {
        "K": fitting.kinetic_energy,
        "alpha": losses.CERMAK_KAPPA,
        "Kc": 1.0,
        "Ke": 1.0,
    }.items():
        if (given := scene.stated(f"given.{fitting.name}.{name}")) is not None:
            return given * q - kappa * (scene.streams[first].q - scene.streams[second].q)
    if fitting.name not in setup.held.fittings:
        return None
    probes, spans = setup.held.fittings[fitting.name], scene.shape.spans
    drop = scene.extend(probes["before"], gradients[first], spans[first][1])
    drop = drop - scene.extend(probes["after"], gradients[second], spans[second][0])
    spacing, count = scene.stated(f"fitting.{fitting.name}.spacing"), fitting.count or 1
    return drop if spacing is None else (drop + (count - 1) * spacing * gradients[first]) / count


def basis_of(setup: Setup, fitting: Fitting) -> str:
    """The section whose velocity the fitting's coefficients are based on."""
    return fitting.name if fitting.throat else setup.narrower[fitting.name]


def fitting_results(setup: Setup, fitting: Fitting, scene: Scene, gradients: Named) -> Named:
    before, after = (scene.streams[duct] for duct in fitting.ducts)
    basis, kappa, own = scene.streams[basis_of(setup, fitting)], fitting.kinetic_energy, {}
    drop = _drop(setup, fitting, scene, gradients, basis.q)
    if drop is not None:
        round_pipe = setup.rig.duct_named(fitting.ducts[0]).shape == "circle"
        if fitting.kind == "diffuser" or (fitting.kind == "expansion" and round_pipe):
            own["alpha"] = losses.loss_coefficient(drop, before.q, after.q, basis.q, losses.CERMAK_KAPPA)
            own["percent_loss"] = losses.gibson_percentage(drop, before.q, after.q)
        own["K"] = losses.loss_coefficient(drop, before.q, after.q, basis.q, kappa)
        own |= {"pressure_coefficient": drop / basis.q, "drop": drop}
        if letter := {"contraction": "c", "expansion": "e"}.get(fitting.kind):
            own[f"K{letter}"] = losses.loss_coefficient(drop, before.q, after.q, basis.q)
            if (long := scene.stated(f"fitting.{fitting.name}.long_K")) is not None:
                own[f"C{letter}"] = own[f"K{letter}"] / long
        if fitting.throat_tap and fitting.name in setup.held.fittings:
            probes, first = setup.held.fittings[fitting.name], fitting.ducts[0]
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
    return own | {"d_ratio": d2 / d1, "d1": d1} | _angles(fitting, scene)


def _angles(fitting: Fitting, scene: Scene) -> Named:
    keys = {"angle": "angle", "a1": "convergence", "a2": "divergence"}
    stated = {name: scene.stated(f"fitting.{fitting.name}.{key}") for name, key in keys.items()}
    angles = {name: np.degrees(angle) for name, angle in stated.items() if angle is not None}
    if "angle" not in angles and fitting.kind in ("expansion", "contraction"):
        angles["angle"] = np.full(1, 180.0)
    if "angle" not in angles and fitting.kind == "diffuser" and set(fitting.ducts) <= set(scene.shape.spans):
        first, second = fitting.ducts
        length = scene.shape.spans[second][0] - scene.shape.spans[first][1]
        angles["angle"] = losses.cone_angle(
            scene.shape.sections[first].gap, scene.shape.sections[second].gap, length
        )
    return angles


def add_constriction(setup: Setup, duct: Duct, scene: Scene, results: dict[str, Named]) -> None:
    """A duct between a contraction and an expansion shares its B with both."""
    own, long = results[duct.name], scene.stated(f"duct.{duct.name}.long_fRe")
    if long is not None and "f" in own:
        own["Cf"] = own["f"] * own["Re"] / long
    before, after = setup.rig.fitting_before(duct.name), setup.rig.fitting_after(duct.name)
    if before and after and duct.span and (before.kind, after.kind) == ("contraction", "expansion"):
        (start, end), own["sigma"] = scene.shape.spans[duct.name], results[before.name]["sigma"]
        B = losses.constriction_number(own["Re"], own["Dh"], end - start, own["sigma"])
        own["B"] = results[before.name]["B"] = results[after.name]["B"] = B
