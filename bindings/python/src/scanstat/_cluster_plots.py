"""Pictures of data with their clusters outlined."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _lengths, _point_plots
from ._cluster import Cluster
from ._events import Events
from ._labels import AxisLabels
from ._plots import axes_or_new, outline_style
from ._request import Request
from ._results import ScanHeader
from ._windows import window_weights

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ELONGATED = 5  # beyond this ratio of sides, square cells would leave a sliver

CellIndices = NDArray[np.intp]  # the indices of a cell in each row


class Observed(NamedTuple):
    """What a picture of a test needs, beside the fields of its result."""

    request: Request
    events: Events | None
    labels: tuple[AxisLabels, ...]
    sides: tuple[_point_plots.Side, ...]


def plot_clusters(
    header: ScanHeader, clusters: Sequence[Cluster], observed: Observed, ax: "Axes | None"
) -> "Axes":
    ax = axes_or_new(ax)
    if observed.events is None:
        _draw_cells(ax, header, clusters, observed)
    elif "cell_size" in observed.request:
        _draw_counted_events(ax, header, clusters, observed, observed.events)
    else:
        outlines = [_point_plots.outline(cluster, observed.sides) for cluster in clusters]
        _point_plots.draw(ax, observed.events, observed.sides, outlines)
    best = clusters[0]
    found = f"{best.sum:.6g} observed, {best.expected:.3g} expected"
    if header.window is None:
        found = f"Run of {best.statistic:.0f}"
    ax.set_title(f"{found}, p = {best.pvalue:.2g}")
    return ax


def _draw_counted_events(
    ax: "Axes", header: ScanHeader, clusters: Sequence[Cluster], observed: Observed, events: Events
) -> None:
    """Outline cells among the events."""
    request, sides = observed.request, observed.sides
    low, size = np.transpose([(side.low, side.cell_size) for side in sides])
    shape = tuple(side.cells for side in sides)
    # The engine scans a single row or column as a series.
    scanned = tuple(map(int, _lengths.sides_of(header.region or "")))
    masks = _masks(request, clusters)
    outlines = []
    for cluster in clusters:
        places = _placings(cluster, masks, scanned, header.boundary)[0]
        ranks = np.ravel_multi_index(tuple(places.T), scanned)
        mask, corner = _boxed(np.column_stack(np.unravel_index(ranks, shape))[:, :2])
        if mask.ndim == 1:
            outlines.append(low + size * (corner + _runs(mask)[..., None]))
        else:
            outlines.append(low[:2] + size[:2] * (corner + _outline(mask.T) + 0.5))
    _point_plots.draw(ax, events, sides, outlines)


def _draw_cells(
    ax: "Axes", header: ScanHeader, clusters: Sequence[Cluster], observed: Observed
) -> None:
    cells, labels = observed.request["data"], observed.labels
    if len(clusters[0].origin) == 1:  # which the engine also makes of a single row or column
        labels, cells = (labels[int(np.argmax(cells.shape))],), cells.reshape(-1)
    masks = _masks(observed.request, clusters)
    covered = [_covered(cluster, masks, cells, header.boundary) for cluster in clusters]
    if cells.ndim == 1:
        _draw_series(ax, cells, covered, labels[0])
    elif cells.ndim == 2:
        _draw_grid(ax, cells, covered, labels, "cell value")
    else:
        layers = list(dict.fromkeys(covered[0][:, 0]))  # in the order of a wrapped window
        means = np.ma.masked_invalid(cells[layers].astype(np.float64)).mean(axis=0).filled(np.nan)
        legend = f"mean of {len(layers)} layers from {labels[0].name or 'index'} {layers[0]}"
        met = [places[np.isin(places[:, 0], layers), 1:] for places in covered]
        _draw_grid(ax, means, [places for places in met if len(places)], labels[1:], legend)


def _masks(request: Request, clusters: Sequence[Cluster]) -> list[NDArray[Any]]:
    given = request.get("windows", [request.get("window")])
    windows = [window for window in given if not isinstance(window, str)]
    if len(windows) < len(given):  # a cluster spells its own in cells, and not as a range or a time
        windows += [c.window for c in clusters if not c.window.endswith(" weights")]
    return [window_weights(window) != 0 for window in windows if window is not None]


def _placings(
    cluster: Cluster, masks: list[NDArray[Any]], shape: tuple[int, ...], boundary: str | None
) -> list[CellIndices]:
    """Return the cells that a cluster would hold, for each mask of its size."""

    def laid(mask: NDArray[Any]) -> CellIndices:
        places = np.argwhere(mask.reshape(cluster.extent)) + cluster.origin
        if boundary == "helix":
            places[:, 0] += places[:, 1] // shape[1]
        return np.asarray(places % shape)

    fitting = [m for m in masks if m.squeeze().shape == np.empty(cluster.extent).squeeze().shape]
    return list(map(laid, fitting or [np.ones(cluster.extent)]))


def _covered(
    cluster: Cluster, masks: list[NDArray[Any]], cells: NDArray[Any], boundary: str | None
) -> CellIndices:
    # Arrays of one shape share a name, so only their sums tell which of them this is.
    return min(
        _placings(cluster, masks, cells.shape, boundary),
        key=lambda places: abs(np.nansum(cells[tuple(places.T)], dtype=float) - cluster.sum),
    )


def _runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the first index of each run of cells in a row, and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _draw_series(
    ax: "Axes", cells: NDArray[Any], clusters: list[CellIndices], labels: AxisLabels
) -> None:
    ax.plot(cells, drawstyle="steps-mid", linewidth=1)
    for rank, places in enumerate(clusters):
        if len(places) == 0:  # a run of no cells
            continue
        mask, (low,) = _boxed(places)
        for start, stop in _runs(mask) + low - 0.5:
            ax.axvspan(start, stop, alpha=0.3, **outline_style(rank))
    ax.set_ylabel("cell value")
    _label(ax.xaxis, labels, "cell")


def _draw_grid(
    ax: "Axes",
    cells: NDArray[Any],
    clusters: list[CellIndices],
    labels: tuple[AxisLabels, ...],
    legend: str,
) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    elongated = max(cells.shape) > _MOST_ELONGATED * min(cells.shape)
    colours = colormaps["Blues"].with_extremes(bad="0.7")
    image = ax.imshow(cells, cmap=colours, aspect="auto" if elongated else "equal")
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=legend)
    for rank, places in enumerate(clusters):
        mask, low = _boxed(places)
        outline = LineCollection(list(_outline(mask) + low[::-1]), zorder=3, **outline_style(rank))
        outline.set(capstyle="projecting")
        ax.add_collection(outline, autolim=False)
    _label(ax.yaxis, labels[0], "row")
    _label(ax.xaxis, labels[1], "column")


def _boxed(places: CellIndices) -> tuple[NDArray[np.bool_], CellIndices]:
    """Return some cells as a mask of their bounding box, and its low corner."""
    low = places.min(axis=0)
    mask = np.zeros(places.max(axis=0) - low + 1, bool)
    mask[tuple((places - low).T)] = True
    return mask, low


def _outline(mask: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Return the cell edges between the mask and the rest, each as two (x, y) ends."""
    tops = np.argwhere(np.diff(mask, axis=0, prepend=False, append=False))
    lefts = np.argwhere(np.diff(mask, axis=1, prepend=False, append=False))
    edges = [((x, y), (x + 1, y)) for y, x in tops] + [((x, y), (x, y + 1)) for y, x in lefts]
    return np.array(edges, np.float64) - 0.5


def _label(axis: Any, labels: AxisLabels, otherwise: str) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_label_text(labels.name or otherwise)
    if labels.ticks is None:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        return
    is_real = labels.ticks.dtype.kind == "f"
    # As a whole, so that pandas drops the time of day from dates that have none.
    flat = labels.ticks.to_flat_index()
    ticks = [f"{x:.6g}" for x in flat] if is_real else flat.astype(str)
    axis.set_major_locator(MaxNLocator(5, integer=True))
    axis.set_major_formatter(lambda i, _: ticks[round(i)] if 0 <= round(i) < len(ticks) else "")
