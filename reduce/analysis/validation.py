"""The Monte Carlo check of a run's first-order intervals."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reduce.errors import ReduceError
from reduce.results.store import listed
from reduce.uncertainty.estimates import Estimates
from reduce.uncertainty.monte_carlo import simulate, validate
from reduce.uncertainty.propagation import Model

TRIALS = 100_000
FEWEST_TRIALS, MOST_DRAWS = 1000, 100_000_000


def check_by_monte_carlo(
    model: Model, estimates: Estimates, trials: int, seed: int, progress: Callable[[float], None]
) -> dict[str, Any]:
    if trials < FEWEST_TRIALS or seed < 0:
        raise ReduceError(
            "Monte Carlo needs 1,000 trials or more, and a seed of 0 or more", "Correct --trials or --seed."
        )
    if trials * model.points > MOST_DRAWS:
        raise ReduceError(
            f"{trials:,} trials of {model.points:,} points is over the limit of {MOST_DRAWS:,} in all",
            f"Use --trials {MOST_DRAWS // model.points}, or fewer points.",
        )
    names = [name for name, table in estimates.contributions.items() if table.any()]
    results = {}
    for name, found in simulate(model, names, trials, seed, progress).items():
        interval = estimates.interval(name)
        verdict, blank = validate(interval, found), np.where(np.isfinite(interval.value), 0.0, np.nan)
        numbers = {"mean": found.mean, "u": found.u, "low": found.low, "high": found.high}
        numbers |= {"distance": verdict.distance, "tolerance": verdict.tolerance}
        results[name] = {key: listed(values + blank) for key, values in numbers.items()}
        results[name]["valid"] = np.where(
            np.isfinite(blank), verdict.valid.astype(object), np.array(None)
        ).tolist()
    return {"trials": trials, "seed": seed, "results": results}
