"""Held weights that read a gradient or a pressure off a line, for any values of the readings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array
from reduce.physics.losses import DEVELOPED_SHARE
from reduce.reduction.layout import Layout
from reduce.reduction.lines import HeldLine
from reduce.reduction.network import NO_FRAME, Network
from reduce.rig.geometry import Fitting

_CLEAR = 4.0  # deviations by which a tap must stand above the line to show where the entrance region ends

Terms = Sequence[tuple[int, Array]]


def _weighted(terms: Terms, values: Sequence[Array]) -> Array:
    still = moving = np.zeros(1)  # kept apart, so that what no trial moves is added only once
    for index, weight in terms:
        if values[index].ndim == 1:
            still = still + weight * values[index]
        else:
            moving = moving + weight * values[index]
    return still + moving


@dataclass(frozen=True)
class Probe:
    """The same weighted sum of the taps' pressures and of their positions."""

    on_readings: Terms
    on_positions: Terms
    valid: Array

    def read(self, readings: Sequence[Array], positions: Sequence[Array]) -> tuple[Array, Array]:
        """(x, p), NaN where the probe has nothing to read."""
        x, pressure = _weighted(self.on_positions, positions), _weighted(self.on_readings, readings)
        return (x, pressure) if self.valid.all() else (x, np.where(self.valid, pressure, np.nan))


@dataclass(frozen=True)
class Prober:
    layout: Layout
    network: Network
    lines: Mapping[str, HeldLine]

    def _probe(self, taps: Array, weights: Array, valid: Array) -> Probe:
        spread = np.zeros(self.network.frames.shape)
        spread[:, taps] = weights * valid[:, None]
        on_readings, on_positions = (
            [
                (int(index), np.ascontiguousarray(table[:, index]))
                for index in np.flatnonzero(table.any(axis=0))
            ]
            for table in (self.network.on_readings(spread), spread)
        )
        return Probe(on_readings, on_positions, valid)

    def slope(self, duct: str) -> Probe:
        return self._probe(self.layout.members[duct], self.lines[duct].slope, self.lines[duct].measured)

    def level(self, duct: str, frame: Array) -> Probe:
        """A point on the duct's line, in the given frame."""
        line = self.lines[duct]
        match = (line.frames == frame[:, None]) & (line.frames != NO_FRAME)
        return self._probe(
            self.layout.members[duct], np.einsum("pf,pft->pt", match, line.levels), match.any(axis=1)
        )

    def tap(self, tap: Array, valid: Array) -> Probe:
        every = np.arange(len(self.layout.taps))
        return self._probe(every, every == tap[:, None], valid)

    def across(self, first: str, second: str) -> dict[str, Probe]:
        """Points on two neighbouring lines, in a frame that both have."""
        before, after = self.lines[first].frames, self.lines[second].frames
        frame = np.where((before[:, :, None] == after[:, None, :]).any(axis=2), before, NO_FRAME).max(axis=1)
        return {"before": self.level(first, frame), "after": self.level(second, frame)}

    def of_fitting(self, fitting: Fitting, pressure: Array, x: Array) -> dict[str, Probe]:
        probes = self.across(*fitting.between) if fitting.between else {}
        if fitting.own_tap:
            tap = self.layout.taps.index(fitting.own_tap)
            frame = self.network.frames[:, tap]
            probes["tap"] = self.tap(np.full(len(frame), tap), frame != NO_FRAME)
            probes["line"] = self.level(fitting.ducts[0], frame)
            if fitting.into and len(self.layout.members[fitting.into]):
                probes |= self._decay(fitting.into, tap, pressure, x)
        return probes

    def _decay(self, duct: str, tap: int, pressure: Array, x: Array) -> dict[str, Probe]:
        """The two clearly raised taps nearest to where the entrance region ends."""
        line, members, points = self.lines[duct], self.layout.members[duct], np.arange(len(x))
        slope = (line.slope * pressure[:, members]).sum(axis=1)
        first = members[0]
        own = pressure[:, tap] - pressure[:, first] - slope * (x[:, tap] - x[:, first]) + line.residual[:, 0]
        excess, taps = np.column_stack([own, line.residual]), np.array([tap, *members])
        clear = excess > _CLEAR * line.deviation[:, [0, *range(len(members))]]
        clear &= self.network.frames[:, taps] == self.network.frames[:, [tap]]
        clear[:, 1:] &= excess[:, 1:] < excess[:, :-1]
        run = np.cumprod(clear, axis=1).astype(bool)
        beyond = (run & (excess > DEVELOPED_SHARE * own[:, None])).sum(axis=1)
        far = np.clip(np.minimum(beyond, run.sum(axis=1) - 1), 1, None)
        valid = run[points, far] & (excess[points, far] < 0.5 * own)
        return {"near": self.tap(taps[far - 1], valid), "far": self.tap(taps[far], valid)}
