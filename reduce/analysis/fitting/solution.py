"""Generalised least squares with errors in every variable.

Each round linearises the form at the likeliest true values of its variables, rebuilds the covariance there,
and lets lmfit move the coefficients (Britt and Luecke, "The estimation of parameters in nonlinear, implicit
models"). For a straight line it ends at York's solution.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduce.analysis.fitting.batches import Batch, Y, some
from reduce.analysis.fitting.covariance import Whitener
from reduce.analysis.fitting.errors import Errors, carry_errors, slices, smoothed_biases
from reduce.analysis.fitting.form import Form
from reduce.analysis.fitting.scatter import Residuals, Scatter, estimate_scatter
from reduce.analysis.fitting.solver import Curve, first_fit, minimise
from reduce.arrays import Array
from reduce.errors import DataError

_ROUNDS = 100
_OPEN_ROUNDS = 4  # after these, the choice between stated errors and scatter is kept
_MOST_GROUPS = 500


@dataclass(frozen=True)
class Problem:
    form: Form
    batches: Sequence[Batch]
    shared: Collection[str]  # the ids of the biases common to the datasets
    log: bool
    declared_groups: bool

    def joined(self, name: str) -> Array:
        return np.concatenate([batch.values[name] for batch in self.batches])

    @property
    def points(self) -> list[str]:
        pooled = len(self.batches) > 1
        return [f"{batch.label} " * pooled + point for batch in self.batches for point in batch.points]

    @property
    def curve(self) -> Curve:
        """At the measured variables."""
        return Curve(
            self.form,
            {name: self.joined(name) for name in self.form.variables},
            len(self.joined(Y)),
            self.log,
        )


def precision(batches: Sequence[Batch], name: str) -> Array:
    """The variance of a variable's errors that are independent from point to point."""
    return np.concatenate(
        [(each.moves.get(name, np.zeros(each.dof.shape))[~each.is_bias] ** 2).sum(axis=0) for each in batches]
    )


@dataclass(frozen=True)
class Solution:
    problem: Problem
    coefficients: Array
    curve: Curve  # at the likeliest true variables
    directions: Array  # (coefficients, rank): the changes of the coefficients that the points can tell apart
    undetermined: Array  # which coefficients can change without moving the curve
    residuals: Residuals  # its Jacobian is along `directions`
    errors: Errors
    scatter: Scatter
    whitener: Whitener
    stated: bool  # whether y's precision is stated at every point
    stated_dof: float
    unvaried: tuple[str, ...]  # the variables that vary no more than their own noise


def _directions(jacobian: Array) -> tuple[Array, Array]:
    rows = np.linalg.norm(jacobian / (np.abs(jacobian).max(axis=0) + 1e-300), axis=1)
    even = jacobian / np.where(rows > 0, rows, 1)[:, None]
    lengths = np.linalg.norm(even, axis=0)
    lengths = np.where(lengths > 0, lengths, 1)
    _, sizes, vectors = np.linalg.svd(even / lengths, full_matrices=False)
    seen = sizes > 1e-8
    return (vectors[seen] / sizes[seen, None] / lengths).T, (vectors[seen] ** 2).sum(axis=0) < 1 - 1e-9


def _offsets(problem: Problem, size: Array) -> list[Array]:
    """A column for each group, or each dataset: a shift in proportion to the fitted value."""
    counts = [int(batch.groups.max()) + 1 for batch in problem.batches]
    if max(counts) > _MOST_GROUPS:
        raise DataError(
            f"there are {max(counts)} groups", f"Group by a column with at most {_MOST_GROUPS} values."
        )
    if sum(counts) == 1:
        return []
    size = size if (size > 0).all() or (size < 0).all() else np.ones(len(size))
    rows = slices(problem.batches)
    return [
        (batch.groups[:, None] == np.arange(n)) * size[at, None]
        for batch, n, at in zip(problem.batches, counts, rows, strict=True)
    ]


def _start(problem: Problem, curve: Curve, target: Array) -> Array:
    start = first_fit(curve, target)
    if (undefined := ~np.isfinite(curve(start))).any():
        shown = ", ".join(
            f"{name} = {value:.4g}" for name, value in zip(problem.form.start, start, strict=True)
        )
        raise DataError(
            f"{problem.form.correlation.equation} has no {'positive ' * problem.log}value at "
            f"{some(problem.points, undefined)}, with {shown}",
            "Look for a zero or negative value under a logarithm or a power. Leave those points out with a "
            "range, or give another start.",
        )
    return start


