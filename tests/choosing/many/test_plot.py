"""Pictures of three or more objectives."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from many_oracles import roughened, wide_front
from pf_archive import cluster, cost_table, plot


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_three_objectives_are_drawn_in_space(rng):
    frame = pd.DataFrame(roughened(wide_front("flat", 80, 3, rng), rng), columns=list("abc"))
    result = cluster(frame, 4, outliers=2, log=(False, False, True))
    ax = plot.clustering(frame, result)
    ax.figure.canvas.draw()
    drawn = {line.get_label(): np.transpose(line.get_data_3d()) for line in ax.lines}
    assert (drawn["representatives"][:, :2] == result.centers[:, :2]).all()
    assert 10 ** drawn["representatives"][:, 2] == pytest.approx(result.centers[:, 2])
    assert len(drawn["outliers"]) == (result.labels == -1).sum()
    assert (ax.get_xlabel(), ax.get_zlabel(), len(drawn["dominated"])) == ("a", "c", 3)


@pytest.mark.parametrize("objectives", [3, 6])
def test_parallel_coordinates(objectives, rng):
    F = wide_front("concave", 60, objectives, rng)
    result, given = cluster(F, 3), pyplot.subplots()[1]
    assert plot.clustering(F, result, ax=given) is given
    given.figure.canvas.draw()
    members, representatives = (np.array(one.get_segments()) for one in given.collections)
    heights = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    assert members[:, :, 1] == pytest.approx(heights)
    assert representatives[:, :, 1] == pytest.approx(heights[result.representatives])


def test_a_wild_row_does_not_set_the_axes(rng):
    F = np.vstack([wide_front("flat", 100, 3, rng), (-0.01, 5000, 0.5)])
    ax = plot.clustering(F, cluster(F, 4, normalize="robust"))
    assert ax.get_ylim()[1] < 2
    assert "beyond the axes" in ax.get_legend_handles_labels()[1]


def test_the_cost_curve_shows_its_bound(rng):
    table = cost_table(wide_front("flat", 40, 3, rng), 5)
    drawn = {line.get_label(): line.get_ydata() for line in plot.cost_curve(table).lines}
    assert (drawn["lower bound"] == table.lower_bounds[:, 0]).all()


def test_refusals(rng):
    F = wide_front("flat", 20, 4, rng)
    with pytest.raises(ValueError, match="only for two objectives"):
        plot.gaps([F])
    with pytest.raises(ValueError, match="3 columns, but the clustering is of 4"):
        plot.clustering(F[:, :3], cluster(F, 2))
    with pytest.raises(ValueError, match="flat Axes"):
        plot.clustering(F, cluster(F, 2), ax=pyplot.figure().add_subplot(projection="3d"))
