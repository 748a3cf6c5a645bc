import tomllib

import pytest
from pydantic import ValidationError

from reduce.rig.data import By, Data


def read(text):
    return Data(**tomllib.loads(text))


def test_one_file_needs_no_list_and_may_have_backslashes():
    assert read(r"files = 'logs\run 1.csv'").files == ("logs/run 1.csv",)


def test_by_takes_one_column_or_several():
    assert read('points = { by = "Run" }').points == By(("Run",))
    assert read('points = { by = ["Run", 2] }').points == By(("Run", 2))


@pytest.mark.parametrize(
    "text",
    [
        'exclude = { 3 = "air", 4 = "air" }',
        'exclude = [{ point = 3, reason = "air" }, { point = "4", reason = "air" }]',
        'exclude = { points = [3, 4], reason = "air" }',
        'exclude = [[3, "air"], ["4", "air"]]',
        'exclude = ["3: air", "4: air"]',
    ],
)
def test_the_forms_of_exclude(text):
    assert read(text).exclude == {"3": "air", "4": "air"}


@pytest.mark.parametrize(
    ("window", "seconds"),
    [
        ("[10, 90.5]", (10, 90.5)),
        ('["10 s", "2 min"]', (10, 120)),
        ('{ start = "01:00", end = 01:00:30 }', (3600, 3630)),
        ('[1970-01-02T00:00:00, "1970-01-02 00:01"]', (86_400, 86_460)),
    ],
)
def test_the_forms_of_a_window(window, seconds):
    ((_, start, end),) = read(f"points = {{ windows = [{window}] }}").points.spans
    assert (start.seconds, end.seconds) == seconds


def test_naming_the_column_of_taps_implies_a_row_per_tap():
    assert read('tap = "Tap"').layout == "row_per_tap"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('points = "stable"', "does not say what a point is"),
        ('points = { bye = "Run" }', 'Did you mean "by"'),
        ("points = { by = 0 }", "is not a column"),
        ("points = { windows = [[60, 10]] }", "does not go forward"),
        ('points = { windows = [["10 s", "12:00"]] }', "same way"),
        ('points = { windows = [["10 kg", "20 kg"]] }', "is not a time"),
        ('points = { steady = { T = "0.1 degC" } }', "the time that it holds over"),
        ('points = { steady = { T = "0 degC" }, over = "1 min" }', "not above zero"),
        ("exclude = [3]", "without a reason"),
        ("exclude = [3, 4]", "without a reason"),
        ('where = "Set = 1"', "columns and their values"),
        ("files = [1]", "file names"),
        ('layout = "row_per_tap"', "needs tap"),
        ('tap = "Tap"\npoints = "steady"', "is not a log"),
    ],
)
def test_mistakes_are_explained(text, message):
    with pytest.raises(ValidationError, match=message):
        read(text)
