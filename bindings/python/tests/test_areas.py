import datetime
import io
import json
import math
import pickle
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geopandas
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import shapely

from scanstat import critical_areas, power_areas, scan_areas
from scanstat._files import EXECUTABLE

EXAMPLES = Path(__file__).parents[3] / "examples"
TOWNS = {"town": [100000, 7, 8, 9, 10], "km": [0, 1, 3, 6, 10], "cases": [9, 8, 1, 2, 0]}
TOWNS["people"] = [1000] * 5
COLUMNS = {"id": "town", "coords": "km", "value": "cases", "population": "people", "rng": 1}
SIDS = {"id": "county", "value": "deaths", "population": "births", "rng": 1}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def counties():
    return geopandas.read_file(EXAMPLES / "sids.geojson")


def from_command(line):
    command = [EXECUTABLE, *line.split(), "--areas", "--id=county", "--seed=1", "--format=json"]
    return json.loads(subprocess.check_output(command, cwd=EXAMPLES))


def drawn(ax):
    ax.figure.savefig(io.BytesIO(), format="png", dpi=40)
    return ax


def test_the_best_zone_by_hand(route):
    res = scan_areas(TOWNS, **COLUMNS)
    best = res.clusters[0]
    assert (set(best.locations), best.sum, best.expected) == ({"100000", "7"}, 17, 8)
    assert res.statistic == pytest.approx(17 * math.log(17 / 8) + 3 * math.log(3 / 12), rel=1e-12)
    assert pd.DataFrame(res.locations).set_index("id").loc["7", "sum"] == 8
    assert res.to_pandas().loc[0, "relative_risk"] == pytest.approx((17 / 8) / (3 / 12))
    assert pickle.loads(pickle.dumps(res)).clusters == res.clusters


def test_each_layout_gives_the_same_scan():
    frame, want = pd.DataFrame(TOWNS), scan_areas(TOWNS, **COLUMNS).clusters
    counts, places = frame[["town", "cases"]], frame[["town", "km"]]
    line_list = frame.loc[frame.index.repeat(frame.cases), ["town"]]
    for data, more in [
        (frame.set_index("town"), {}),
        (frame.astype({"town": float}), {}),
        (frame.astype({"town": "category", "cases": "Int64"}), {}),
        (counts, {"locations": frame}),
        (counts, {"locations": places, "census": frame}),
        (line_list, {"locations": frame, "value": None}),
    ]:
        assert scan_areas(data, **COLUMNS | more).clusters == want


def test_zones_centres_and_covariates():
    assert scan_areas(TOWNS, **COLUMNS, zones=[[7], [7, 8]]).clusters[0].locations == ("7",)
    ordered = scan_areas(TOWNS, **COLUMNS, neighbours=[(7, 100000, 8)])
    assert ordered.clusters[0].locations == ("7", "100000")
    assert scan_areas(TOWNS, **COLUMNS, centres={"km": [0.25]}).clusters[0].position == (0.25,)
    # The first two towns are alike, and so are the rest: each is compared within its kind.
    adjusted = scan_areas(TOWNS | {"kind": list("aabbb")}, **COLUMNS, covariates="kind")
    assert dict(zip(*map(adjusted.locations.get, ("id", "expected")), strict=True))["7"] == 8.5


def test_a_map_gives_the_numbers_of_the_command(counties, route):
    res = scan_areas(counties, **SIDS)
    want = from_command("test sids.geojson --value deaths --population births")
    assert (res.statistic, res.pvalue) == (want["statistic"], want["p_value"])
    assert [list(c.locations) for c in res.clusters] == [c["locations"] for c in want["clusters"]]
    # Two libraries find the centroids, in different orders of summing.
    assert res.clusters[0].radius == pytest.approx(want["clusters"][0]["radius"], rel=1e-9)


def test_critical_values_and_power_are_those_of_the_command(counties):
    line = "sids.geojson --value deaths --population births --max-locations 5 --iterations 640"
    given = SIDS | {"max_locations": 5, "iterations": 640}
    want = from_command(f"power {line} --cluster-locations Anson,Union --cluster-model risk:1.5")
    power = power_areas(counties, ["Anson", "Union"], "risk:1.5", **given)
    assert (power.critical, *power.power) == (want["critical"], want["rows"][0]["power"])
    want = from_command(f"critical {line} --alpha 0.1")
    assert critical_areas(counties, 0.1, **given).critical == [want["rows"][0]["critical"]]


