"""Runs of the reference cases and public measurements, which are kept in ../shared beside the checkout."""

import json
from functools import cache
from pathlib import Path

import reduce

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
SIMULATED = ("diffuser", "constriction", "insert", "entrance")


@cache
def results(shared, name):
    return reduce.run(shared / "cases" / name / "rig.toml")


def case(shared, name):
    """For each result that the case knows: our values, our U95, and its own."""
    expected = json.loads((shared / "cases" / name / "expected.json").read_text())
    points, frame = (
        expected["points"] if isinstance(expected, dict) else expected,
        results(shared, name).to_frame(),
    )
    return {
        key: (frame[key].to_numpy(), frame[f"{key}_U95"].to_numpy(), [point[key] for point in points])
        for key in points[0]
    }


def _duct(name, millimetres, start, end):
    return {
        "name": name,
        "shape": "circle",
        "diameter": f"{millimetres} mm",
        "span": [f"{start} m", f"{end} m"],
    }


def _five(first, zero):
    return {"repeats": list(range(first, first + 5)), "unit": "kPa", "zero": f"{zero} kPa"}


def _water_rig(shared, file, venturi, **rest):
    return reduce.run(
        {
            "data": {"files": [str(shared / "data" / "water-rig" / file)]},
            "gravity": "9.8 m/s2",  # the author's
            "fluid": {"name": "water"},
            "flow": {"meter": {"kind": "calibrated", "flow": "682.12 cm3/s", "at": "1 cm", "dp": venturi}},
            "temperature": {"column": 1, "unit": "degC"},
            **rest,
        }
    )


def water_pipe(shared):
    pressure, taps = [_five(3, 0.02) | {"between": ["a", "b"]}], {"at": {"a": "0 m", "b": "6 m"}}
    return _water_rig(
        shared, "Ex_3_001.dat", _five(8, 0.03), duct=[_duct("pipe", 50, 0, 6)], taps=taps, pressure=pressure
    )


def water_fittings(shared):
    """The taps' distances are not given, so each is put at its fitting, as the author's reduction does."""
    return _water_rig(
        shared,
        "Ex_4_001.dat",
        _five(13, 0.07),
        duct=[_duct("before", 50, 0, 1), _duct("wide", 100, 1.001, 2), _duct("after", 50, 2.001, 3)],
        fitting=[
            {"name": "expansion", "kind": "expansion", "between": ["before", "wide"]},
            {"name": "contraction", "kind": "contraction", "between": ["wide", "after"]},
        ],
        taps={"at": {"a": "1 m", "b": "1.001 m", "c": "2 m", "d": "2.001 m"}},
        pressure=[_five(3, -0.001) | {"between": ["b", "a"]}, _five(8, -0.04) | {"between": ["c", "d"]}],
    )


def nozzle(shared, orientation):
    """The FDA nozzle, in either direction. The step is at z = 0."""
    sudden = orientation == "Sudden Expansion"
    spans = (
        [(-0.1, -0.06269), (-0.04001, 0), (0, 0.1)] if sudden else [(-0.1, 0), (0, 0.04001), (0.06269, 0.1)]
    )
    return reduce.run(
        {
            "data": {
                "files": [str(shared / "data" / "fda-nozzle" / "wall_pressure.csv")],
                "where": {"orientation": orientation, "marked_deleted": 0},
                "points": {"by": ["Re_throat", "lab_code"]},
                "position": {"column": "z_m", "unit": "m"},
            },
            "fluid": {
                "density": {"column": "rho_kg_m3", "unit": "kg/m3"},
                "viscosity": {"column": "mu_Pa_s", "unit": "Pa s"},
            },
            "duct": [
                _duct(*sized, *span)
                for sized, span in zip([("inlet", 12), ("throat", 4), ("outlet", 12)], spans, strict=True)
            ],
            "fitting": [
                {"name": "narrowing", "kind": "contraction", "between": ["inlet", "throat"]},
                {
                    "name": "widening",
                    "kind": "expansion" if sudden else "diffuser",
                    "between": ["throat", "outlet"],
                },
            ],
            "pressure": [{"column": "p_Pa", "unit": "Pa"}],
            "flow": {"rate": {"column": "Q_m3_s", "unit": "m3/s"}},
        }
    )
