"""A form's derivatives, and its least-squares coefficients through lmfit."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import lmfit
import numpy as np

from reduce.analysis.fitting.form import Form
from reduce.arrays import Array
from reduce.threads import own_settings

_STEP = 6e-6  # the cube root of the machine's precision suits central differences
_STARTS = 16
_SETTINGS = {
    "x_scale": "jac",
    "ftol": 1e-12,
    "xtol": 1e-13,
    "gtol": None,
    "nan_policy": "propagate",
}

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class Curve:
    """A form at given variables, as a function of its free coefficients; its logarithm where `log`."""

    form: Form
    variables: Mapping[str, Array]
    count: int
    log: bool

    def __call__(self, coefficients: Array, changed: Mapping[str, Array] | None = None) -> Array:
        free = dict(zip(self.form.start, coefficients, strict=True))
        value = self.form.correlation.formula({**self.variables, **(changed or {}), **self.form.held, **free})
        with np.errstate(all="ignore"):
            return (np.log(value) if self.log else value) + np.zeros(self.count)

    def jacobian(self, coefficients: Array) -> Array:
        nominal, columns = self(coefficients), []
        for unit, value in zip(np.eye(len(coefficients)), coefficients, strict=True):
            step = _STEP * (abs(value) or 1e-6)
            while True:
                column = _slope(
                    self(coefficients + step * unit), nominal, self(coefficients - step * unit), step
                )
                # A coefficient near zero needs a step larger than itself to move the curve beyond rounding.
                if step * np.abs(column).max() > 1e-7 * np.abs(nominal).max() or step > 1e-5 * max(
                    abs(value), 1
                ):
                    break
                step *= 30
            columns.append(column)
        return np.column_stack(columns)

    def slope(self, coefficients: Array, name: str) -> Array:
        values = self.variables[name]
        step = _STEP * np.maximum(np.abs(values), 1e-3 * np.abs(values).max() or 1.0)
        up, down = (self(coefficients, {name: values + sign * step}) for sign in (1, -1))
        return _slope(up, self(coefficients), down, step)


def _slope(up: Array, nominal: Array, down: Array, step: Array | float) -> Array:
    """Central, or one-sided at the edge of where the form has a value."""
    with np.errstate(all="ignore"):
        slope = (up - down) / (2 * step)
        for side in (up - nominal, nominal - down, 0.0):
            slope = np.where(np.isfinite(slope), slope, side / step)
    return slope


def directions_of(jacobian: Array) -> tuple[Array, Array]:
    """The changes of the coefficients that move the curve, and which coefficients the rest involve."""
    rows = np.linalg.norm(jacobian / (np.abs(jacobian).max(axis=0) + 1e-300), axis=1)
    even = jacobian / np.where(rows > 0, rows, 1)[:, None]
    lengths = np.linalg.norm(even, axis=0)
    lengths = np.where(lengths > 0, lengths, 1)
    _, sizes, vectors = np.linalg.svd(even / lengths, full_matrices=False)
    seen = sizes > 1e-8
    return (vectors[seen] / sizes[seen, None] / lengths).T, (vectors[seen] ** 2).sum(axis=0) < 1 - 1e-9


def minimise(
    curve: Curve, goal: Array, start: Array, moving: Array, weigh: Function = np.asarray, patience: int = 200
) -> tuple[Array, float]:
    """The coefficients that lmfit reaches, and their sum of squares: infinite if it cannot begin."""
    scale = np.where(np.abs(start) > 1e-8, np.abs(start), 1.0)
    parameters = lmfit.Parameters()
    for index, bounds in enumerate(curve.form.bounds.values()):
        parameters.add(
            f"p{index}", start[index] / scale[index], bool(moving[index]), *(np.array(bounds) / scale[index])
        )

    def values(found: lmfit.Parameters) -> Array:
        return np.array([each.value for each in found.values()]) * scale

    def residual(found: lmfit.Parameters) -> Array:
        return weigh((curve(values(found)) - goal)[:, None])[:, 0]

    def jacobian(found: lmfit.Parameters) -> Array:
        return weigh((curve.jacobian(values(found)) * scale)[:, moving])

    with own_settings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", module="lmfit|uncertainties")  # of a covariance that is not used
        try:
            found = lmfit.minimize(
                residual, parameters, "least_squares", jac=jacobian, max_nfev=patience, **_SETTINGS
            ).params
        except (ValueError, np.linalg.LinAlgError):
            return start, np.inf
        return values(found), float(np.nan_to_num(np.sum(residual(found) ** 2), nan=np.inf, posinf=np.inf))


def _needed(curve: Curve, coefficients: Array) -> Array:
    """The coefficients that each do something which the earlier ones cannot."""
    jacobian = curve.jacobian(coefficients)
    ranks = [directions_of(jacobian[:, : index + 1])[0].shape[1] for index in range(len(coefficients))]
    return np.diff(ranks, prepend=0) > 0


def first_fit(curve: Curve, target: Array) -> tuple[Array, Array]:
    """An unweighted fit, and which coefficients had to move for it.

    Coefficients with no given start are tried from several, always the same ones. Those that the others can
    stand in for stay at their start, or they would wander to where the form is needlessly steep.
    """
    form, random = curve.form, np.random.default_rng(0)
    start, everything = np.array(list(form.start.values())), np.ones(len(form.start), dtype=bool)
    rows = np.linspace(0, curve.count - 1, min(curve.count, 300)).astype(int)
    few = Curve(form, {name: values[rows] for name, values in curve.variables.items()}, len(rows), curve.log)
    goal, guessed = target[rows], np.isin(list(form.start), form.guessed)
    rounding = 1e-24 * (goal @ goal)
    best, least, repeats = start, np.inf, 0
    for attempt in range(_STARTS if guessed.any() else 1):
        other = random.choice([1, 1, -1], len(start)) * 10 ** random.uniform(-4, 1, len(start))
        trial = np.clip(
            np.where(guessed & (attempt > 0), other, start), *np.transpose(list(form.bounds.values()))
        )
        found, squares = minimise(few, goal, trial, everything, patience=60 if attempt else 200)
        if squares < least * (1 - 1e-6) - rounding:
            best, least, repeats = found, squares, 0
        elif squares < least * (1 + 1e-6) + rounding:
            # A plateau is reached from many starts too, but there some coefficient has lost its effect.
            repeats += bool(_needed(few, found).all())
            if repeats == 2:
                break
    for at in (start, best) if np.isfinite(least) and not _needed(curve, best).all() else ():
        if (moving := _needed(curve, at)).any() and not moving.all():
            found, squares = minimise(few, goal, np.where(moving, at, start), moving)
            if squares < least * 1.05 + rounding:
                return found, moving
    return best, everything