@pytest.mark.parametrize(
    "as_times",
    [
        lambda text: text,
        pd.to_datetime,
        lambda text: pd.to_datetime(text).dt.date,
        lambda text: pd.to_datetime(text).dt.to_period("D"),
        lambda text: pd.to_datetime(text + " 23:30").dt.tz_localize("Etc/GMT+5"),
    ],
)
def test_each_kind_of_date(counties, as_times):
    visits = pd.read_csv(EXAMPLES / "visits.csv")
    want = from_command(
        "test visits.csv --locations sids.geojson --time date --prospective --max-duration 7d "
        "--max-radius 60km --period 2024-03-01:2024-04-11 --iterations 64"
    )
    res = scan_areas(
        visits.assign(date=as_times(visits.date)),
        locations=counties,
        id="county",
        time="date",
        prospective=True,
        max_duration=datetime.timedelta(7),
        max_radius="60km",
        period=(datetime.date(2024, 3, 1), np.datetime64("2024-04-11T12")),
        iterations=64,
        rng=1,
    )
    best, wanted = res.clusters[0], want["clusters"][0]
    assert (best.pvalue, best.start) == (wanted["p_value"], np.datetime64(wanted["start"]))
    assert list(best.timeline["sum"]) == [interval["sum"] for interval in wanted["timeline"]]


def test_workers_change_nothing(counties):
    given = SIDS | {"iterations": 60_000, "method": "montecarlo", "max_locations": 20}
    with ThreadPoolExecutor(2) as client:
        spread = scan_areas(counties, **given, client=client)
    assert spread.clusters == scan_areas(counties, **given).clusters


def test_a_shape_may_cross_the_date_line():
    split = shapely.MultiPolygon([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -177, 1)])
    shapes = [split, shapely.box(177, 0, 178, 1), shapely.box(-176, 0, -175, 1)]
    islands = geopandas.GeoDataFrame({"n": [9, 1, 1], "of": [99] * 3}, geometry=shapes, crs=4326)
    res = scan_areas(islands, value="n", population="of", rng=1)
    assert res.clusters[0].position == (-179, 0.5)
    assert np.ptp(drawn(res.plot()).get_xlim()) < 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": "deaths"}, "value: data has no column 'deaths', only 'town'"),
        ({"value": [1, 2]}, "want the name of a column"),
        ({"data": TOWNS | {"cases": [1, None, 0, 0, 0]}}, r"row 1 \(counted from 0\) of column"),
        ({"data": TOWNS | {"town": ["a", "b", np.nan, "d", "e"]}}, "row 2 .* 'town' is missing"),
        ({"data": TOWNS | {"cases": [1, 1, 1, -1, 1]}}, "row 3"),
        ({"data": np.ones((3, 3))}, "want a data frame"),
        ({"zones": ["7", "8"]}, "want a list of lists"),
        ({"period": 3}, "want its first and its last time"),
    ],
)
def test_refusals(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        scan_areas(**{"data": TOWNS} | COLUMNS | change)


def test_a_projected_map_is_not_taken_for_degrees(counties):
    projected = counties.to_crs(32119)
    assert scan_areas(projected, **SIDS).clusters[0].radius > 1000  # in metres
    with pytest.raises(ValueError, match="lonlat is True, but data is in"):
        scan_areas(projected, **SIDS, lonlat=True)
    with pytest.raises(ValueError, match="coordinate system of the locations"):
        scan_areas(projected, **SIDS, centres=counties)


def test_the_map_outlines_the_clusters_polygons(counties):
    res = scan_areas(counties, **SIDS, max_clusters=1)
    ax = drawn(res.plot())
    members = counties[counties.county.isin(res.clusters[0].locations)]
    outline = np.vstack([line.get_xydata() for line in ax.lines])
    assert [*outline.min(axis=0), *outline.max(axis=0)] == members.total_bounds.tolist()
    ratios = np.divide(res.locations["sum"], res.locations["expected"])
    assert ax.collections[0].get_array().tolist() == ratios.tolist()


def test_without_polygons_the_map_has_a_circle():
    res = scan_areas(TOWNS | {"north": [0] * 5}, **COLUMNS | {"coords": ["km", "north"]})
    circle, members = (line.get_xydata() for line in drawn(res.plot()).lines[:2])
    assert np.hypot(*(circle - res.clusters[0].position).T) == pytest.approx(1)
    assert sorted(members[:, 0]) == [0, 1]


@pytest.mark.parametrize("times", [np.arange(1, 7), np.arange("2020-01", "2020-07", dtype="M8[M]")])
def test_a_scan_in_time_alone_is_drawn_as_bars(times):
    counts = [1, 0, 9, 8, 1, 1]
    res = scan_areas({"t": times, "n": counts}, time="t", value="n", rng=1)
    assert res.clusters[0].start == times[2]
    bars = drawn(res.plot()).patches
    assert [bar.get_height() for bar in bars] == counts
    assert [bar.get_facecolor() == bars[2].get_facecolor() for bar in bars] == [0, 0, 1, 1, 0, 0]


def test_no_cluster():
    res = scan_areas(TOWNS | {"cases": [2] * 5}, **COLUMNS)
    assert (res.clusters, res.pvalue, len(res.to_pandas())) == ((), 1, 0)
    assert drawn(res.plot()).get_title() == "No cluster"
