"""Loss coefficients. q is a velocity head ρV²/2, and `drop` is p₁ − p₂ between the extended lines."""

import numpy as np

from reduce.arrays import Array

CERMAK_KAPPA = 1.058
"""The kinetic-energy coefficient of a 1/7-power profile, from Cermak, "Energy losses through
conical diffusers"."""

LONGEST_B = 2.25
"""A constriction is hydrodynamically long up to this B."""

DEVELOPED_SHARE = 0.05
"""The entrance length ends where the pressure's excess over the developed line has fallen to this share."""


def loss_coefficient(drop: Array, q1: Array, q2: Array, q_ref: Array, kappa: float = 1.0) -> Array:
    """K = [p₁ − p₂ + κ(q₁ − q₂)] / q_ref."""
    return (drop + kappa * (q1 - q2)) / q_ref


def gibson_percentage(drop: Array, q1: Array, q2: Array) -> Array:
    """The loss as a percentage of Borda's, (V₁ − V₂)²/2g (Cermak's Eq. 18)."""
    return 100 * (drop + q1 - q2) / (np.sqrt(q1) - np.sqrt(q2)) ** 2


def cone_angle(d1: Array, d2: Array, length: Array) -> Array:
    """The total angle of a cone, in degrees."""
    return np.degrees(2 * np.arctan2(np.abs(d2 - d1) / 2, length))


def constriction_number(Re: Array, hydraulic_diameter: Array, length: Array, sigma: Array) -> Array:
    """B = (Re·Dh/L)^⅓·σ^¼."""
    return np.cbrt(Re * hydraulic_diameter / length) * sigma**0.25


def development_end(first: Array, xa: Array, excess_a: Array, xb: Array, excess_b: Array) -> Array:
    """Where an excess that starts at `first` falls to its developed share, if it decays through a and b."""
    return xa + (xb - xa) * np.log(DEVELOPED_SHARE * first / excess_a) / np.log(excess_b / excess_a)
