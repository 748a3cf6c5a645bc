import os

import pytest

from reduce import ReduceError
from reduce.output import write_files


def test_a_failure_part_way_leaves_the_old_files(tmp_path, monkeypatch):
    write_files(tmp_path, {"a": b"old", "b": b"old"})
    replace = os.replace

    def locked(source, target):
        if str(source) == str(tmp_path / "b"):
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(ReduceError, match="Close them"):
        write_files(tmp_path, {"a": b"new", "c": b"new", "b": b"new"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old", "b": b"old"}


def test_an_input_is_never_replaced(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(ReduceError, match="replace an input"):
        write_files(tmp_path, {"results.csv": b"new"}, [tmp_path / "results.csv"])
    assert (tmp_path / "results.csv").read_text() == "mine"
