"""Reducing many points, against the script that a careful user would write with `uncertainties`."""

import tracemalloc

import numpy as np
from chemicals import iapws95_rho, mu_IAPWS
from uncertainties import ufloat

import reduce
from benchmarks.speed.twenty_taps import PRECISION, SIZES, TAPS, readings, rig
from benchmarks.timing import best_time
from reduce.uncertainty.budget import budget

Z = 1.959964
NAMES = ("inlet.Re", "inlet.f", "outlet.f", "cone.alpha")


def ours(frame):
    """Everything that a run does, the choice of taps and the checks included, and every budget."""
    results = reduce.run(rig(), frame)
    estimates = results.record.estimates
    return results, {name: (estimates.interval(name), budget(estimates, name)) for name in estimates.values}


def _line(x, p):
    x_mean, p_mean = sum(x) / len(x), sum(p) / len(p)
    centred = [each - x_mean for each in x]
    slope = sum(dx * each for dx, each in zip(centred, p, strict=True)) / sum(dx * dx for dx in centred)
    return slope, p_mean - slope * x_mean


def _developed(row, prefix):
    """Drop leading taps while they miss the line of the rest, then one more as a guard."""
    taps = [tap for tap in TAPS if tap.startswith(prefix)]
    x, p = np.array([TAPS[tap] for tap in taps]), np.array([row[f"p_{tap} (Pa)"] for tap in taps])
    for first in range(len(taps) - 3):
        line, spread = np.polyfit(x[first + 1 :], p[first + 1 :], 1, cov="unscaled")
        at = np.array([x[first], 1])
        if abs(p[first] - line @ at) < PRECISION * np.sqrt(1 + at @ spread @ at):
            return taps[first + (first > 0) :]
    return taps[-3:]


def script(frame, taps_used=None):
    """Four results with their budgets. Given our choice of taps, it should give our numbers."""
    d1, d2 = (ufloat(size, 2e-5 / Z) for size in SIZES)
    x = {tap: ufloat(at, 5e-4 / Z) for tap, at in TAPS.items()}
    gain, meter, thermometer = ufloat(1, 0.001 / Z), ufloat(1, 0.002 / Z), ufloat(0, 0.3 / Z)
    rows = []
    for point, row in enumerate(frame.to_dict("records")):
        used = taps_used[point] if taps_used else {prefix: _developed(row, prefix) for prefix in "ud"}
        kelvin = row["T (degC)"] + 273.15
        rho, warmer = iapws95_rho(kelvin, 101325.0), iapws95_rho(kelvin + 0.01, 101325.0)
        mu = mu_IAPWS(kelvin, rho)
        density = rho + (warmer - rho) * 100 * thermometer
        viscosity = mu + (mu_IAPWS(kelvin + 0.01, warmer) - mu) * 100 * thermometer
        Q = row["Q (m3/s)"] * meter * ufloat(1, 0.001 / Z)
        p = {
            tap: row[f"p_{tap} (Pa)"] * gain + ufloat(0, PRECISION / Z)
            for taps in used.values()
            for tap in taps
        }
        (s1, c1), (s2, c2) = (_line([x[t] for t in taps], [p[t] for t in taps]) for taps in used.values())
        V1, V2 = Q / (np.pi / 4 * d1**2), Q / (np.pi / 4 * d2**2)
        q1, q2 = density * V1**2 / 2, density * V2**2 / 2
        alpha = (c1 + 3.0 * s1 - c2 - 3.06 * s2 + 1.058 * (q1 - q2)) / q1
        found = density * V1 * d1 / viscosity, -s1 * d1 / q1, -s2 * d2 / q2, alpha
        rows.append([(each.n, each.s, each.error_components()) for each in found])
    return rows


def _peak(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure():
    small, large = readings(500), readings(5000)
    ours(small)
    time, (results, found) = best_time(lambda: ours(large), 5)
    taps_used = [results.record.taps_used(point) for point in range(len(large))]
    peer_time, rows = best_time(lambda: script(large), 2)[0], script(large, taps_used)
    values, u = (np.array([[cell[part] for cell in row] for row in rows]) for part in (0, 1))
    value_gap = max(np.abs(found[name][0].value / values[:, i] - 1).max() for i, name in enumerate(NAMES))
    u_gap = max(np.quantile(np.abs(found[name][0].u / u[:, i] - 1), 0.98) for i, name in enumerate(NAMES))
    growth = time / best_time(lambda: ours(small))[0]
    memory = _peak(lambda: ours(large)) / _peak(lambda: ours(small))
    speed = peer_time / time
    return [
        (
            "5,000 points of 20 taps with all budgets, against `uncertainties`",
            "20× faster",
            f"{speed:.1f}× ({time:.2f} s)",
            speed >= 20,
        ),
        (
            "The same: agreement of values, and of u at 98 % of points",
            "0.01 %, 1 %",
            f"{100 * value_gap:.4f} %, {100 * u_gap:.2f} %",
            value_gap < 1e-4 and u_gap < 0.01,
        ),
        ("Reduction, 5,000 points against 500: time", "at most 12×", f"{growth:.1f}×", growth <= 12),
        ("Reduction, 5,000 points against 500: memory", "at most 12×", f"{memory:.1f}×", memory <= 12),
    ]
