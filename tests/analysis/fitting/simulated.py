"""Simulated runs for the refits, reduced here by their own few equations and not by the product."""

from types import SimpleNamespace

import numpy as np

from reduce.results.record import Record
from reduce.results.subjects import Subject
from reduce.uncertainty.estimates import Estimates
from reduce.uncertainty.sources import Source

BLASIUS = {"c": 0.316, "n": -0.25}
GIBSON = {"c": 0.011, "n": 1.22}


def run_of(subject, reduction, truth, errors, random, shared=None, dof=np.inf):
    """Disturb the true readings, reduce them, and find each source's effect at the disturbed readings.

    `errors` maps a source to (kind, reading, standard deviation, whether relative). `shared` fixes some
    biases' draws. With finite `dof`, each precision is itself only an estimate at each point.
    """
    count = len(next(iter(truth.values())))
    readings = {name: values + np.zeros(count) for name, values in truth.items()}
    for name, (kind, reading, size, relative) in errors.items():
        draw = (shared or {}).get(name, random.normal(size=1 if kind == "bias" else count))
        readings[reading] = readings[reading] + draw * size * (truth[reading] if relative else 1)
    values = reduction(**readings)
    moves, dofs = [], []
    for kind, reading, size, relative in errors.values():
        step = 1e-4 * size * (readings[reading] if relative else 1)
        moved = reduction(**readings | {reading: readings[reading] + step})
        estimated = kind == "precision" and np.isfinite(dof)
        factor = np.sqrt(random.chisquare(dof, count) / dof) if estimated else 1
        moves.append({name: (moved[name] - values[name]) * 1e4 * factor for name in values})
        dofs.append(np.full(count, dof if estimated else np.inf))
    estimates = Estimates(
        tuple(Source(name, name, kind, instrument=name.split()[0]) for name, (kind, *_) in errors.items()),
        {f"{subject.name}.{name}": value for name, value in values.items()},
        {f"{subject.name}.{name}": np.array([move[name] for move in moves]) for name in values},
        np.array(dofs),
    )
    points = tuple(map(str, range(1, count + 1)))
    return SimpleNamespace(
        record=Record("simulated", points, points, {subject.name: subject}, estimates, None, ())
    )


def pipe(random, count=12, scale=0.01, noise=0.005, zero=2.0, law=None, **options):
    """Water in 2 m of 20 mm pipe that follows Blasius, from Re 5,000 to 60,000."""

    def reduction(Q, dp, D, nu):
        V = Q / (np.pi * D**2 / 4)
        return {"Re": V * D / nu, "f": dp * D / 2 / (500 * V**2)}

    Re = np.geomspace(5e3, 6e4, count)
    V, f = Re * 1e-6 / 0.02, law(Re) if law else 0.316 * Re**-0.25
    truth = {"Q": V * np.pi * 1e-4, "dp": f * 100 * 500 * V**2, "D": 0.02, "nu": 1e-6}
    errors = {
        "meter bias": ("bias", "Q", scale / 2, True),
        "gauge bias": ("bias", "dp", scale, True),
        "gauge zero": ("bias", "dp", zero, False),
        "bore": ("bias", "D", 2e-5, False),
        "thermometer": ("bias", "nu", 0.005, True),
        "meter precision": ("precision", "Q", noise, True),
        "gauge precision": ("precision", "dp", noise, True),
    }
    return run_of(Subject("pipe", "duct", "circle", duct="pipe"), reduction, truth, errors, random, **options)


def cone(random, angle, count=8, departure=0.0, **options):
    """A diffuser from 20 to 40 mm that follows Gibson, give or take `departure`. α is a small difference."""

    def reduction(Q, dp, d1, d2, angle):
        V, s = Q / (np.pi * d1**2 / 4), (d1 / d2) ** 2
        return {
            "Re": V * d1 / 1e-6,
            "d_ratio": d2 / d1,
            "angle": angle,
            "alpha": dp / (500 * V**2) + 1.058 * (1 - s**2),
        }

    V = np.geomspace(1, 4, count)
    K = 0.011 * angle**1.22 * 0.75**2 * (1 + departure)
    truth = {"Q": V * np.pi * 1e-4, "dp": (K - 15 / 16) * 500 * V**2, "d1": 0.02, "d2": 0.04, "angle": angle}
    errors = {
        "meter bias": ("bias", "Q", 0.003, True),
        "gauge bias": ("bias", "dp", 0.004, True),
        "inlet": ("bias", "d1", 2e-5, False),
        "outlet": ("bias", "d2", 2e-5, False),
        "angle": ("bias", "angle", 0.1, False),
        "meter precision": ("precision", "Q", 0.002, True),
        "gauge precision": ("precision", "dp", 3.0, False),
    }
    return run_of(Subject("cone", "diffuser", "circle"), reduction, truth, errors, random, **options)
