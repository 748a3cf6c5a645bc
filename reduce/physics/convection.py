"""Heat transfer at a wall, after Ndenguma, Dirker and Meyer, "Pressure drop in the transitional flow
regime of annuli associated with mixed convection". Temperatures are in kelvin."""

import numpy as np

from reduce.arrays import Array


def grashof(gravity: Array, expansion: Array, difference: Array, diameter: Array, kinematic: Array) -> Array:
    """Gr = gβ|T_wall − T_bulk|·Dh³/ν². The paper does not define its Gr; this is the usual one."""
    return gravity * np.abs(expansion * difference) * diameter**3 / kinematic**2


def wall_uniformity(wall_in: Array, wall_out: Array, heated: Array) -> Array:
    """τ (Eq. 1), from the wall's temperatures at the flow's inlet and outlet."""
    return np.where(heated, wall_out / wall_in, wall_in / wall_out)


def convection_type(richardson: Array) -> Array:
    kinds = [richardson < 0.1, richardson <= 10, richardson > 10]
    return np.select(kinds, ["forced", "mixed", "natural"], "")
