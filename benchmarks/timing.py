"""Timing for the speed ratios."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def best_time(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The shortest wall time of several runs, and the last run's result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result
