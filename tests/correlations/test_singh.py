"""Singh's closed forms against numerical integration of his velocity profiles (Eqs. 1, 3, 7 and 24)."""

import pytest
from scipy.integrate import quad

from reduce.correlations.catalogue import correlation

# 0.0201 is the paper's rounding of what 8.74 gives.
ROUNDING = 3e-3


def value(name, **variables):
    return float(correlation(name).evaluate(**variables).value)


class Flow:
    """An annulus of outer radius 1, with ρ = 1, ν = 1e-4 and a pressure gradient of 0.02."""

    nu, gradient = 1e-4, 0.02

    def __init__(self, k):
        self.k, self.peak = k, (k + k**0.343) / (1 + k**0.343)
        self.stress = {"inner": k / 2 * (self.peak**2 / k**2 - 1), "outer": (1 - self.peak**2) / 2}
        self.stress = {wall: part * self.gradient for wall, part in self.stress.items()}
        self.spans = {"inner": [(k, self.peak)], "outer": [(self.peak, 1)]}
        self.spans["whole"] = self.spans["inner"] + self.spans["outer"]

    def velocity(self, r):
        k, peak = self.k, self.peak
        wall, y, B = "outer", 1 - r, 8.74
        if r < peak:
            wall, y = "inner", r - k
            B *= ((1 - peak) / (peak - k)) ** (1 / 7) * ((1 - peak**2) / (peak**2 - k**2) * k) ** (4 / 7)
        friction_velocity = self.stress[wall] ** 0.5
        return friction_velocity * B * (y * friction_velocity / self.nu) ** (1 / 7)

    def mean(self, region, power=1):
        spans = self.spans[region]
        total = sum(quad(lambda r: self.velocity(r) ** power * 2 * r, *span)[0] for span in spans)
        return total / sum(high**2 - low**2 for low, high in spans)

    def loss(self, region):
        U = self.mean(region)
        return 2 * (self.mean(region, 3) / U**3 - self.mean(region, 2) / U**2)


@pytest.fixture(params=[0.0485, 0.1073, 0.424, 0.9])
def flow(request):
    return Flow(request.param)


@pytest.mark.parametrize("wall", ["inner", "outer"])
def test_each_walls_friction(flow, wall):
    U, diameter = flow.mean(wall), 4 * flow.stress[wall] / flow.gradient
    found = value(f"singh_{wall}_friction", k=flow.k, **{f"Re_{wall}": U * diameter / flow.nu})
    assert found == pytest.approx(8 * flow.stress[wall] / U**2, rel=ROUNDING)


def test_the_whole_friction_on_the_outer_velocity_as_the_paper_takes_it(flow):
    U, Dh = flow.mean("outer"), 2 * (1 - flow.k)
    found = value("singh_friction", k=flow.k, Re=U * Dh / flow.nu)
    assert found == pytest.approx(2 * flow.gradient * Dh / U**2, rel=ROUNDING)


@pytest.mark.parametrize("region", ["inner", "outer", "whole"])
def test_entrance_losses(flow, region):
    name = "singh_entrance_loss" if region == "whole" else f"singh_{region}_entrance_loss"
    assert value(name, k=flow.k) == pytest.approx(flow.loss(region), rel=1e-6)


def test_entrance_length(flow):
    U, Dh = flow.mean("outer"), 2 * (1 - flow.k)
    excess = (flow.velocity(flow.peak) / flow.mean("whole")) ** 2 - 1 - flow.loss("whole")
    found = value("singh_entrance_length", k=flow.k, Re=U * Dh / flow.nu)
    assert found == pytest.approx(excess / (2 * flow.gradient * Dh / U**2), rel=ROUNDING)


def test_the_papers_limits_for_a_tube_plates_and_a_wire():
    assert [value("singh_friction", k=k, Re=1) / 4 for k in (0, 1)] == pytest.approx(
        [0.0763, 0.0804], abs=5e-5
    )
    assert [value("singh_entrance_loss", k=k) for k in (0, 1)] == pytest.approx([0.0759, 0.058], abs=1e-4)
    assert value("singh_inner_entrance_loss", k=1e-15) == pytest.approx(0.01688, abs=1e-5)
    assert value("singh_entrance_length", k=0, Re=1) == pytest.approx(1.39, abs=5e-3)
