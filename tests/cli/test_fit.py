import json

import pytest


@pytest.fixture
def table(tmp_path):
    """Simulated: f = 0.3·Re^−0.25 with ±1 % in turn, and two laminar rows."""
    rows = [
        f"{Re},{0.3 * Re**-0.25 * (1 + 0.01 * (-1) ** i)},a" for i, Re in enumerate(range(5000, 65000, 5000))
    ]
    (tmp_path / "pipe.csv").write_text("\n".join(["Reynolds,f,series", "500,0.128,b", "1000,0.064,b", *rows]))
    return tmp_path / "pipe.csv"


@pytest.mark.parametrize(
    "options",
    [
        ["--y", "f", "--correlation", "blasius", "--var", "Re=Reynolds", "--range", "Re=4000:"],
        ["--y", "2", "--model", "c*Re^n", "--var", "Re=1", "--where", "series=a", "--hold", "n=-0.25"],
        ["--y", "f", "--model", "c*Reynolds**n", "--start", "c=1", "--bound", "n=:0", "--range", "1=4e3:1e5"],
    ],
)
def test_the_coefficients_come_as_json(cli, table, options):
    c = cli("fit", table, *options, "--json").json["parameters"]["c"]
    assert c["low"] < 0.3 < c["high"] and c["value"] == pytest.approx(0.3, rel=0.06) and c["u"] > 0


def test_the_summary_the_page_and_the_saved_refit(cli, table, tmp_path):
    options = ["--y", "f", "--correlation", "blasius", "--var", "Re=Reynolds", "--where", "series=a"]
    outcome = cli("fit", table, *options, "--hold", "n", "--versus", "colebrook", "--out", tmp_path / "out")
    assert all(part in outcome.out for part in ("0.316", "held", "reject the published", "colebrook"))
    assert "Measured against fitted" in (tmp_path / "out" / "refit.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "out" / "refit.json").read_text())["name"] == "blasius_refit"
    later = cli("correlations", tmp_path / "out" / "refit.json", "Re=1e4", "--json").json
    assert later["value"] == pytest.approx(0.03, rel=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--correlation", "blasius"],
        ["--model", "c*Reynolds.real()"],
        ["--model", "c*Reynolds", "--start", "c=one"],
        ["--model", "c*Reynolds", "--start", "c=nan"],
        ["--model", "c*Reynolds", "--range", "Reynolds=5"],
        ["--model", "c*series"],
        ["--model", "c*x", "--var", "x=9"],
    ],
)
def test_bad_input_exits_with_2(cli, table, options):
    outcome = cli("fit", table, "--y", "f", *options)
    assert (outcome.status, outcome.out) == (2, "") and outcome.err.startswith("Error: ")
