"""The public friction factors kept in ../shared, each as (Re on Dh, Darcy f)."""

from pathlib import Path

import numpy as np

from reduce.arrays import Array

SHARED = Path(__file__).resolve().parents[2] / "shared"
ABSENT = "skipped: needs the public data in ../shared"

LEAST_SQUARES_LIMITS = {"Cornish": (2303, 2861), "Stanton-Pannell": (2075, 2885), "Oregon": (2792, 3026)}
"""As the data's README gives them: three unweighted lines through every point."""


def friction_series() -> dict[str, tuple[Array, Array]]:
    def read(name: str, columns: tuple[int, ...], skip: int = 0) -> Array:
        path = SHARED / "data" / name
        return np.loadtxt(path, delimiter=",", usecols=columns, skiprows=skip, encoding="utf-8-sig").T

    series = {
        "Cornish": read("cornish-1928/globals.csv", (6, 7), 1) * [[4], [8]],
        "Stanton-Pannell": read("stanton-pannell-1914/wall_shear_stress_measurements.csv", (3, 2), 1)
        * [[1], [8]],
        "Oregon": np.hstack([read(f"mckeon-2004/ff_oregon{part}.csv", (0, 1)) for part in ("_lam", "")]),
        "Princeton": read("mckeon-2004/ff_princeton.csv", (0, 1)),
    }
    rough = read("nikuradse-1933/nikuradse.csv", (2, 0, 1))
    series |= {f"Nikuradse {ratio:g}": rough[:2, rough[2] == ratio] for ratio in np.unique(rough[2])}
    return {name: (Re, f) for name, (Re, f) in series.items()}
