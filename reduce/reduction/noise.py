"""How the error sources move the pressure readings, which is what weights a line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array
from reduce.reduction.fluid import State
from reduce.reduction.ledger import Ledger
from reduce.reduction.signals import Signal


@dataclass(frozen=True)
class Spread:
    """Errors in the readings, in pascals: each reading's own variance, and the errors that several share."""

    variance: Array  # (points, readings)
    shared: list[Array]  # each (points, readings)

    def between_taps(self, points: Array, matrix: Array) -> Array:
        """The covariance of the taps whose pressures are `matrix @ readings`."""
        taps = len(matrix)
        products = (matrix[:, None, :] * matrix[None, :, :]).reshape(taps * taps, -1)
        covariance = (self.variance[points] @ products.T).reshape(-1, taps, taps)
        if self.shared:
            moves = np.stack([error[points] @ matrix.T for error in self.shared], axis=2)
            covariance += moves @ moves.mT
        return covariance

    @property
    def total(self) -> Array:
        return self.variance + sum(error**2 for error in self.shared)


@dataclass(frozen=True)
class Noise:
    stated: Spread  # the instruments' precision
    sampled: Spread  # the scatter of repeats and logs
    bias: Spread  # the biases that can bend a line
    position: Array  # (points, taps): the variance of each tap's position
    slopes: Sequence[Mapping[str, Array]]  # for each reading, its pascals per unit of each of its inputs


def _slopes(signal: Signal, state: State, nominal: Mapping[str, Array]) -> dict[str, Array]:
    slopes = {}
    for part in signal.parts:
        for name in part.sensors + part.zeros:
            step = 1e-4 * (np.abs(nominal[name]).max() or 1.0)
            above, below = (
                state.part_pressure(part, {**nominal, name: nominal[name] + s}) for s in (step, -step)
            )
            slopes[name] = np.nan_to_num((above - below) / (2 * step)) * part.present
    return slopes


def reading_noise(
    readings: Sequence[Signal], positions: Sequence[Signal], state: State, ledger: Ledger
) -> Noise:
    slopes = [_slopes(signal, state, ledger.nominal) for signal in readings]
    readers: dict[str, list[int]] = {}
    for index, inputs in enumerate(slopes):
        for name in inputs:
            readers.setdefault(name, []).append(index)
    placed = {
        name: tap for tap, signal in enumerate(positions) for part in signal.parts for name in part.sensors
    }
    shape, from_datum = (
        (ledger.points, len(readings)),
        all(s.slot.ends and not s.slot.ends[1] for s in readings),
    )
    stated, sampled, bias = (Spread(np.zeros(shape), []) for _ in range(3))
    position = np.zeros((ledger.points, len(positions)))
    for effect in ledger.effects.values():
        source, moves = effect.source, dict[int, Array]()
        for name, shift in effect.shifts.items():
            if name in placed and len(effect.shifts) == 1:
                position[:, placed[name]] += shift**2
            for index in readers.get(name, ()):
                moves[index] = moves.get(index, 0.0) + slopes[index][name] * shift
        # A gain shared by every reading, or a shift of the datum, leaves a straight line straight.
        harmless = (
            source.kind == "bias" and len(moves) == len(readings) and (from_datum or source.unit == "%")
        )
        spread = bias if source.kind == "bias" else sampled if source.sample else stated
        if len(moves) == 1:
            ((index, move),) = moves.items()
            spread.variance[:, index] += move**2
        elif moves and not harmless:
            spread.shared.append(np.zeros(shape))
            spread.shared[-1][:, list(moves)] = np.column_stack(list(moves.values()))
    return Noise(stated, sampled, bias, position, slopes)
