def test_json_gives_rows_and_columns(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("run;p (kPa)\na;1,5\nb;OVER\nc;2,5\n")
    result = cli("inspect", path, "--json").json
    columns = [(each["name"], each["unit"], each["valid"], each["mean"]) for each in result["columns"]]
    assert (result["rows"], columns) == (3, [("run", None, 3, None), ("p", "kPa", 2, 2.0)])
    assert result["skipped"] == [{"reason": 'no reading in "p"', "count": 1, "rows": [3]}]


def test_text_shows_conventions_times_and_skipped_rows(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "when;p\n14.03.2024 10:00:00;1,5\nbled\n14.03.2024 10:00:05;2,5\n"
    )
    out = cli("inspect", path).out
    assert all(
        part in out for part in ("2 data rows", "decimal commas", "2024-03-14 10:00:05", "note (row 3)")
    )


def test_an_ambiguous_file_names_the_option_that_settles_it(cli, tmp_path):
    (path := tmp_path / "a.txt").write_text("t\tp\n0\t1,234\n1\t-1\n")
    refused = cli("inspect", path)
    assert refused.status == 2 and "--decimal" in refused.err
    settled = cli("inspect", path, "--decimal", ",", "--missing", "-1", "--json")
    assert settled.json["columns"][1]["mean"] == 1.234
