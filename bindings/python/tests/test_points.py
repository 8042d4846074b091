"""scan_test of events."""

import datetime

import numpy as np
import pandas as pd
import pytest

from scanstat import ScanWarning, scan_test

DAYS = pd.to_datetime(["2021-01-05", "2021-03-02", "2021-03-09"])
HUNDRED_DAYS = (datetime.date(2021, 1, 1), datetime.date(2021, 4, 11))


class Table:
    """Like a Polars frame, whose dates become numbers when it is made one array."""

    columns = ("day",)

    def __getitem__(self, name):
        return DAYS.to_numpy()

    def __array__(self, dtype=None, copy=None):
        return DAYS.to_numpy().astype(np.int64)[:, None]


TIMES = {
    "other frame": Table(),
    "index": DAYS,
    "datetime64": DAYS.to_numpy("datetime64[D]"),
    "dates": list(DAYS.date),
    "frame": pd.DataFrame({"day": DAYS}),
    "zoned": pd.Series(DAYS.tz_localize("UTC").tz_convert(datetime.timezone.max)),
}


@pytest.mark.parametrize("form", TIMES)
@pytest.mark.parametrize("window", ["10d", datetime.timedelta(10), np.timedelta64(240, "h")])
def test_dates(form, window):
    res = scan_test(TIMES[form], window, points=True, region=HUNDRED_DAYS)
    (best,) = res.clusters
    assert (best.origin, best.extent) == (
        (np.datetime64("2021-03-02"),),
        (np.timedelta64(10, "D"),),
    )
    assert best.events == (1, 2)
    # By hand: both gaps between three uniform points exceed w with chance (1 - 2w)^3.
    assert res.pvalue == pytest.approx(1 - 0.8**3, rel=1e-12)


def test_dates_are_not_cells():
    with pytest.raises(TypeError, match=r"^data.*datetime64"):
        scan_test(Table(), (1, 1))


def test_dates_in_text_and_durations():
    want = pytest.approx(1 - 0.8**3, rel=1e-12)  # as in test_dates
    assert scan_test(DAYS, 10, points=True, region=("2021-01-01", "2021-04-11")).pvalue == want
    delays = [day - HUNDRED_DAYS[0] for day in DAYS.date]
    assert scan_test(delays, "10d", points=True, region=100).pvalue == want


@pytest.mark.parametrize(
    "days", [np.ma.masked_array(DAYS.to_numpy(), [0, 1, 0]), [DAYS[0], pd.NaT, DAYS[2]]]
)
def test_a_missing_date_is_named(days):
    with pytest.raises(ValueError, match=r"^points.*cell \[1\]"):
        scan_test(days, "10d", points=True, region=HUNDRED_DAYS)


def test_a_float32_region_holds_a_point_on_its_edge():
    times = np.float32([1, 1.2, 5.1])
    assert scan_test(times, 1, points=True, region=times.max()).total == 3


def test_space_and_time(route):
    frame = pd.DataFrame({"x": [1, 7, 7.5], "day": DAYS})
    res = scan_test(frame, (2, "10d"), points=True, region=(10, HUNDRED_DAYS), rng=1)
    assert res.clusters[0].origin == (7, np.datetime64("2021-03-02"))
    with pytest.raises(ValueError, match="last column"):
        scan_test(frame[["day", "x"]], ("10d", 2), points=True)


def test_float32_points_a_window_apart_are_inside(route):
    with pytest.warns(ScanWarning, match="opposite edges"):
        res = scan_test(np.float32([0.36, 0.46, 0.9]), 0.1, points=True, region=1)
    assert res.statistic == 2


def test_a_long_list_of_events():
    times = np.linspace(0.1, 0.2, 100)
    assert scan_test(times, 0.5, points=True, region=1).clusters[0].events == tuple(range(100))


def test_counting_into_cells_gives_the_test_of_the_grid(route):
    points = np.random.default_rng(1).uniform((1, 0), (4, 10), (60, 2))
    counts, *_ = np.histogram2d(*points.T, bins=(6, 5), range=[(1, 4), (0, 10)])
    res = scan_test(points, (2, 1), points=True, region=[(1, 4), 10], cell_size=(0.5, 2), rng=1)
    assert res.clusters == scan_test(counts, (2, 1), rng=1).clusters


def test_serial_numbers_are_named_as_the_cause():
    with pytest.raises(ValueError, match="serial numbers for 2020-01-01 to 2020-01-03"):
        scan_test([43831, 43833], "1d", points=True)
