import json

import numpy as np
import pytest
from matplotlib.figure import Figure

from benchmarks.simulated_regimes import Rig
from reduce.analysis.regimes.find import find_regimes
from reduce.report.document import Grid, Paragraph
from reduce.report.regime_blocks import regime_blocks, regime_sentence


def saved(Re, f):
    return json.loads(json.dumps(find_regimes(Re, f).to_dict()))


def test_the_sentence_rounds_an_interval_outwards():
    found = {"Re1": {"value": 2284.0, "low": 2087.0, "high": 2441.0}, "Re2": None, "flags": []}
    assert regime_sentence(found) == (
        "Laminar flow ends at Re1 = 2280 (95 % interval 2080 to 2450). "
        "The points do not reach turbulent flow."
    )


@pytest.mark.parametrize(("fanning", "factor"), [(False, 1), (True, 0.25)])
def test_the_figure_shows_each_regime_the_slip_and_the_limits(fanning, factor):
    Re = np.geomspace(500, 20_000, 40)
    f = Rig(2000, 4000).law(Re)
    f[5] *= 3
    *_, slips, flags, picture = regime_blocks("a/b", saved(Re, f), fanning=fanning)
    assert "1 point far from the rest" in flags.items[0]
    figure = Figure()
    picture.draw(figure)
    drawn = {line.get_label(): line for line in figure.axes[0].lines}
    assert len({drawn[name].get_marker() for name in ("laminar", "transitional", "turbulent", "slip")}) == 4
    assert drawn["slip"].get_ydata() == pytest.approx([factor * f[5]])
    assert {"Re₁ = 2000", "Re₂ = 4000"} <= drawn.keys()
    assert (picture.name, slips.rows[0][0]) == ("regimes-a-b", "6 of 40")


def test_one_point_gets_no_figure():
    blocks = regime_blocks("pipe", saved([50_000], [0.02]))
    assert [type(block) for block in blocks] == [Paragraph, Grid]
    assert "turbulent throughout" in blocks[0].text
