"""Clusters by the labels of pandas and xarray, and windows that are lengths of time."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from scanstat import ScanWarning, scan_test

COUNTS = [1, 0, 2, 1, 6, 7, 5, 1, 0, 1, 2, 1]  # the best three are cells 4 to 6
NULL = {"model": "poisson:2", "rng": 1}


@pytest.mark.usefixtures("route")
def test_labels_of_a_frame(grid):
    grid[3:5, 7:10] = 4
    frame = pd.DataFrame(
        grid, pd.Index(range(2000, 2013), name="year"), list("abcdefghijklmnopqrstu")
    )
    best = scan_test(frame, (2, 3), model="poisson:1", rng=1).clusters[0]
    assert best.coordinates == {"year": (2003, 2004), "columns": ("h", "j")}
    assert best in {scan_test(grid, (2, 3), model="poisson:1", rng=1).clusters[0]}


def test_a_column_a_ring_and_xarray():
    column = pd.DataFrame({"n": COUNTS})
    assert scan_test(column, 3, **NULL).clusters[0].coordinates["index"] == (4, 6)
    ring = pd.Series([5, 1, 2, 6], list("NESW"))
    best = scan_test(ring, 2, boundary="torus", **NULL).clusters[0]
    assert best.coordinates == {"index": ("W", "N")}
    array = xr.DataArray([COUNTS], dims=("y", "x"), coords={"x": np.arange(12) / 2})
    assert scan_test(array, (1, 3), **NULL).clusters[0].coordinates == {"x": (2, 3)}


@pytest.mark.parametrize(
    ("index", "window"),
    [
        (pd.date_range("2024-02-25", periods=12), "3d"),
        (pd.date_range("2024-02-25", periods=12)[::-1], pd.Timedelta(days=3)),
        (pd.date_range("2024-02-25", periods=12).date, "3D"),
        (pd.date_range("2024-03-26", periods=12, tz="Europe/Paris"), "3d"),  # into summer time
        (pd.date_range("2024-01-01", periods=12, freq="4h"), "12h"),
        (pd.date_range("2024-01-01", periods=12, freq="20min"), pd.Timedelta(hours=1)),
        (pd.date_range("2024-01-01", periods=12, freq="W"), "21d"),
        (pd.date_range("2024-01-01", periods=12, freq="ME"), "3mo"),
        (pd.date_range("2024-01-01", periods=12, freq="MS", tz="Asia/Tokyo"), "3mo"),
        (pd.period_range("2024", periods=12, freq="Q"), "9mo"),
    ],
)
def test_a_length_of_time(index, window):
    series = pd.Series(COUNTS, index)
    res = scan_test(series, window, **NULL)
    assert res.clusters == scan_test(COUNTS, 3, **NULL).clusters
    assert res.clusters[0].coordinates == {"index": (index[4], index[6])}


def test_a_range_of_times_is_drawn():
    series = pd.Series(COUNTS, pd.date_range("2024-01-01", periods=12, freq="W"))
    res = scan_test(series, "10d:5w", rel_error=0.2, **NULL)
    assert res.clusters == scan_test(COUNTS, "2:5", rel_error=0.2, **NULL).clusters
    (shaded,) = res.plot().patches
    assert (shaded.get_x(), shaded.get_width()) == (3.5, 3)


@pytest.mark.parametrize(
    ("days", "fault"),
    [
        ([*range(5), *range(6, 13)], "gap between 2024-01-05 and 2024-01-07"),
        ([0, *range(11)], "2024-01-01 is repeated"),
        ([1, 0, *range(2, 12)], "out of order"),
    ],
)
def test_uneven_dates_are_never_passed_over(days, fault):
    series = pd.Series(COUNTS, pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D"))
    with pytest.raises(ValueError, match=fault):
        scan_test(series, "3d", **NULL)
    with pytest.warns(ScanWarning, match=fault):
        scan_test(series, 3, **NULL)
