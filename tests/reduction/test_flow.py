import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fluids.flow_meter import differential_pressure_meter_solver

from tests.rigs import FLOW, flags, found, pipe, run


def column(unit):
    return {"column": "r", "unit": unit}


@pytest.mark.parametrize(
    ("flow", "reading"),
    [
        ({"rate": column("kg/h")}, FLOW * 3.6e6),
        ({"velocity": column("ft/s")}, 2 / 0.3048),
        ({"collected": "10 L", "time": column("min")}, 0.01 / FLOW / 60),
        ({"meter": {"kind": "pulse", "k_factor": "450 pulses/L", "frequency": column("Hz")}}, FLOW * 4.5e5),
        (
            {"meter": {"kind": "pulse", "k_factor": "450 1/L", "count": {"column": "r"}, "time": "2 s"}},
            FLOW * 9e5,
        ),
        (
            {"meter": {"kind": "calibrated", "flow": f"{FLOW / 3} m3/s", "at": "1 kPa", "dp": column("kPa")}},
            9,
        ),
    ],
)
def test_each_way_of_measuring_flow(flow, reading):
    assert found(run(pipe(flow=flow), r=reading), "pipe.Re")["value"] == pytest.approx(40000)


@pytest.mark.parametrize(
    ("fluid", "meter", "method", "percent"),
    [
        ("water", {"kind": "orifice", "taps": "flange"}, "ISO 5167 orifice", 0.5),
        ("air", {"kind": "orifice", "taps": "flange"}, "ISO 5167 orifice", np.hypot(0.5, 3.5 * 0.2 / 1.4)),
        ("water", {"kind": "venturi", "finish": "machined"}, "machined convergent venturi tube", 1.0),
    ],
)
def test_a_standard_meter_agrees_with_the_fluids_library(fluid, meter, method, percent):
    meter = meter | {"pipe": "100 mm", "bore": "50 mm", "dp": column("Pa")}
    rig = pipe(fluid={"name": fluid, "pressure": "2 bar"}, temperature="20 degC", flow={"meter": meter})
    results = run(rig, r=[40e3, 0.5])
    rho, mu = (PropsSI(name, "T", 293.15, "P", 2e5, fluid) for name in "DV")
    k, upstream = (1.4, 2e5) if fluid == "air" else (1e9, 2e5)
    expected = differential_pressure_meter_solver(
        0.1, rho, mu, k, 0.05, upstream, upstream - 40e3, None, method, "flange"
    )
    rate = found(results, "flow.mass_rate")
    assert rate["value"] == pytest.approx(expected, rel=5e-4)
    assert rate["U95"] / rate["value"] == pytest.approx(percent / 100, rel=5e-3)
    assert "meter_out_of_range" not in flags(results, 0)
    assert "meter_out_of_range" in flags(results, 1)


def test_airs_density_follows_its_pressure_and_a_large_drop_is_flagged():
    rig = pipe(fluid={"name": "air", "pressure": {"column": "P", "unit": "kPa"}}, temperature="20 degC")
    results = run(rig, P=[100, 200, 100], dp=[10, 10, 9000])
    assert results.to_frame()["fluid.density"][:2].tolist() == pytest.approx([1.1884, 2.3768], rel=1e-3)
    assert ["compressible" in flags(results, point) for point in range(3)] == [False, False, True]


def test_another_fluid_comes_from_coolprop():
    results = run(pipe(fluid={"name": "Ethanol"}, temperature="20 degC"))
    assert found(results, "fluid.density")["value"] == pytest.approx(789.4, rel=1e-3)


def test_one_bad_point_never_stops_the_others():
    rig = pipe(fluid={"name": "water"}, temperature={"column": "T", "unit": "degC"})
    results = run(rig, T=[20, 150, 20, np.nan, 20], Q=[FLOW, FLOW, 0, FLOW, FLOW], dp=[2200] * 4 + [np.nan])
    assert results.to_frame()["pipe.f"].notna().tolist() == [True, False, False, False, False]
    assert [list(flags(results, point)) for point in range(5)] == [
        [],
        ["fluid_out_of_range"],
        ["no_flow"],
        ["missing_reading"],
        ["missing_reading"],
    ]
