"""A simulated diffuser with 20 taps, for any number of points."""

import numpy as np
import pandas as pd

SIZES, PRECISION = (0.016, 0.027), 30.0
TAPS = {f"u{n + 1}": 1.2 + 0.34 * n for n in range(6)} | {
    f"d{n + 1}": 3.09 + 2.8 * (n / 13) ** 1.8 for n in range(14)
}


def rig():
    spans = (["0 m", "3 m"], ["3.06 m", "6 m"])
    return {
        "title": "Diffuser with 20 taps (simulated)",
        "fluid": {"name": "water"},
        "duct": [
            {"name": name, "shape": "circle", "diameter": f"{size} ± 0.00002 m", "span": span}
            for name, size, span in zip(("inlet", "outlet"), SIZES, spans, strict=True)
        ],
        "fitting": [
            {"name": "cone", "kind": "diffuser", "between": ["inlet", "outlet"], "angle": "10.5 deg"}
        ],
        "taps": {"uncertainty": "0.5 mm", "at": {tap: f"{at} m" for tap, at in TAPS.items()}},
        "instrument": {
            "gauge": {"bias": "0.1 %", "precision": f"{PRECISION} Pa"},
            "meter": {"bias": "0.2 %", "precision": "0.1 %"},
            "thermometer": {"bias": "0.3 degC"},
        },
        "pressure": [{"column": "p_{tap}", "instrument": "gauge"}],
        "flow": {"rate": {"column": "Q", "instrument": "meter"}},
        "temperature": {"column": "T", "instrument": "thermometer"},
    }


def readings(points):
    random, Q = np.random.default_rng(0), np.geomspace(4e-4, 1.5e-3, points)
    q1, q2 = (998.2 / 2 * (Q / (np.pi / 4 * size**2)) ** 2 for size in SIZES)
    f1, f2 = (0.316 * (4 * Q / (np.pi * size * 1.004e-6)) ** -0.25 for size in SIZES)
    rise = 1.058 * (q1 - q2) - 0.15 * q1
    table = {"Q (m3/s)": Q * random.normal(1, 0.0005, points), "T (degC)": random.uniform(19.5, 20.5, points)}
    for tap, x in TAPS.items():
        after = rise * (1 - 0.4 * np.exp(-abs(x - 3.06) / 0.1)) - f2 * q2 * (x - 3.06) / SIZES[1]
        pressure = f1 * q1 * (3 - x) / SIZES[0] if x < 3 else after
        table[f"p_{tap} (Pa)"] = pressure + random.normal(0, PRECISION / 1.96, points)
    return pd.DataFrame(table)
