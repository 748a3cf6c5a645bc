import json

import numpy as np
import pytest

import reduce
from benchmarks.simulated_log import Log, pressure_drop


def test_the_annulus_log_gives_its_points_and_limits(shared):
    folder = shared / "cases/annulus-log"
    expected = json.loads((folder / "expected.json").read_text())
    found = reduce.run(folder / "rig.toml").to_dict()
    for name in ("annulus.Re", "annulus.f"):
        values = [point["values"][name]["value"] for point in found["points"]]
        assert values == pytest.approx([point[name] for point in expected["points"]], rel=0.01)
    for limit in ("Re1", "Re2"):
        assert found["regimes"]["annulus"][limit]["value"] == pytest.approx(expected[limit], rel=0.03)


def test_a_transducers_offset_is_removed_by_the_no_flow_periods():
    frame = Log(flows=[0, 4, 8, 0], floor=0.01).frame()
    frame["dp (kPa)"] += 0.05
    rig = {
        "format": 1,
        "data": {"points": "steady"},
        "fluid": {"density": "1000 kg/m3", "viscosity": "1 cP"},
        "duct": [{"name": "pipe", "shape": "circle", "diameter": "10 mm", "span": ["0 m", "3 m"]}],
        "taps": {"at": {"a": "1 m", "b": "2 m"}},
        "pressure": [{"column": "dp", "between": ["a", "b"]}],
        "flow": {"rate": {"column": "flow"}},
    }
    flow = np.array([4, 8])
    velocity = flow / 60_000 / (np.pi * 0.01**2 / 4)
    f = 1000 * pressure_drop(flow) * 0.01 / (1000 * velocity**2 / 2)
    assert reduce.run(rig, frame).to_frame()["pipe.f"].to_numpy() == pytest.approx(f, rel=0.005)
