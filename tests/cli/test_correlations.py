import pytest


def test_the_list_marks_the_unverified(cli):
    lines = {line.split()[0]: line for line in cli("correlations").out.splitlines() if line}
    assert "UNVERIFIED" in lines["ndenguma_cooled"] and "UNVERIFIED" not in lines["blasius"]
    assert "blasius" in [each["name"] for each in cli("correlations", "--json").json["correlations"]]


def test_a_description_gives_range_source_and_correction(cli):
    text = cli("correlations", "gibson_sudden").out
    assert all(part in text for part in ("1.5 ≤ d_ratio ≤ 3.5", "Eq. 19", "1.025", "κ = 1"))
    assert cli("correlations", "gibson_cone", "--json").json["ranges"]["angle"] == [7.5, 35]


def test_a_value_with_its_flags(cli):
    found = cli("correlations", "blasius", "Re=1e8", "k=0.5", "--json").json
    assert found["value"] == pytest.approx(0.00316)
    assert [flag["code"] for flag in found["flags"]] == ["out_of_range", "unused_variable"]


def test_a_value_may_have_a_unit(cli):
    found = cli("correlations", "gibson_sudden", "d_ratio=2", "d1=1.5 in", "angle=180deg", "--json").json
    assert (found["value"], found["flags"]) == (pytest.approx(1.005 * 0.5625), [])


@pytest.mark.parametrize(
    "argument", ["Re", "Re=", "Re=abc", "Re=nan", "Re=-1", "Re=20,000", "Re=2 m", "x=1", "self=1"]
)
def test_bad_input_exits_with_2(cli, argument):
    outcome = cli("correlations", "blasius", argument)
    assert (outcome.status, outcome.out) == (2, "")
    assert "Re" in outcome.err
