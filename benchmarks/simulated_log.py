"""Simulated logs with known plateaus, for the tests and studies of sampling."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from reduce.arrays import Array
from reduce.sampling.points import Request

FLOW = Request("flow", "flow", "flow.rate")
DP = Request("dp", "pressure", "pressure[1]")
TEMPERATURE = Request("T", "temperature", "temperature")
REQUESTS = (FLOW, DP, TEMPERATURE)

Noise = Callable[[np.random.Generator, int], Array]
"""Stationary noise with a mean of 0 and a standard deviation of 1."""


def filtered(forward: Sequence[float] | Array, back: Sequence[float] = (1,)) -> Noise:
    gain = np.linalg.norm(lfilter(forward, back, np.eye(1, 20_000)[0]))
    return lambda rng, n: lfilter(forward, back, rng.normal(size=n + 2000))[2000:] / gain


def lagged(time: float, lags: int = 1) -> Noise:
    """White noise through first-order lags of `time` samples each. One lag is AR(1)."""
    return filtered([1], np.poly([np.exp(-1 / time)] * lags))


def mixed(*parts: tuple[float, Noise]) -> Noise:
    size = np.linalg.norm([share for share, _ in parts])
    return lambda rng, n: sum(share / size * noise(rng, n) for share, noise in parts)


def white(rng: np.random.Generator, n: int) -> Array:
    return rng.normal(size=n)


def pulsation(period: float) -> Noise:
    return lambda rng, n: np.sqrt(2) * np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))


def heavy_tailed(rng: np.random.Generator, n: int) -> Array:
    return rng.standard_t(4, n) / np.sqrt(2)


def pressure_drop(flow: Array) -> Array:
    return 0.02 * np.abs(flow) ** 1.75


@dataclass(frozen=True)
class Log:
    """A staircase of flows in L/min. Lengths and times are in samples."""

    flows: Sequence[float] | Array = field(default_factory=lambda: np.geomspace(4, 20, 12))
    lengths: tuple[int, int] = (300, 500)  # each setting's is drawn from this range
    rate: float = 5.0  # Hz
    settling: float = 10.0  # the time constant
    ramp: int = 0
    pressure_lag: float = 0.0
    noise: Noise = field(default_factory=lambda: lagged(4))
    scatter: float = 0.003  # of the flow; the pressure's is three times as much
    floor: float = 0.0  # L/min of noise that does not grow with the flow
    update: int = 1  # the flow meter's reading changes only this often
    digit: float = 0.0  # L/min
    spikes: float = 0.0  # the share of samples
    missing: float = 0.0

    def frame(self, seed: int = 0) -> pd.DataFrame:
        """The readings, and in "setting" the index of the flow that was set."""
        rng = np.random.default_rng(seed)
        lengths = rng.integers(*self.lengths, len(self.flows), endpoint=True) + self.ramp
        setting = np.repeat(np.arange(len(self.flows)), lengths)
        flow, n = np.asarray(self.flows, float)[setting], len(setting)
        if self.ramp:
            flow = flow[0] + lfilter(np.ones(self.ramp) / self.ramp, 1, flow - flow[0])
        flow = _lag(flow, self.settling)
        dp = _lag(pressure_drop(flow), self.pressure_lag)
        swing, own = self.noise(rng, n), self.noise(rng, n)
        flow = flow + np.hypot(self.scatter * flow, self.floor) * swing
        dp = dp + np.hypot(3 * self.scatter * dp, self.floor / 10) * (0.6 * swing + 0.8 * own)
        flow = np.repeat(flow[:: self.update], self.update)[:n]
        for values in (flow, dp):
            values += (rng.random(n) < self.spikes) * values.max() * rng.uniform(0.5, 2, n)
            values[rng.random(n) < self.missing] = np.nan
        return pd.DataFrame(
            {
                "time (s)": np.arange(n) / self.rate,
                "flow (L/min)": np.round(flow / self.digit) * self.digit if self.digit else flow,
                "dp (kPa)": dp,
                "T (degC)": np.round(20 + np.arange(n) / n + 0.02 * rng.normal(size=n), 1),
                "setting": setting,
            }
        )


def _lag(values: Array, time: float) -> Array:
    keep = np.exp(-1 / time) if time else 0.0
    return values[0] + lfilter([1 - keep], [1, -keep], values - values[0])


HARD_LOGS = {
    "5 Hz, settling in 2 s": Log(),
    "sudden steps, white noise": Log(settling=0, noise=white),
    "0.1 Hz, 20 to 40 samples a setting": Log(lengths=(20, 40), rate=0.1, settling=0.7, noise=white),
    "1 Hz, 50 to 90 samples a setting": Log(lengths=(50, 90), rate=1, settling=3, noise=lagged(1)),
    "200 Hz": Log(lengths=(6000, 9000), rate=200, settling=300, noise=lagged(50)),
    "settings of very unequal length": Log(lengths=(100, 3000)),
    "steps of 2 %": Log(flows=10 * 1.02 ** np.arange(12)),
    "steps of twice the noise": Log(10 * 1.02 ** np.arange(12), (800, 1000), noise=white, scatter=0.01),
    "flows over 100 to 1": Log(flows=np.geomspace(0.3, 30, 12)),
    "slow settling": Log(settling=40),
    "slow pressure lines": Log(settling=2, pressure_lag=35),
    "ramps between settings": Log(ramp=150, settling=0),
    "ramps twice as long as the settings": Log(ramp=800, settling=0),
    "repeated settings": Log(flows=[5, 10, 5, 10, 15, 10, 5, 15, 5, 10, 5, 10]),
    "slow noise": Log(lengths=(600, 900), noise=lagged(25)),
    "smooth noise": Log(noise=lagged(5, lags=2)),
    "noise of 3 %": Log(flows=np.geomspace(2, 30, 12), scatter=0.03),
    "pump pulsation": Log(noise=mixed((3, pulsation(7.3)), (1, white)), scatter=0.01),
    "a slowly updated meter": Log(update=10, noise=white),
    "heavy-tailed noise": Log(noise=heavy_tailed),
    "spikes and missing samples": Log(spikes=0.005, missing=0.05),
}
