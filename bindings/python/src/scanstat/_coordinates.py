"""Gives the engine the labels of an array's axes, and reads a cluster's from its answer."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _lengths
from ._arrays import Floats
from ._events import with_numpy_times
from ._labels import AxisLabels

_AXIS_NAMES = {1: ("index",), 2: ("index", "columns")}  # as pandas calls them
_FIRST_DAY, _LAST_DAY = _lengths.days_of(np.array(["0001-01-01", "9999-12-31"], "datetime64[D]"))


def coordinates_of(labels: tuple[AxisLabels, ...]) -> list[dict[str, Any]]:
    """Give each labelled axis its positions, by which its labels are looked up, and any dates."""
    coordinates: list[dict[str, Any]] = []
    for axis, (_, ticks) in enumerate(labels):
        if ticks is None:
            continue
        along = [int(other == axis) for other in range(len(labels))]
        coordinates.append({"name": str(axis), "steps": along})
        days = _days_of(ticks)
        if days is None:
            continue
        dates: dict[str, Any] = {"name": f"dates {axis}", "dates": True}
        step = (days[-1] - days[0]) / (len(days) - 1)
        rounding = 1e-9  # of a day; an even series then needs no list in JSON
        if step and np.abs(days - days[0] - step * np.arange(len(days))).max() < rounding:
            dates |= {"start": float(days[0]), "steps": [float(step * unit) for unit in along]}
        else:
            dates |= {"axis": axis, "values": days.tolist()}
        coordinates.append(dates)
    return coordinates


def _days_of(index: Any) -> Floats | None:
    """Return the days since 1970-01-01 of an index that holds two or more dates and no NaT."""
    times = with_numpy_times(index.to_timestamp() if hasattr(index, "to_timestamp") else index)
    if len(times) < 2 or not isinstance(times, np.ndarray) or times.dtype.kind != "M":
        return None
    days = _lengths.days_of(times)
    return days if np.all((days >= _FIRST_DAY) & (days <= _LAST_DAY)) else None


def labels_of(
    cluster: Mapping[str, Any], labels: tuple[AxisLabels, ...]
) -> dict[str, tuple[Any, Any]] | None:
    """Return the labels of a cluster's first and last cell, by the name of each axis."""
    spans = {span["name"]: span for span in cluster.get("coordinates", ())}
    found = {}
    for axis, (name, ticks) in enumerate(labels):
        if span := spans.get(str(axis)):
            key = name or _AXIS_NAMES[len(labels)][axis]
            if key in found:
                key += f"_{axis}"
            first, last = ticks[[int(span["first"]), int(span["last"])]].tolist()
            found[key] = (first, last)
    return found or None
