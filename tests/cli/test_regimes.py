import json

import numpy as np
import pandas as pd
import pytest

import reduce
from benchmarks.simulated_regimes import Rig
from tests.conftest import ROOT

EXAMPLE = ROOT / "raw_data" / "simulated-transition.csv"
COLUMNS = ("--re", "Re", "--f", "f")
RE = np.geomspace(500, 20_000, 40)
F = Rig(2000, 4000).law(RE)


@pytest.fixture
def table(tmp_path):
    def write(header, *columns, name="table.csv"):
        np.savetxt(tmp_path / name, np.transpose(columns), "%.8g", ",", header=header, comments="")
        return tmp_path / name

    return write


def test_the_example_split_by_direction(cli):
    series = cli("regimes", EXAMPLE, *COLUMNS, "--by", "direction", "--json").json["series"]
    for name, truths in {"rising": (2600, 3700), "falling": (2100, 3200)}.items():
        assert [series[name][key]["value"] for key in ("Re1", "Re2")] == pytest.approx(truths, rel=0.02)
    (slip,) = series["rising"]["outliers"]
    assert series["rising"]["origins"][slip].endswith("row 25")


def test_tables_without_headers_are_pooled_by_column_number(cli, table):
    files = table("", RE[:15], F[:15], name="a.csv"), table("", RE[15:], F[15:], name="b.csv")
    found = cli("regimes", *files, "--re", 1, "--f", 2, "--laminar-slope", -1, "--json").json
    assert (found["Re1"]["value"], found["Re2"]["value"]) == pytest.approx((2000, 4000), rel=1e-4)
    assert found["regimes"][0]["slope"] == -1


def test_uncertainty_columns_follow_their_headings_and_the_convention(cli, table):
    def run(header, u_f, f, *more):
        path = table(f"Re,f,u_Re,{header}", RE, f, 0.002 * RE, u_f)
        return cli("regimes", path, *COLUMNS, "--u-re", "u_Re", "--u-f", 4, "--json", *more).json

    plain = run("u_f", 0.01 * F, F)
    for other in (
        run("f_U95", 0.0196 * F, F),
        run("u_f (%)", np.ones(40), F),
        run("u_f", 0.01 * F / 4, F / 4, "--convention", "fanning"),
    ):
        assert other["Re2"] == pytest.approx(plain["Re2"], rel=1e-4)
        assert other["f"] == pytest.approx(F)


def test_the_summary_and_the_written_files(cli, tmp_path):
    done = cli("regimes", EXAMPLE, *COLUMNS, "--by", "direction", "--out", tmp_path)
    assert done.status == 0 and "95 % interval" in done.out and "row 25" in done.out
    assert (tmp_path / "regimes.html").read_text("utf-8").count("<svg") == 2
    assert list(json.loads((tmp_path / "regimes.json").read_text("utf-8"))["series"]) == ["rising", "falling"]


def test_a_saved_run_of_the_annulus_log(cli, shared, tmp_path):
    case = shared / "cases" / "annulus-log"
    reduce.run(case / "rig.toml").save(tmp_path)
    expected = json.loads((case / "expected.json").read_text("utf-8"))
    found = cli("regimes", tmp_path / "results.json", "--f", "annulus.f", "--json").json
    for key in ("Re1", "Re2"):
        assert found[key]["low"] < expected[key] < found[key]["high"] < 1.03 * expected[key]
    assert "annulus.f" in cli("regimes", tmp_path / "results.json", "--f", "pipe.f").err


def test_a_saved_run_keeps_its_series(cli, tmp_path):
    readings = pd.read_csv(ROOT / "raw_data" / "annulus-heated.csv", comment="#")
    readings.assign(day=readings.index % 2).to_csv(tmp_path / "annulus-heated.csv", index=False)
    rig = (ROOT / "configs" / "annulus-heated.toml").read_text("utf-8").replace("../raw_data/", "")
    (tmp_path / "rig.toml").write_text(rig + '\n[regimes]\nby = "day"\n', "utf-8")
    results = reduce.run(tmp_path / "rig.toml")
    results.save(tmp_path)
    ((duct, whole),) = results.to_dict()["regimes"].items()
    found = cli("regimes", tmp_path / "results.json", "--json").json["series"]
    assert len(found) == 2
    assert {name: one["labels"] for name, one in found.items()} == {
        f"{duct}, {name}": one["labels"] for name, one in whole["series"].items()
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "--re and --f must name"),
        (("--re", "Reynolds", "--f", "f"), 'no column "Reynolds"'),
        (("--re", "2", "--f", "Re"), "the same column"),
        (("--re", "direction", "--f", "f"), "holds no numbers"),
        ((*COLUMNS, "--u-f", "u_Re"), "not as a percentage"),
        ((*COLUMNS, "--laminar-slope", "1"), "not physical"),
        (("results.json",), "cannot be pooled"),
    ],
)
def test_bad_input_is_explained(cli, arguments, message):
    done = cli("regimes", EXAMPLE, *arguments)
    assert done.status == 2 and message in done.err
