"""How often the 95 % intervals hold the truth, and how often a healthy point is flagged, on
simulated rigs."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import reduce
from tests.simulation.rigs import KINDS

RIGS = 1000
STUDIES = [
    ("Diffuser", "diffuser", {}, (93, 97)),
    ("Diffuser, no precision stated", "diffuser", {"stated": False}, (92, 98)),
    ("Diffuser, chain of differentials", "diffuser", {"readout": "chain"}, (92, 98)),
    ("Constriction", "constriction", {}, (92, 98)),
    ("Insert", "insert", {}, (92, 98)),
    ("Entrance", "entrance", {}, (92, 98)),
    ("Entrance, exponential", "entrance", {"decay": "exponential"}, (92, 98)),
    ("Heated or cooled annulus", "heated_annulus", {}, (92, 98)),
]


def _one(kind, options, seed):
    made = KINDS[kind](seed, **options)
    record = reduce.run(made.rig, made.data).record
    intervals = {name: record.estimates.interval(name) for name in made.truth}
    held = {
        name: np.heaviside(each.U95 - np.abs(each.value - made.truth[name]), 1)
        for name, each in intervals.items()
    }
    return held, [bool(flags or record.flags) for flags in record.point_flags]


def measure():
    rows = []
    with ProcessPoolExecutor() as workers:
        for title, kind, options, (low, high) in STUDIES:
            held, flagged = zip(
                *workers.map(partial(_one, kind, options), range(RIGS), chunksize=25), strict=True
            )
            rates = {name: 100 * np.nanmean([each[name] for each in held]) for name in held[0]}
            blank = {name: 100 * np.isnan([each[name] for each in held]).mean() for name in rates}
            text = ", ".join(
                f"{name} {rate:.1f}" + f" ({blank[name]:.1f} blank)" * bool(blank[name] >= 0.05)
                for name, rate in rates.items()
            )
            rows.append(
                (
                    f"{title}: truths held",
                    f"{low} to {high}",
                    text,
                    all(low <= rate <= high for rate in rates.values()),
                )
            )
            rate = 100 * np.mean(flagged)
            rows.append((f"{title}: healthy points flagged", "at most 5", f"{rate:.1f}", rate <= 5))
    return rows
