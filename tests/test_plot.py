import itertools
import math

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import pf_archive
from fronts import front_with_lone_point, hyperbola, make_front, roughen
from pf_archive import cluster, cost_table


@pytest.fixture
def ax():
    yield pyplot.subplots()[1]
    pyplot.close("all")


def drawn(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def test_error_bars_reach_to_each_side_and_an_unknown_error_has_none(ax):
    F, errors = [(0, 4), (1, 1), (4, 0)], [(0.5, 0.25), (0, 1), (np.nan, np.nan)]
    pf_archive.plot.clustering(F, cluster(F, 2), errors=errors, ax=ax)
    across, upright = (np.array(bars.get_segments()) for bars in ax.collections)
    assert across[:, :, 0].tolist() == [[-0.5, 0.5], [1, 1], [4, 4]]
    assert upright[:, :, 1].tolist() == [[3.75, 4.25], [0, 2], [0, 0]]


@pytest.mark.parametrize("objectives", [3, 5])
def test_with_more_objectives_the_representatives_get_bars(objectives, rng):
    F = rng.dirichlet(np.ones(objectives), 30)
    ax = pf_archive.plot.clustering(F, cluster(F, 4, log=True), errors=np.full(F.shape, 0.02))
    ax.figure.canvas.draw()
    bars = ax.collections[:3] if objectives == 3 else ax.collections[:1]
    ends = np.concatenate([one.get_segments() for one in bars])
    assert len(ends) == 4 * objectives
    assert np.isfinite(ends).all()
    pyplot.close("all")


@pytest.mark.parametrize(
    ("errors", "message"),
    [
        ([0.1, 0.1], r"errors has shape \(2,\)"),
        ([(0, -1), (0, 0)], "negative"),
        ("a", "errors must"),
    ],
)
def test_bad_errors_are_refused(errors, message):
    F = [(0, 1), (1, 0)]
    with pytest.raises((TypeError, ValueError), match=message):
        pf_archive.plot.clustering(F, cluster(F, 1), errors=errors)


@pytest.mark.parametrize("p", [0.5, 1, 2, 3, math.inf])
@pytest.mark.parametrize("normalize", [True, False])
def test_balls_are_those_of_the_distance(p, normalize, ax, rng):
    front = make_front("blobs", 40, rng) * [-1000, 1]
    F = roughen(front * [-1, 1], rng) * [-1, 1]
    result = cluster(F, 3, outliers=2, p=p, normalize=normalize, maximize=(True, False))
    assert pf_archive.plot.clustering(F, result, ax=ax) is ax
    scale = np.ptp(front, axis=0) if normalize else 1
    for ball, center, radius in zip(ax.patches, result.centers, result.radii, strict=True):
        reach = np.linalg.norm((ball.get_xy() - center) / scale, ord=p, axis=1)
        assert reach == pytest.approx(radius, rel=1e-5)
    assert np.array_equal(drawn(ax, "representatives"), F[result.representatives])
    assert np.array_equal(drawn(ax, "outliers"), F[result.labels == -1])
    assert np.array_equal(drawn(ax, "dominated"), F[result.labels == -2])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("weighted", [False, True])
def test_balls_on_a_logarithmic_axis_reach_their_furthest_member(sign, weighted, ax, rng):
    F = hyperbola() * [1, sign]
    weights = rng.uniform(1, 5, len(F)) if weighted else None
    result = cluster(F, 4, log=(False, True), weights=weights, maximize=(False, sign < 0), p=3)
    pf_archive.plot.clustering(F, result, ax=ax)
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log" if sign > 0 else "symlog")

    def reach(rows, center):
        offsets = np.column_stack([rows[:, 0] - center[0], np.log(rows[:, 1] / center[1])])
        return np.linalg.norm(offsets / [0.99, math.log(100)], ord=3, axis=1)

    for number, (ball, center) in enumerate(zip(ax.patches, result.centers, strict=True)):
        furthest = reach(F[result.labels == number], center).max()
        assert reach(ball.get_xy(), center) == pytest.approx(furthest)


def test_a_robust_picture_frames_the_rest_and_marks_the_wild_rows(ax):
    F = np.vstack([hyperbola(), (0.009, 5000), (0.009, 5000), (900, 0.5)])
    pf_archive.plot.clustering(F, cluster(F, 5, outliers=1, normalize="robust"), ax=ax)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert max(left, bottom) < 0.01
    assert 1 < min(right, top) <= max(right, top) < 1.5
    assert drawn(ax, "beyond the axes").tolist() == [[0.009, top], [0.009, top], [right, 0.5]]


def test_the_cost_curve_marks_its_elbow(ax):
    table = cost_table(front_with_lone_point(), 8, 3)
    pf_archive.plot.cost_curve(table, outliers=1, ax=ax)
    k = table.elbow(outliers=1)
    assert ax.lines[0].get_xydata().T.tolist() == [list(range(1, 9)), table.costs[:, 1].tolist()]
    assert drawn(ax, f"elbow at {k}").tolist() == [[k, table.costs[k - 1, 1]]]
    by_outliers = pf_archive.plot.cost_curve(table, k=2)
    assert drawn(by_outliers, "elbow at 1").tolist() == [[1, table.costs[1, 1]]]


def test_gaps_with_and_without_a_reference(ax):
    generations = [[(np.nan, 0)], [(0, 40), (4, 0)], [(0, 40), (2, 20), (4, 0), (5, 50)]]
    pf_archive.plot.gaps(generations, label="steps", ax=ax)
    pf_archive.plot.gaps(generations, reference=[(0, 40), (1, 30), (4, 0)], label="true", ax=ax)
    diagonal = math.sqrt(2)
    assert drawn(ax, "steps")[:, 1] == pytest.approx([np.nan, diagonal, diagonal / 2], nan_ok=True)
    assert drawn(ax, "true")[1:, 1] == pytest.approx([diagonal / 4] * 2)


def test_mismatched_input_is_named():
    F = front_with_lone_point()
    with pytest.raises(ValueError, match="5 rows, but the clustering is of 81"):
        pf_archive.plot.clustering(F[:5], cluster(F, 2))
    with pytest.raises(ValueError, match="no finite point"):
        pf_archive.plot.gaps([])


def test_a_frames_columns_name_the_axes(ax):
    F = pd.DataFrame(hyperbola(30), columns=["cost", "mass"])
    pf_archive.plot.clustering(F, cluster(F, 3), ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("cost", "mass")


def test_numbered_columns_are_no_names(ax):
    F = pd.DataFrame(hyperbola(30))
    pf_archive.plot.clustering(F, cluster(F, 3), ax=ax)
    assert ax.get_xlabel() == "first objective"


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_representatives_are_labelled(objectives):
    points = np.random.default_rng(1).dirichlet(np.ones(objectives), 40)
    F = pd.DataFrame(points, index=range(100, 140))
    result = cluster(F, 3)

    def read_labels(rows, labels):
        ax = pf_archive.plot.clustering(rows, result, labels=labels)
        ax.figure.canvas.draw()
        pyplot.close("all")
        return [text.get_text().strip() for text in ax.texts if text.get_weight() == "bold"]

    assert read_labels(F, False) == []
    assert read_labels(F, ["cheap", "fair", "best"]) == ["cheap", "fair", "best"]
    assert read_labels(F, True) == [str(100 + row) for row in result.representatives]
    assert read_labels(points.tolist(), True) == [str(row) for row in result.representatives]


def test_the_legend_keeps_away_from_the_end_of_a_rising_front(ax):
    F = np.array([[0.0, 0], [4, 1], [7, 2], [9, 4], [10, 10]])
    pf_archive.plot.clustering(F, cluster(F, 3, maximize=[True, False]), labels=True, ax=ax)
    ax.figure.canvas.draw()
    box = ax.get_legend().get_window_extent().padded(30)
    assert not box.count_contains(ax.transData.transform(F))


def test_a_label_points_at_its_representative(ax):
    F = np.array(hyperbola(30))
    result = cluster(F, 3)
    pf_archive.plot.clustering(F, result, labels="ABC", ax=ax)
    assert np.array_equal([text.xy for text in ax.texts], F[result.representatives])


def test_wrong_labels_are_refused_before_anything_is_drawn(ax):
    F = hyperbola(30)
    with pytest.raises(ValueError, match="2 entries, but there are 3 representatives"):
        pf_archive.plot.clustering(F, cluster(F, 3), labels=["a", "b"], ax=ax)
    with pytest.raises(TypeError, match="one text a representative"):
        pf_archive.plot.clustering(F, cluster(F, 3), labels=3, ax=ax)
    assert not ax.has_data()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("low", [2e-5, 1.7, 20_000])
@pytest.mark.parametrize("ratio", [1.02, 1.6, 5, 30, 1e3, 1e12])
def test_logarithmic_ticks_are_several_and_do_not_overlap(sign, low, ratio):
    x = np.geomspace(low, low * ratio, 40)
    F = sign * np.column_stack([x, x[::-1]])
    ax = pf_archive.plot.clustering(F, cluster(F, 5, log=True))
    ax.figure.canvas.draw()
    for axis in (ax.xaxis, ax.yaxis):
        texts = axis.get_ticklabels(which="both")
        boxes = [text.get_window_extent() for text in texts]
        assert 2 <= len({text.get_text() for text in texts}) == len(texts) <= 8
        assert not any(one.overlaps(other) for one, other in itertools.pairwise(boxes))
    pyplot.close("all")


def test_logarithmic_ticks_are_plain_numbers(ax):
    x = np.geomspace(2, 30, 40)
    F = np.column_stack([x, 1 / x])
    pf_archive.plot.clustering(F, cluster(F, 20, log=True), ax=ax)
    assert [text.get_text() for text in ax.get_xticklabels()] == ["2", "5", "10", "20"]
