"""What the plots hold."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import model, paper

from dcw_exact import InputError, Wishart, plot


def peaks(line):
    rise = np.diff(line.get_ydata())
    return ((rise[:-1] > 0) & (rise[1:] < 0)).sum()


@pytest.mark.parametrize(
    ("w", "count", "scale"), [(paper(2), 5, "log"), (Wishart([1, 5, 25], [1] * 500, beta=2), 3, "linear")]
)
def test_every_peak_shows(w, count, scale):
    ax = plot(w, Figure().subplots())
    assert (peaks(ax.lines[0]), ax.get_xscale()) == (count, scale)


@pytest.mark.parametrize("logx", [False, True])
@pytest.mark.parametrize("law", [model("1 2 5", "1 3", 2), model("1 2", "1 3", 2).largest])
def test_the_histogram_lies_under_the_curve(law, logx):
    ax = plot(law, Figure().subplots(), samples=200_000, logx=logx)
    heights, edges, _ = ax.patches[0].get_data()
    curve = np.interp((edges[1:] + edges[:-1]) / 2, *ax.lines[0].get_data())
    assert np.median(np.abs(heights - curve)) < 0.01 * curve.max()


def test_a_limit_and_a_diverging_edge():
    ax = plot(model("1 1", "1 1", 1), Figure().subplots(), limit="marchenko-pastur", xlim=(0, 9), color="red")
    assert [line.get_label() for line in ax.lines] == ["exact", "marchenko-pastur limit"]
    assert ax.get_xlim() == (0, 9) and ax.get_ylim()[1] < 5


def test_bad_range():
    with pytest.raises(InputError, match="xlim"):
        plot(paper(2), Figure().subplots(), xlim=(0, 1), logx=True)
