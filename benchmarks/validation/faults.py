"""How often a fault is named, on simulated diffusers."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import reduce
from tests.simulation.rigs import diffuser

RIGS, POINTS, SIZE = 600, 6, 5.0


def _named(record, tap):
    """For each point, whether a flag of its own or of the run names the tap."""
    texts = [" ".join(flag.message for flag in (*flags, *record.flags)) for flags in record.point_flags]
    return [
        any(f"{word} {tap} " in text for word in ("Tap", "Taps", "and")) or f"{tap} is furthest" in text
        for text in texts
    ]


def _one(seed):
    made, random = diffuser(seed, POINTS), np.random.default_rng(seed)
    rig = made.rig | {"regimes": {"find": False}}
    healthy = reduce.run(rig, made.data).record
    graphs, point = healthy.graphs, random.integers(POINTS)
    used = [healthy.taps_used(each) for each in range(POINTS)]
    lines = {
        duct: [tap for tap in taps if all(tap in each[duct] for each in used)]
        for duct, taps in used[0].items()
    }
    duct, tap = (pairs := [(duct, tap) for duct, taps in lines.items() for tap in taps])[
        random.integers(len(pairs))
    ]
    deviation = graphs.half_width[:, graphs.taps.index(tap)] / 1.959964
    x = graphs.x[point, np.isin(graphs.taps, used[point][duct])]
    leverage = (
        1 / len(x) + (graphs.x[point, graphs.taps.index(tap)] - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum()
    )

    def with_fault(size):
        data = made.data.assign(**{f"p_{tap}": made.data[f"p_{tap}"] + random.choice([-1, 1]) * size})
        return _named(reduce.run(rig, data).record, tap)

    once = SIZE * deviation * (np.arange(POINTS) == point)
    other = lines[duct][lines[duct].index(tap) - 1]
    swapped = made.data.rename(columns={f"p_{tap}": f"p_{other}", f"p_{other}": f"p_{tap}"})
    blocked = made.data.assign(**{f"p_{tap}": made.data[f"p_{tap}"][0]})
    return (
        any(with_fault(SIZE * deviation)),
        with_fault(once / np.sqrt(1 - leverage))[point],
        with_fault(once)[point],
        any(_named(reduce.run(rig, swapped).record, tap)),
        any(_named(reduce.run(rig, blocked).record, tap)),
        _scattered_repeats(made, rig, point, random),
    )


def _scattered_repeats(made, rig, point, random):
    """Five repeats of the flow, which at one point scatter five times as much as stated."""
    share = float(rig["instrument"]["meter"]["precision"].split()[0]) / 100 / 1.959964
    spread = share * np.where(np.arange(POINTS) == point, SIZE, 1)
    repeats = {f"Q{n}": made.data["Q"] * (1 + random.normal(0, spread)) for n in range(5)}
    flow = {"rate": {"repeats": list(repeats), "unit": "m3/s", "instrument": "meter"}}
    flags = reduce.run(rig | {"flow": flow}, made.data.assign(**repeats)).record.point_flags[point]
    return any("readings of flow rate" in flag.message for flag in flags)


def measure():
    with ProcessPoolExecutor() as workers:
        rates = 100 * np.mean(list(workers.map(_one, range(RIGS), chunksize=20)), axis=0)
    faults = (
        "A developed tap that is off by 5 deviations of its reading, at every point",
        "A developed tap that is off by 5 deviations of its distance from the line, at one point",
        "A developed tap that is off by 5 deviations of its reading, at one point",
        "Two developed taps swapped",
        "A developed tap blocked at its first reading",
        "Five repeats that scatter five times as much as stated",
    )
    return [
        (fault, "at least 95", f"{rate:.1f}", rate >= 95) for fault, rate in zip(faults, rates, strict=True)
    ]
