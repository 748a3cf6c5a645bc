"""Work in several threads at once. Races come at first use, so each test starts a new process."""

import os
import subprocess
import sys
from textwrap import dedent

import pytest

import reduce
from tests.conftest import ROOT

PREAMBLE = """
import sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
import reduce

sys.setswitchinterval(1e-4)

def together(work, items):
    start = threading.Barrier(len(items))
    with ThreadPoolExecutor(len(items)) as threads:
        return list(threads.map(lambda item: (start.wait(), work(item))[1], items))
"""


def printed(program, *arguments):
    command = [sys.executable, "-c", PREAMBLE + dedent(program), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, timeout=240, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_units_first_read_in_several_threads():
    scales = printed("""
        import time, pint
        from reduce.units import parse_unit
        build = pint.UnitRegistry
        pint.UnitRegistry = lambda path: (time.sleep(0.2), build(path))[1]  # all threads ask meanwhile
        print(*together(lambda text: parse_unit(text).scale, ["in", "L/min", "kg/h", "mPa s", "ft/s"]))
    """)
    assert list(map(float, scales)) == pytest.approx([0.0254, 1e-3 / 60, 1 / 3600, 1e-3, 0.3048])


def test_libraries_are_imported_in_turns(tmp_path):
    for name in "ab":
        (tmp_path / f"slow_{name}.py").write_text("import time\nprint('in')\ntime.sleep(0.2)\nprint('out')\n")
    program = """
        from reduce.threads import library
        sys.path.append(sys.argv[1])
        together(library, ["slow_a", "slow_b"])
    """
    assert printed(program, tmp_path) == ["in", "out", "in", "out"]


def test_refits_in_threads_leave_the_callers_warnings_on():
    shown = printed("""
        import pandas as pd
        table = pd.DataFrame({"x": [1, 2, 3, 4, 5], "y": [2.1, 7.9, 18.2, 31.8, 50.1]})
        def refit(_):
            return reduce.fit(table, "y", model="a * x**b")
        warnings.showwarning = lambda message, *_: print(message)
        for _ in range(6):
            together(refit, range(4))
        warnings.warn("heard")
    """)
    assert shown == ["heard"]


def test_a_campaign_in_threads_gives_what_each_rig_gives_alone(tmp_path):
    rigs = [ROOT / "configs" / f"{name}.toml" for name in ("air-bench", "pipe")]
    program = """
        with ThreadPoolExecutor(2) as threads:
            outcomes = reduce.run_campaign(sys.argv[2:], sys.argv[1], executor=threads)
        print(*(each.error for each in outcomes if each.error))
    """
    assert printed(program, tmp_path, *rigs) == []
    for rig in rigs:
        reduce.run(rig).save(tmp_path / "alone")
        for name in ("results.csv", "results.json", "report.html"):
            assert (tmp_path / rig.stem / name).read_bytes() == (tmp_path / "alone" / name).read_bytes(), name


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs a system that forks")
def test_a_worker_forked_while_another_thread_draws_does_not_hang():
    status = printed("""
        import os, signal, time
        from reduce.threads import own_settings
        inside = threading.Event()
        def draw():
            with own_settings():
                inside.set()
                time.sleep(0.3)
        threading.Thread(target=draw).start()
        inside.wait()
        if os.fork() == 0:
            signal.alarm(10)
            with own_settings():
                os._exit(0)
        print(os.wait()[1])
    """)
    assert status == ["0"]
