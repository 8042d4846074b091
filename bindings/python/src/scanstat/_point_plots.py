"""Pictures of events with their clusters outlined."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _lengths
from ._arrays import Floats
from ._cluster import Cluster
from ._events import Events
from ._plots import outline_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Side(NamedTuple):
    """One axis of the region, as the engine gives it."""

    low: float
    high: float
    wraps: bool
    cells: int = 0
    cell_size: float = 0

    def wrapped(self, places: Any) -> Any:
        return self.low + (places - self.low) % (self.high - self.low) if self.wraps else places


def draw(ax: "Axes", events: Events, sides: Sequence[Side], outlines: list[Floats]) -> None:
    """Draw the first two coordinates, or on a line the count so far.

    An outline is indexed by path, vertex and axis. On a line, each path is an interval.
    """
    last = len(sides) - 1
    region = [(side.low, side.high) for side in sides]
    places = [side.wrapped(x) for side, x in zip(sides, events.coordinates.T, strict=True)]

    def shown(axis: int, values: Any) -> Any:
        return _lengths.instant_of(values) if axis == last and events.time_kind == "M" else values

    def name(axis: int) -> str:
        otherwise = {"M": "date", "m": "days"}.get(events.time_kind if axis == last else "")
        return events.names[axis] or otherwise or "xy"[axis]

    if last == 0:
        times = np.sort(places[0])
        counts = np.arange(1, len(times) + 1)
        ax.step(shown(0, times), counts, ".-", where="post", linewidth=1)
        ax.locator_params(axis="y", integer=True)
        ax.set(ylabel="events so far", ylim=(0, None))
    else:
        x, y = places[:2]
        ax.plot(x, shown(1, y), ".", markersize=4)
        ax.set(ylabel=name(1), ylim=shown(1, region[1]))
        widths = np.ptp(region[:2], axis=1)
        if not (last == 1 and events.time_kind) and widths.max() < 5 * widths.min():
            ax.set_aspect("equal")
    ax.set(xlabel=name(0), xlim=shown(0, region[0]))
    if last == 0 and events.time_kind == "M":
        from matplotlib.dates import ConciseDateFormatter

        formatter: Any = ConciseDateFormatter
        ax.xaxis.set_major_formatter(formatter(ax.xaxis.get_major_locator()))

    for rank, paths in enumerate(outlines):
        for path in paths:
            if last == 0:
                start, stop = shown(0, path[:, 0])
                ax.axvspan(start, stop, alpha=0.3, **outline_style(rank))
            else:
                ax.plot(path[:, 0], shown(1, path[:, 1]), **outline_style(rank))


def outline(cluster: Cluster, sides: Sequence[Side]) -> Floats:
    """Return a window's outline on the first two axes, in the parts that any seams cut it into."""
    low, size = _numbers(cluster.origin)[:2], _numbers(cluster.extent)[:2]
    unit = [[0], [1]] if len(low) == 1 else _unit_outline(cluster.window)
    paths: Floats = np.array([low + size * unit])
    for axis, side in enumerate(sides[:2]):
        if side.wraps and low[axis] + size[axis] > side.high:
            turned = paths.copy()
            turned[..., axis] -= side.high - side.low
            paths = np.concatenate([paths, turned])
            paths[..., axis] = paths[..., axis].clip(side.low, side.high)
    return paths


def _numbers(values: tuple[Any, ...]) -> Any:
    return np.array([_lengths.days_of(x) if isinstance(x, np.generic) else x for x in values])


def _unit_outline(window: str) -> Any:
    if window.strip().startswith("circle:"):
        angles = np.linspace(0, 2 * np.pi, 101)
        return (1 + np.column_stack([np.cos(angles), np.sin(angles)])) / 2
    return np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
