import tomllib

import pytest

import reduce
from tests.conftest import ROOT

TEMPLATES = sorted(path.stem for path in (ROOT / "configs").glob("*.toml"))


def test_the_templates_are_offered(cli):
    assert sorted(cli("init", "--json").json["templates"]) == TEMPLATES


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_runs_where_it_is_written(cli, tmp_path, name):
    assert cli("init", "--template", name, "--out", tmp_path).status == 0
    assert (
        reduce.run(tmp_path / f"{name}.toml")
        .to_frame()
        .equals(reduce.run(ROOT / "configs" / f"{name}.toml").to_frame())
    )


def test_nothing_is_overwritten(cli, tmp_path):
    (tmp_path / "diffuser.csv").write_text("mine")
    assert cli("init", "--template", "diffuser", "--out", tmp_path).status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_from_a_users_file_to_results(cli, tmp_path):
    data, rig = tmp_path / "my run.csv", tmp_path / "my run.toml"
    data.write_text(
        'Run;"Flow ""A"" [L/min]";dp [kPa];Temp [°C]\n1;37,699;2,196;20,0\n2;20,0;0,72;20,1\n',
        encoding="utf-8",
    )
    cli("init", data, "--out", tmp_path)
    with pytest.raises(reduce.RigError, match=r"lines \d+, \d+, \d+, \d+: .* to be filled in"):
        reduce.run(rig)
    text = rig.read_text(encoding="utf-8").replace('"? mm"', '"20 mm"')
    for answer in ('"6 m"', '"2 m"', '"3 m"'):
        text = text.replace('"? m"', answer, 1)
    rig.write_text(text, encoding="utf-8")
    assert reduce.run(rig).to_frame()["pipe.f"][0] == pytest.approx(0.022, rel=1e-3)


def test_many_heights_become_taps_and_a_weighing_the_flow(cli, tmp_path):
    cli("init", ROOT / "raw_data" / "diffuser.csv", "--out", tmp_path / "rig.toml")
    written = tomllib.loads((tmp_path / "rig.toml").read_text(encoding="utf-8"))
    assert len(written["taps"]["at"]) == len(written["pressure"]) == 17
    assert (written["flow"]["collected"]["column"], written["flow"]["time"]["unit"]) == ("mass", "s")
    assert written["instrument"]["gauge"]["kind"] == "?"
