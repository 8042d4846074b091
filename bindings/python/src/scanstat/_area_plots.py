"""Pictures of a scan over areas: a map, and a cluster's course in time."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _shapes
from ._area_cluster import AreaCluster, Columns
from ._area_tables import Geography
from ._arrays import Floats
from ._plots import axes_or_new, outline_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWN_LEVEL = 0.05  # secondary clusters with a larger p-value would only crowd the map
_KILOMETRES_PER_DEGREE = math.radians(6367)  # on the sphere that the engine takes
_MOST_STRETCH = 5  # of a degree of latitude against one of longitude, near the poles


def plot_map(
    ax: "Axes | None",
    null: str,
    locations: Columns,
    clusters: Sequence[AreaCluster],
    geography: Geography,
) -> "Axes":
    ax = axes_or_new(ax)
    places = np.array([(*position, 0)[:2] for position in locations["position"]], np.float64)
    shapes, meridian = geography.shapes, None
    if geography.lonlat:
        # Drawn about their mean, places on both sides of the date line stay together.
        meridian = float(np.angle(np.exp(1j * np.radians(places[:, 0])).sum(), deg=True))
        places[:, 0] = _shapes.near(places[:, 0], meridian)
        shapes = {id: _shapes.moved_near(shape, meridian) for id, shape in shapes.items()}
        stretch = min(_MOST_STRETCH, 1 / math.cos(math.radians(places[:, 1].mean())))
        ax.set(xlabel="longitude", ylabel="latitude", aspect=stretch)
    else:
        ax.set(xlabel="x", ylabel="y", aspect="equal" if np.ptp(places, axis=0).all() else "auto")
    shapes = {id: shape for id, shape in shapes.items() if shape.area > 0}
    _shade(ax, null, locations, places, shapes)

    significant = itertools.takewhile(lambda c: c.pvalue <= _DRAWN_LEVEL, clusters[1:])
    for rank, cluster in enumerate([*clusters[:1], *significant]):
        polygons = [shapes[id] for id in cluster.locations if id in shapes]
        lines = _shapes.rings(_shapes.union(polygons)) if polygons else _circle(cluster, meridian)
        for line in lines:
            ax.plot(*line.T, **outline_style(rank))
        is_dot = np.isin(locations["id"], [id for id in cluster.locations if id not in shapes])
        ax.plot(*places[is_dot].T, "o", fillstyle="none", **outline_style(rank))
    ax.set_title(_headline(null, clusters[0]) if clusters else "No cluster")
    return ax


def _levels(null: str, locations: Columns) -> tuple[Floats, str]:
    sums = np.array(locations["sum"], np.float64)
    if null == "permutation":  # where each location has just the cases that are expected of it
        return sums, "cases"
    divisor, legend = (
        ("population", "mean") if null == "normal" else ("expected", "cases / expected")
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        return sums / np.array(locations[divisor], np.float64), legend


def _shade(
    ax: "Axes", null: str, locations: Columns, places: Floats, shapes: dict[str, Any]
) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import PatchCollection
    from matplotlib.colors import Normalize
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    levels, legend = _levels(null, locations)
    known = np.sort(levels[np.isfinite(levels)])
    extreme = len(known) // 50  # the key ends short of these, which tiny populations give
    style: dict[str, Any] = {
        "cmap": colormaps["Blues"].with_extremes(bad="0.7"),
        "norm": Normalize(known[extreme], known[-1 - extreme]),
        "edgecolor": "0.7",
        "linewidth": 0.3,
    }
    has_shape = np.array([id in shapes for id in locations["id"]])
    patches = [
        PathPatch(
            Path.make_compound_path(*(Path(r, closed=True) for r in _shapes.rings(shapes[id])))
        )
        for id in itertools.compress(locations["id"], has_shape)
    ]
    ax.add_collection(PatchCollection(patches, array=levels[has_shape], **style))
    x, y = places[~has_shape].T
    dots = ax.scatter(x, y, c=levels[~has_shape], plotnonfinite=True, **style)
    ax.autoscale_view()
    ax.figure.colorbar(dots, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=legend)


def _circle(cluster: AreaCluster, meridian: float | None) -> list[Floats]:
    """Return the circle or ellipse of a cluster that has one. With a meridian, it is in degrees."""
    if cluster.window == "zone" or not cluster.radius or cluster.position is None:
        return []
    x, y = (*cluster.position, 0)[:2]
    minor, ratio = cluster.radius, cluster.axis_ratio or 1
    if meridian is not None:
        x, minor = float(_shapes.near(x, meridian)), minor / _KILOMETRES_PER_DEGREE
        ratio = 1 / math.cos(math.radians(min(abs(y), 85)))
    turns = np.linspace(0, 2 * np.pi, 101)
    rotation = np.exp(1j * math.radians(cluster.angle or 0))
    line = x + 1j * y + rotation * minor * (ratio * np.cos(turns) + 1j * np.sin(turns))
    return [np.column_stack([line.real, line.imag])]


def plot_timeline(ax: "Axes | None", null: str, cluster: AreaCluster, timeline: Columns) -> "Axes":
    ax = axes_or_new(ax)
    starts, sums = np.array(timeline["start"]), np.array(timeline["sum"])
    edges = np.append(starts, starts[-1] + (starts[-1] - starts[-2]))
    inside = (cluster.start <= starts) & (starts <= cluster.end)
    colours = np.where(inside, outline_style(0)["color"], "#b9d3ee")
    ax.bar(starts, sums, 0.85 * np.diff(edges).astype(float), align="edge", color=colours)
    expected = [*timeline["expected"], timeline["expected"][-1]]
    ax.step(edges, expected, where="post", color="0.15", linewidth=1, label="expected")
    if starts.dtype.kind == "M":
        from matplotlib.dates import ConciseDateFormatter

        formatter: Any = ConciseDateFormatter
        ax.xaxis.set_major_formatter(formatter(ax.xaxis.get_major_locator()))
    ax.set(ylabel="in the cluster's locations", title=_headline(null, cluster))
    ax.legend()
    return ax


def _headline(null: str, cluster: AreaCluster) -> str:
    found = f"{cluster.sum:.6g} observed, {cluster.expected:.3g} expected"
    if null == "normal" and (count := cluster.population):
        found = f"Mean {cluster.sum / count:.4g}, against {cluster.expected / count:.4g} in all"
    return f"{found}, p = {cluster.pvalue:.2g}"
