"""JCGM 101: propagate the distributions themselves, and judge the first-order interval by the result."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from reduce.arrays import Array
from reduce.uncertainty.estimates import Interval
from reduce.uncertainty.propagation import Model
from reduce.uncertainty.sources import Effect

_BATCH = 12_500  # trials times points in one call
_KEPT = 40_000_000  # numbers held at once; past this the same trials are run again for the other results
_TAILS = (0.025, 0.975)


@dataclass(frozen=True)
class Distribution:
    """One result at every point. `low` and `high` bound the probabilistically symmetric 95 % interval."""

    mean: Array
    u: Array
    low: Array
    high: Array
    resolution: Array  # the standard error of those bounds, from the finite number of trials
    lost: Array  # the share of trials that gave no number


@dataclass(frozen=True)
class Verdict:
    """JCGM 101, clause 8: how far the first-order interval's ends lie from the Monte Carlo ones."""

    distance: Array
    tolerance: Array
    valid: Array


def _draw(effects: Sequence[Effect], trials: int, points: int, random: np.random.Generator) -> list[Array]:
    """Errors of unit scale. A source with few degrees of freedom is Student's t (JCGM 101, 6.4.9)."""
    stretch: dict[str, Array] = {}
    errors = []
    for effect in effects:
        source = effect.source
        shape = (trials, 1 if source.kind == "bias" else points)
        if source.distribution == "rectangular":
            error = random.uniform(-(3**0.5), 3**0.5, shape)
        elif source.distribution == "triangular":
            error = random.triangular(-(6**0.5), 0, 6**0.5, shape)
        else:
            error = random.standard_normal(shape)
            if np.isfinite(effect.dof).any():
                sample = source.sample or source.id
                if sample not in stretch:  # one sample's sources are stretched alike: a multivariate t
                    dof = np.clip(effect.dof, 1.0, 1e9)
                    stretch[sample] = np.sqrt(dof / random.chisquare(dof, (trials, points)))
                error = error * stretch[sample]
        errors.append(error)
    return errors


def _summary(trials: Array) -> Distribution:
    """From (points, trials), which it sorts in place."""
    trials[~np.isfinite(trials)] = np.nan
    trials.sort(axis=1)
    count = np.isfinite(trials).sum(axis=1)
    divisor = np.where(count > 1, count, np.nan)

    def quantile(share: Array | float) -> Array:
        index = np.clip(np.round(share * count - 0.5).astype(int), 0, np.maximum(count - 1, 0))
        return trials[np.arange(len(trials)), index]

    spread = np.sqrt(_TAILS[0] * _TAILS[1] / np.maximum(count, 1))
    resolution = np.maximum(*(quantile(tail + spread) - quantile(tail - spread) for tail in _TAILS)) / 2
    mean = np.nansum(trials, axis=1) / divisor
    u = np.sqrt(np.nansum((trials - mean[:, None]) ** 2, axis=1) / (divisor - 1))
    return Distribution(
        mean, u, quantile(_TAILS[0]), quantile(_TAILS[1]), resolution, 1 - count / trials.shape[1]
    )


def _reaching(model: Model, names: Sequence[str]) -> list[Effect]:
    """The sources that move any of the results. Each is tried with the rest off their nominal values too,
    since a source may matter only in a product with another."""
    count = len(model.effects)
    errors = np.random.default_rng(0).uniform(0.01, 0.1, (count, 1)) * (1 - np.eye(count, count + 1))
    results = model.evaluate(
        [(effect, row[:, None]) for effect, row in zip(model.effects, errors, strict=True)]
    )
    trials = [np.broadcast_to(results[name], (count + 1, model.points)) for name in names]
    moves = np.any([(np.abs(each[:-1] - each[-1]) > 0).any(axis=1) for each in trials], axis=0)
    return [effect for effect, moved in zip(model.effects, moves, strict=True) if moved]


def simulate(
    model: Model,
    names: Sequence[str],
    trials: int,
    seed: int,
    progress: Callable[[float], None] = lambda done: None,
) -> dict[str, Distribution]:
    """Each batch of trials has its own stream of the seed, so the threads' order changes nothing."""
    points, found = model.points, dict[str, Distribution]()
    size, at_once = max(_BATCH // points, 1), max(_KEPT // (points * trials), 1)
    effects = _reaching(model, names) if names else []

    def run_batch(kept: dict[str, Array], start: int) -> int:
        random = np.random.Generator(np.random.SFC64([seed, start]))
        errors = _draw(effects, min(size, trials - start), points, random)
        results = model.evaluate(list(zip(effects, errors, strict=True)))
        for name, values in kept.items():
            values.T[start : start + size] = results[name]
        return start

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as threads:
        for first in range(0, len(names), at_once):
            kept = {name: np.empty((points, trials)) for name in names[first : first + at_once]}
            for start in threads.map(partial(run_batch, kept), range(0, trials, size)):
                progress((first + len(kept) * start / trials) / len(names))
            found |= zip(kept, threads.map(_summary, kept.values()), strict=True)
    return found


def validate(first_order: Interval, simulated: Distribution) -> Verdict:
    """The ends must agree to half a unit in the first digit of u, the choice of the standard's example 9.3.

    That tolerance is 5 to 50 % of u as its digits fall, so it is capped at 20 %: a miss of that size
    takes a 95 % interval down to 92 %. A distance within the trials' own noise is no failure.
    """
    low, high = first_order.value - first_order.U95, first_order.value + first_order.U95
    distance = np.maximum(np.abs(low - simulated.low), np.abs(high - simulated.high))
    with np.errstate(divide="ignore", invalid="ignore"):
        digit = 10.0 ** np.floor(np.log10(first_order.u / 0.95))
    tolerance = np.minimum(digit / 2, first_order.U95 / 10) + 1e-9 * np.abs(first_order.value)
    valid = (distance <= np.maximum(tolerance, 4 * simulated.resolution)) & (simulated.lost < 1e-3)
    return Verdict(distance, tolerance, valid)
