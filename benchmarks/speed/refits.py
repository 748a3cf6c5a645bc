"""Ten times the points in a refit cost at most twelve times the time and memory."""

import tracemalloc
from functools import partial

import numpy as np

import reduce
from benchmarks.timing import best_time
from tests.analysis.fitting.simulated import BLASIUS, pipe


def _cost(runs: int, points: int) -> tuple[float, int, bool]:
    """Seconds, peak bytes, and whether the answer is within four standard deviations of the truth."""
    random, meter = np.random.default_rng(7), {"meter bias": 0.5}
    rigs = [pipe(random, points, shared=meter) for _ in range(runs)]
    work = partial(reduce.fit, rigs, "f", correlation="blasius", shared=["meter"] if runs > 1 else [])
    seconds, found = best_time(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak, all(abs(c.value - BLASIUS[name]) < 4 * c.u for name, c in found.parameters.items())


def measure() -> list[tuple[str, str, str, bool]]:
    rows = []
    for what, small, large in (
        ("50,000 points against 5,000", (1, 5000), (1, 50_000)),
        ("200 pooled runs of 50 points against 20", (20, 50), (200, 50)),
    ):
        (seconds, peak, right), (more_seconds, higher_peak, also_right) = _cost(*small), _cost(*large)
        time, memory = more_seconds / seconds, higher_peak / peak
        measured = f"{time:.1f}× the time ({more_seconds:.2f} s), "
        measured += f"{memory:.1f}× the memory ({higher_peak / 1e6:.0f} MB)"
        rows.append(
            (
                f"Refit of {what}",
                "at most 12× each",
                measured,
                max(time, memory) <= 12 and right and also_right,
            )
        )
    return rows
