"""The uncertainty engine on the worked examples of JCGM 100 and JCGM 101."""

from reduce.uncertainty.monte_carlo import simulate, validate
from reduce.uncertainty.propagation import propagate
from tests.uncertainty.standards import EXAMPLES, mass_calibration


def measure():
    rows = []
    for example, model, name, value, u, dof in EXAMPLES:
        interval = propagate(model()).interval(name)
        found = interval.value[0], interval.u[0], interval.dof[0]
        met = (
            abs(found[0] - value) < u / 100
            and abs(found[1] / u - 1) < 5e-4
            and abs(found[2] / dof - 1) < 5e-4
        )
        rows.append(
            (
                f"JCGM 100 {example}, {name}: value, u, dof",
                f"{value}, {u}, {dof}",
                "{:.8g}, {:.5g}, {:.4g}".format(*found),
                met,
            )
        )
    first, simulated = (
        propagate(mass_calibration()).interval("dm"),
        simulate(mass_calibration(), ["dm"], 1_000_000, 0)["dm"],
    )
    valid = validate(first, simulated).valid[0]
    found = f"{first.u[0]:.4f}, {simulated.u[0]:.4f}, {'confirmed' if valid else 'not confirmed'}"
    met = round(first.u[0], 4) == 0.0539 and abs(simulated.u[0] - 0.0755) < 2e-4 and not valid
    return [
        *rows,
        (
            "JCGM 101 9.3: first-order u, Monte Carlo u, verdict",
            "0.0539, 0.0755 (the trials resolve 0.0002), not confirmed",
            found,
            met,
        ),
    ]
