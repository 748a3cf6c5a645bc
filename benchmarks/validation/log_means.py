"""How often the 95 % interval of a log's mean holds the truth, on simulated noise of many kinds."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from benchmarks.simulated_log import (
    DP,
    FLOW,
    HARD_LOGS,
    Log,
    Noise,
    filtered,
    heavy_tailed,
    lagged,
    mixed,
    pressure_drop,
    pulsation,
    white,
)
from reduce.arrays import Array
from reduce.rig.data import Data
from reduce.sampling.collect import collect_points
from reduce.sampling.points import Points

# Times are in samples.
NOISES = {
    "white": white,
    "AR(1), time 2": lagged(2),
    "AR(1), time 10": lagged(10),
    "AR(1), time 50": lagged(50),
    "AR(1), time 20, under white noise": mixed((1, lagged(20)), (2, white)),
    "AR(1), times 3 and 30": mixed((2, lagged(3)), (1, lagged(30))),
    "two lags of 8": lagged(8, lags=2),
    "running mean of 20": filtered(np.ones(20)),
    "resonance": filtered([1], [1, -1.8 * np.cos(0.4), 0.81]),
    "pulsation": mixed((2, pulsation(7.3)), (1, white)),
    "heavy tails": heavy_tailed,
}
_WINDOWS = {
    "white": (20, 300),
    "AR(1), time 2": (40, 300),
    "AR(1), time 10": (150, 400, 2000),
    "AR(1), time 50": (1000,),
    "AR(1), times 3 and 30": (1000,),
}
_TARGET = "93 to 97 %"


def _covered(points: Points, flow: Array, dp: Array) -> Array:
    """Whether the truth is within the interval of the flow, the pressure drop, and dp/flow², which is f."""
    scatter = points.scatter[0]
    errors = np.column_stack([points.series[FLOW].mean - flow, points.series[DP].mean - dp])
    weights = np.array([[flow**0, 0 * flow], [0 * flow, flow**0], [-2 / flow, 1 / dp]])
    variance = np.einsum("kip,pij,kjp->kp", weights, scatter.covariance, weights)
    return np.abs(np.einsum("kip,pi->kp", weights, errors)) <= stdtrit(scatter.dof, 0.975) * np.sqrt(variance)


def coverage_in_windows(noise: Noise, length: int, trials: int = 2000) -> float:
    """Two correlated channels, cut into windows of a given length."""
    rng = np.random.default_rng(length)
    swing, own = noise(rng, length * trials), noise(rng, length * trials)
    frame = pd.DataFrame(
        {
            "flow": 100 + swing,
            "dp": 100 + 3 * (0.6 * swing + 0.8 * own),
            "window": np.arange(len(own)) // length,
        }
    )
    points = collect_points(Data(points={"by": "window"}), [FLOW, DP], Path(), frame=frame)
    return float(_covered(points, np.full(trials, 100.0), np.full(trials, 100.0)).mean())


def through_the_finder(log: Log, logs: int) -> tuple[Array, int, int]:
    """What was covered, the points that had a flag, and the logs that gave exactly their settings."""
    covered, flagged, right = [], 0, 0
    flows = np.asarray(log.flows, float)
    for seed in range(1000, 1000 + logs):
        points = collect_points(Data(points="steady"), [FLOW, DP], Path(), frame=log.frame(seed))
        right += len(points.names) == len(flows)
        flagged += len(points.point_flags)
        # Each point is held to the nearest setting, so a false one counts against the coverage.
        true = flows[np.abs(points.series[FLOW].mean[:, None] - flows).argmin(axis=1)]
        covered.append(_covered(points, true, pressure_drop(true)))
    return np.hstack(covered), flagged, right


def _line(what: str, share: float) -> tuple[str, str, str, bool]:
    return what, _TARGET, f"{100 * share:.1f} %", 0.93 <= share <= 0.97


def measure() -> list[tuple[str, str, str, bool]]:
    lines = [
        _line(f"Mean of {length} samples: {name}", coverage_in_windows(noise, length))
        for name, noise in NOISES.items()
        for length in _WINDOWS.get(name, (600,))
    ]
    logs, points, flagged, right = 50, 0, 0, 0
    for name, log in HARD_LOGS.items():
        covered, with_flags, exact = through_the_finder(log, logs)
        lines.append(_line(f"Means of steady windows: {name}", float(covered.mean())))
        points, flagged, right = points + covered.shape[1], flagged + with_flags, right + exact
    total = logs * len(HARD_LOGS)
    return [
        *lines,
        (
            "Those logs that give exactly their 12 settings",
            "98 % or more",
            f"{right} of {total}",
            right >= 0.98 * total,
        ),
        (
            "Their healthy points that get a flag",
            "under 1 %",
            f"{flagged} of {points}",
            flagged < 0.01 * points,
        ),
    ]
