"""A form's derivatives, and its least-squares coefficients through lmfit."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import lmfit
import numpy as np

from reduce.analysis.fitting.form import Form
from reduce.arrays import Array

_STEP = 6e-6  # the cube root of the machine's precision suits central differences
_STARTS = 16

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class Curve:
    """A form at given variables, as a function of its free coefficients; its logarithm where `log`."""

    form: Form
    variables: Mapping[str, Array]
    count: int
    log: bool

    def __call__(self, coefficients: Array, **changed: Array) -> Array:
        free = dict(zip(self.form.start, coefficients, strict=True))
        value = self.form.correlation.formula({**self.variables, **changed, **self.form.held, **free})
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
        up, down = (self(coefficients, **{name: values + sign * step}) for sign in (1, -1))
        return _slope(up, self(coefficients), down, step)


def _slope(up: Array, nominal: Array, down: Array, step: Array | float) -> Array:
    """Central, or one-sided at the edge of where the form has a value."""
    with np.errstate(all="ignore"):
        slope = (up - down) / (2 * step)
        for side in (up - nominal, nominal - down, 0.0):
            slope = np.where(np.isfinite(slope), slope, side / step)
    return slope


def minimise(
    form: Form, residual: Function, jacobian: Function, start: Array, patience: int = 2000
) -> tuple[Array, float]:
    """The coefficients that lmfit reaches, and their sum of squares: infinite if it cannot begin."""
    scale = np.where(np.abs(start) > 1e-8, np.abs(start), 1.0)
    parameters = lmfit.Parameters()
    for index, (low, high) in enumerate(form.bounds.values()):
        parameters.add(
            f"p{index}", start[index] / scale[index], min=low / scale[index], max=high / scale[index]
        )

    def values(found: lmfit.Parameters) -> Array:
        return np.array([each.value for each in found.values()]) * scale

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            result = lmfit.minimize(
                lambda found: residual(values(found)),
                parameters,
                method="least_squares",
                jac=lambda found: jacobian(values(found)) * scale,
                x_scale="jac",
                ftol=1e-12,
                xtol=1e-13,
                gtol=None,
                max_nfev=patience,
                nan_policy="propagate",
            )
        except (ValueError, np.linalg.LinAlgError):
            return start, np.inf
        reached = values(result.params)
        return reached, float(np.nan_to_num(np.sum(residual(reached) ** 2), nan=np.inf, posinf=np.inf))


def first_fit(curve: Curve, target: Array) -> Array:
    """An unweighted fit. Coefficients with no given start are tried from several, always the same ones."""
    form = curve.form
    start, random = np.array(list(form.start.values())), np.random.default_rng(0)
    rows = np.linspace(0, curve.count - 1, min(curve.count, 300)).astype(int)
    few = Curve(form, {name: values[rows] for name, values in curve.variables.items()}, len(rows), curve.log)
    guessed = np.isin(list(form.start), form.guessed)
    low, high = np.transpose(list(form.bounds.values()))
    best, least, repeats = start, np.inf, 0
    for attempt in range(_STARTS if guessed.any() else 1):
        other = random.choice([1, 1, -1], len(start)) * 10 ** random.uniform(-4, 1, len(start))
        trial = np.clip(np.where(guessed & (attempt > 0), other, start), low, high)
        found, squares = minimise(form, lambda at: few(at) - target[rows], few.jacobian, trial, 300)
        if squares < least * (1 - 1e-6) - 1e-24 * (target[rows] @ target[rows]):
            best, least, repeats = found, squares, 0
        elif squares < least * (1 + 1e-6) + 1e-24 * (target[rows] @ target[rows]):
            # A plateau is reached from many starts too, but there some coefficient has lost its effect.
            repeats += np.linalg.matrix_rank(few.jacobian(found) * found, rtol=1e-7) == len(found)
            if repeats == 3:
                break
    return best
