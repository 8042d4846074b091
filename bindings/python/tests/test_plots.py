import io
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from scanstat import ScanDistribution, scan_test


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn(ax):
    ax.figure.savefig(io.BytesIO(), format="png", dpi=40)
    return ax


def test_the_outline_follows_the_mask(mask):
    data = np.zeros((6, 9))
    data[3:5, 5:8] = mask
    ax = drawn(scan_test(data, mask, rng=1).plot())
    edges = ax.collections[0].get_segments()
    corners = {tuple(end + 0.5) for edge in edges for end in edge}
    # By hand: the cell corners, as (column, row), on the way round the L.
    top, rest = {(5, 3), (6, 3), (7, 3), (8, 3)}, {(8, 4), (7, 4), (6, 4), (6, 5), (5, 5), (5, 4)}
    assert (len(edges), corners) == (10, top | rest)
    assert ax.images[0].get_array().tolist() == data.tolist()


@pytest.mark.parametrize("container", [pd.Series, pd.DataFrame])
def test_a_series_is_shaded_and_keeps_its_dates(container):
    days = pd.date_range("2020-01-01", periods=8, name="day")
    ax = drawn(scan_test(container([0, 0, 0, 1, 1, 1, 0, 0], index=days), 3, rng=1).plot())
    span = ax.patches[0]
    assert (span.get_x(), span.get_width()) == (2.5, 3)
    assert (ax.get_xlabel(), ax.xaxis.get_major_formatter()(3, 0)) == ("day", "2020-01-04")


def test_a_cube_shows_the_clusters_layers():
    cube = xr.DataArray(np.zeros((5, 6, 7)), dims=("week", "y", "x"))
    cube[2:4, 1, 3] = 1
    cube[0, 5, 5] = 1
    _, given = plt.subplots()
    ax = drawn(scan_test(cube, (2, 1, 1), rng=1).plot(ax=given))
    assert ax is given
    assert ax.images[0].get_array().tolist() == cube[2:4].mean("week").values.tolist()
    assert (ax.get_ylabel(), ax.get_xlabel()) == ("y", "x")


def test_the_distribution_is_drawn_in_order_without_zeros():
    table = ScanDistribution("bernoulli:0.1", 50, 4).table([3, 1, 4, 2], rng=1)
    ax = drawn(table.plot())
    assert ax.lines[0].get_xydata().tolist() == [[table.t[i], table.sf[i]] for i in (1, 3, 0)]
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (table.lower[0], table.upper[1])


def test_a_missing_extra_is_named(monkeypatch):
    res = scan_test([0, 1, 0], 1, model="poisson:1", rng=1)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"scanstat\[plot\]"):
        res.plot()
    with pytest.raises(ImportError, match=r"scanstat\[pandas\]"):
        res.to_pandas()


def corners(outline):
    return {tuple(end + 0.5) for edge in outline.get_segments() for end in edge}


def test_each_cluster_has_its_own_window_and_may_wrap():
    data = np.ones((6, 9))
    data[[1, 2], [3, 2]], data[[4, 5], [8, 0]], data[0, 0] = 6, 5, np.nan
    windows = [np.eye(2), np.eye(2)[::-1]]
    res = scan_test(data, windows, model="poisson:1", boundary="cylinder", max_clusters=2, rng=1)
    first, second = map(corners, drawn(res.plot()).collections)
    # By hand, as (column, row).
    assert first == {(3, 1), (4, 1), (4, 2), (3, 2), (2, 2), (2, 3), (3, 3)}
    assert second == {(8, 4), (9, 4), (8, 5), (9, 5), (0, 5), (1, 5), (0, 6), (1, 6)}


def test_a_run_is_shaded():
    ax = drawn(scan_test([0, 1, 1, 1, 0], statistic="longest-success").plot())
    assert (ax.patches[0].get_x(), ax.patches[0].get_width()) == (0.5, 3)


def test_points_and_their_disc():
    points = pd.DataFrame({"east": [1, 5, 5.5, 9], "north": [1, 3, 3.5, 1]})
    res = scan_test(points, "circle:1", points=True, region=[10, (-1, 5)], rng=1)
    ax = drawn(res.plot())
    assert ax.lines[0].get_xydata().tolist() == points.to_numpy().tolist()
    centre = np.add(res.clusters[0].origin, 1)
    assert np.hypot(*(ax.lines[1].get_xydata() - centre).T) == pytest.approx(1)
    assert (ax.get_xlabel(), ax.get_ylim()) == ("east", (-1, 5))


def test_dated_events():
    days = np.array(["2021-01-02", "2021-01-11", "2021-01-13"], "datetime64[D]")
    given = {"points": True, "region": "2021-01-01T00:00:2021-01-22T00:00", "rng": 1}
    span = drawn(scan_test(days, "3d", **given).plot()).patches[0]
    assert (span.get_x(), span.get_width()) == (days[1].astype(int), 3)
    weekly = drawn(scan_test(days, 1, cell_size="1w", **given).plot())
    second_week = np.datetime64("2021-01-08").astype(int), 7
    assert (weekly.patches[0].get_x(), weekly.patches[0].get_width()) == second_week


@pytest.mark.parametrize(("region", "window"), [("10:18x0:6", (1, 1)), ("10:18x3:6", 1)])
def test_counted_points_keep_their_coordinates(region, window):
    points = [[11, 4], [14.5, 4], [15, 5]]
    ax = drawn(
        scan_test(points, window, points=True, region=region, cell_size=(2, 3), rng=1).plot()
    )
    assert ax.lines[0].get_xydata().tolist() == points
    ends = {tuple(end) for line in ax.lines[1:] for end in line.get_xydata()}
    assert ends == {(14, 3), (16, 3), (14, 6), (16, 6)}  # by hand: the cell of the last two


def test_a_missing_cell_does_not_lower_the_mean_of_layers():
    cube = np.ones((4, 2, 2))
    cube[[0, 2], 0, 0], cube[0, 1, 1], cube[[0, 2], 0, 1] = (5, 7), np.nan, np.nan
    skipping = np.array([1, 0, 1]).reshape(3, 1, 1)
    image = drawn(scan_test(cube, skipping, model="poisson:1", rng=1).plot()).images[0]
    assert image.get_array().tolist() == [[6, None], [1, 1]]


def test_power_is_drawn_against_what_varies():
    law = ScanDistribution("binomial:5,0.1", 20, 3)
    table = law.power(3, ["binomial:5,0.6", "binomial:5,0.4"], rng=1)
    curve = drawn(table.plot()).lines[0]
    assert curve.get_xydata().tolist() == [[0.4, table.power[1]], [0.6, table.power[0]]]
    mixed = drawn(law.power(3, ["poisson:3", "binomial:5,0.4"], rng=1).plot())
    assert [text.get_text() for text in mixed.get_xticklabels()] == ["poisson:3", "binomial:5,0.4"]
