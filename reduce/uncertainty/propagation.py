"""Moffat's method: perturb each source in turn, and run the reduction again."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array
from reduce.uncertainty.estimates import Estimates
from reduce.uncertainty.sources import Effect

Values = Mapping[str, Array]

_STEP = 0.01  # standard deviations, each way
_ROUNDING = 1e-11  # a change below this share of a result is arithmetic, such as a bias that cancels
_BATCH = 8192  # trials times points in one call: enough to amortise the call, few enough to stay in cache


@dataclass(frozen=True)
class Model:
    """A pure function of named inputs. Each input is (points,) or (trials, points), and so is each result."""

    function: Callable[[Values], Values]
    nominal: Values
    effects: Sequence[Effect]

    @property
    def points(self) -> int:
        return len(next(iter(self.nominal.values())))

    def evaluate(self, errors: Sequence[tuple[Effect, Array]] = ()) -> Values:
        """The results when each given source has the given errors, in standard deviations."""
        inputs = dict(self.nominal)
        for effect, error in errors:
            for name, shift in effect.shifts.items():
                inputs[name] = inputs[name] + error * shift
        with np.errstate(all="ignore"):
            return self.function(inputs)


def propagate(model: Model) -> Estimates:
    effects, points = model.effects, model.points
    values = {name: np.broadcast_to(value, points) for name, value in model.evaluate().items()}
    contributions = {name: np.zeros((len(effects), points)) for name in values}
    size = max(_BATCH // (2 * points), 1)
    for start in range(0, len(effects), size):
        batch = effects[start : start + size]
        steps = _STEP * np.concatenate([np.eye(len(batch)), -np.eye(len(batch))], axis=1)
        trials = model.evaluate([(effect, step[:, None]) for effect, step in zip(batch, steps, strict=True)])
        for name, trial in trials.items():
            if np.ndim(trial) == 2:  # else no source of the batch reaches this result
                with np.errstate(invalid="ignore"):
                    change = (trial[: len(batch)] - trial[len(batch) :]) / (2 * _STEP)
                change[np.abs(change) < _ROUNDING * np.abs(values[name])] = 0.0
                contributions[name][start : start + size] = change
    for name, table in contributions.items():
        known = np.isfinite(values[name] + table.sum(axis=0))
        table[:, ~known] = 0.0
        values[name] = np.where(known, values[name], np.nan)
    dof, sizes = np.empty((2, len(effects), points))
    for row, effect in enumerate(effects):
        dof[row], sizes[row] = effect.dof, effect.u
    return Estimates(tuple(effect.source for effect in effects), values, contributions, dof, sizes)