def solve(problem: Problem) -> Solution:
    y, measured = problem.joined(Y), problem.curve
    target = np.log(y) if problem.log else y
    stated = bool((precision(problem.batches, Y) > 0).all())
    uncertain = [name for name in measured.variables if any(name in each.moves for each in problem.batches)]
    noise = {name: precision(problem.batches, name).mean() for name in uncertain}
    unvaried = tuple(
        name for name in uncertain if len(y) > 2 and 0 < measured.variables[name].var() < 4 * noise[name]
    )
    has_biases = any(batch.is_bias.any() for batch in problem.batches)
    typical = 1.0 if problem.log else float(np.sqrt(np.mean(y**2))) or 1.0
    least = 0.0 if stated else typical * (1e-7 if has_biases else 1e-14)

    coefficients, curve, scatter = _start(problem, measured, target), measured, None
    for round_ in range(_ROUNDS):
        value, jacobian = curve(coefficients), curve.jacobian(coefficients)
        slopes = {name: -curve.slope(coefficients, name) for name in uncertain}
        # The residual at the measured variables, to first order from the likeliest true ones.
        goal = target + sum(
            slopes[name] * (measured.variables[name] - curve.variables[name]) for name in slopes
        )
        fitted = np.exp(value) if problem.log else value
        size = np.ones(len(y)) if problem.log else fitted
        errors = carry_errors(
            problem.batches,
            {Y: 1 / y if problem.log else np.ones(len(y))} | slopes,
            fitted,
            size,
            problem.shared,
            stated,
        )
        steady = np.maximum(errors.steady, (1e-14 * typical) ** 2 * stated)
        shape = steady if stated else np.ones(len(y))
        s = scatter.s if scatter else 0.0 if stated else max(float(np.std(goal - value)), least)
        biases = smoothed_biases(
            problem.batches, errors, steady + s**2 * shape, goal - value, fitted, size, jacobian
        )
        directions, undetermined = _directions(jacobian)
        if not directions.size:
            raise _stuck(problem, "no coefficient has any effect there", coefficients)
        residuals = Residuals(
            goal - value, jacobian @ directions, steady, shape, *biases, _offsets(problem, size)
        )
        stated_dof = float(errors.dof.sum())
        settled = scatter if round_ >= _OPEN_ROUNDS else None
        scatter = estimate_scatter(residuals, least, stated_dof, problem.declared_groups, settled)
        white = residuals.whitener(scatter.s, scatter.tau)
        step, length = _downhill(residuals, white)
        near = length < 0.01 and np.isinf(list(problem.form.bounds.values())).all()
        moved = coefficients + directions @ step if near else _improved(curve, goal, white, coefficients)
        after = goal - curve(moved)
        pull = (
            white.transposed(white(after[:, None]))[:, 0]
            * errors.steady
            / np.maximum(errors.variance, 1e-300)
        )
        shifts = {name: errors.with_variable[name] * pull for name in uncertain if name not in unvaried}
        following = _adjusted(measured, shifts, moved)
        changes = np.column_stack([after - residuals.values, following(moved) - curve(moved)])
        if (
            np.linalg.norm(white(changes)) < 1e-5 * (1 + len(y)) ** 0.25
            or np.abs(changes).max() < 1e-13 * typical
        ):
            residuals = replace(residuals, values=after)
            solution = Solution(
                problem,
                moved,
                curve,
                directions,
                undetermined,
                residuals,
                errors,
                scatter,
                white,
                stated,
                stated_dof,
                unvaried,
            )
            return _checked(solution, typical)
        coefficients, curve = moved, following
    raise _stuck(problem, "the coefficients kept moving", coefficients)


def _downhill(residuals: Residuals, white: Whitener) -> tuple[Array, float]:
    """The Gauss-Newton step, and its length in standard deviations."""
    basis, triangle = np.linalg.qr(white(residuals.jacobian))
    along = basis.T @ white(residuals.values[:, None])[:, 0]
    return np.linalg.solve(triangle, along), float(np.linalg.norm(along))


def _improved(curve: Curve, goal: Array, white: Whitener, start: Array) -> Array:
    return minimise(
        curve.form,
        lambda at: white((curve(at) - goal)[:, None])[:, 0],
        lambda at: white(curve.jacobian(at)),
        start,
        300,
    )[0]


def _adjusted(measured: Curve, shifts: Mapping[str, Array], coefficients: Array) -> Curve:
    """The curve at the likeliest true variables, or at the measured ones where it has no value there."""
    moved = {name: measured.variables[name] - shift for name, shift in shifts.items()}
    valid = np.isfinite(measured(coefficients, **moved))
    kept = {name: np.where(valid, values, measured.variables[name]) for name, values in moved.items()}
    return replace(measured, variables={**measured.variables, **kept})


def at_bounds(form: Form, coefficients: Array) -> Array:
    low, high = np.transpose(list(form.bounds.values()))
    return np.isclose(coefficients, low, 1e-7, 1e-10) | np.isclose(coefficients, high, 1e-7, 1e-10)


def _checked(solution: Solution, typical: float) -> Solution:
    """An optimiser also stops when it is stuck. At a true minimum no direction leads downhill."""
    exact = np.abs(solution.residuals.values).max() < 1e-9 * typical
    if (
        _downhill(solution.residuals, solution.whitener)[1] > 0.05
        and not exact
        and not at_bounds(solution.problem.form, solution.coefficients).any()
    ):
        raise _stuck(solution.problem, "it stopped short of a minimum", solution.coefficients)
    return solution


def _stuck(problem: Problem, why: str, coefficients: Array) -> DataError:
    shown = ", ".join(
        f"{name} = {value:.4g}" for name, value in zip(problem.form.start, coefficients, strict=True)
    )
    return DataError(
        f"the fit of {problem.form.correlation.equation} did not converge: {why} ({shown})",
        "Give a start nearer the answer, hold or bound a coefficient, or try a simpler form.",
    )
