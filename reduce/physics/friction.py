"""The reference friction laws. Every f is Darcy's, and every Re is on the hydraulic diameter."""

from typing import Any

import numpy as np

from reduce.arrays import Array

LAMINAR_CIRCLE = 64.0
LAMINAR_PLATES = 96.0


def laminar_annulus(k: Any) -> Array:
    """f·Re of a concentric annulus, k being the inner diameter over the outer."""
    k = np.asarray(k, dtype=float)
    wide = np.clip(k, 1e-300, 0.99)  # nearer 1 the exact form loses its digits, and the series serves
    exact = 64 * (1 - wide) ** 2 / (1 + wide**2 + (1 - wide**2) / np.log(wide))
    return np.where(k > 0.99, 96 - 1.6 * (1 - k) ** 2, np.where(k == 0, LAMINAR_CIRCLE, exact))


def laminar_rectangle(aspect: Any) -> Array:
    """f·Re of a rectangle from the exact series; the ratio of its sides may be given either way up."""
    aspect = np.maximum(np.asarray(aspect, dtype=float), 1e-300)
    aspect = np.minimum(aspect, 1 / aspect)
    # tanh differs from 1 only in the first terms; the sum of 1/n⁵ over odd n is 31/32 ζ(5).
    series = 1.0045237627951396 + sum((np.tanh(n * np.pi / (2 * aspect)) - 1) / n**5 for n in (1, 3, 5))
    return 96 / ((1 + aspect) ** 2 * (1 - 192 * aspect / np.pi**5 * series))


def blasius(Re: Any) -> Array:
    return 0.316 * np.asarray(Re, dtype=float) ** -0.25


def colebrook(Re: Any, relative_roughness: Any = 0.0) -> Array:
    """Colebrook's equation by Newton's method. `fluids` solves it for one number at a time."""
    a, b = np.asarray(relative_roughness, dtype=float) / 3.7, 2.51 / np.asarray(Re, dtype=float)
    root = np.maximum(-1.8 * np.log10(a**1.11 + 2.75 * b), 0.1)  # 1/√f, starting from Haaland's
    for _ in range(6):
        inside = a + b * root
        root = root - (root + 2 * np.log10(inside)) / (1 + 2 * b / (inside * np.log(10)))
    return root**-2.0


def shaped_colebrook(Re: Array, laminar_product: Array, relative_roughness: Array) -> Array:
    """Colebrook's law carried over to another shape by its laminar-equivalent diameter, as
    Gnielinski's Re* does."""
    return colebrook(Re * LAMINAR_CIRCLE / laminar_product, relative_roughness)


def darcy(gradient: Array, hydraulic_diameter: Array, velocity_head: Array) -> Array:
    """f = −(dp/dx)·Dh/q."""
    return -gradient * hydraulic_diameter / velocity_head
