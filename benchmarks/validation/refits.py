"""How often refitted coefficients' intervals hold the truth, over simulated rigs with shared biases."""

from collections.abc import Callable, Mapping

import numpy as np

import reduce
from tests.analysis.fitting.simulated import BLASIUS, GIBSON, cone, pipe
from tests.simulation.rigs import entrance

ANGLES = (8, 12, 20, 30)
SHARED = ("meter bias", "gauge bias", "inlet", "outlet")


def _one_pipe(random):
    run = pipe(
        random, random.integers(6, 60), scale=random.uniform(0.002, 0.02), noise=random.uniform(0.002, 0.01)
    )
    return reduce.fit(run, "f", correlation="blasius")


def _few_repeats(random):
    return reduce.fit(pipe(random, 8, 0.001, 0.01, 0.1, dof=3), "f", correlation="blasius")


def _cones(random):
    """Each instrument and pipe is common to all the rigs half the time."""
    shared = {name: random.normal() for name in SHARED if random.random() < 0.5}
    runs = [cone(random, angle, shared=shared) for angle in ANGLES]
    return reduce.fit(runs, "alpha", correlation="gibson_cone", shared=[name.split()[0] for name in shared])


def _whole_rig(random):
    """From raw readings, with the pressures' precision left to each line's scatter."""
    made = entrance(int(random.integers(2**31)), points=10, stated=False)
    return reduce.fit(reduce.run(made.rig, made.data), "annulus.f", model="c * Re**n", start=BLASIUS)


CASES: Mapping[str, tuple[Callable, Mapping[str, float]]] = {
    "one pipe with five biases and noisy Re": (_one_pipe, BLASIUS),
    "one pipe whose precision comes from four repeats a point": (_few_repeats, BLASIUS),
    "four cones pooled, some instruments shared": (_cones, GIBSON),
    "an annulus reduced from its readings": (_whole_rig, {"c": 0.33, "n": -0.25}),
}


def measure(trials: int = 500) -> list[tuple[str, str, str, bool]]:
    rows = []
    for seed, (what, (simulate, truth)) in enumerate(CASES.items()):
        random, held, rejected = np.random.default_rng([4, seed]), dict.fromkeys(truth, 0), []
        for _ in range(trials):
            found = simulate(random)
            if test := found.to_dict()["published"]:
                rejected.append(test["rejected"])
            for name, each in found.parameters.items():
                held[name] += each.low <= truth[name] <= each.high
        shares = {name: 100 * count / trials for name, count in held.items()}
        measured = ", ".join(f"{name} {share:.1f}" for name, share in shares.items())
        if rejected:
            measured += f" (true coefficients rejected {100 * np.mean(rejected):.1f})"
        met = all(93 <= share <= 97 for share in shares.values())
        rows.append((f"Refit coverage over {trials} simulations of {what}", "93 to 97 in 100", measured, met))
    return rows
