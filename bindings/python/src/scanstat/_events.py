"""Reads a table of events, whose last coordinate may be a time."""

from typing import Any, NamedTuple

import numpy as np

from . import _lengths
from ._arrays import Floats, as_floats, named_columns, unmasked


class Events(NamedTuple):
    coordinates: Floats  # a row for each event, with times in days
    names: tuple[str | None, ...]
    time_kind: str  # the kind of the last column: "M" for dates, "m" for durations, otherwise ""


def read_events(table: Any) -> Events:
    table = unmasked(table)
    if named := named_columns(table):
        names, columns = map(list, zip(*named, strict=True))
    elif np.ndim(table) == 1:
        names, columns = [getattr(table, "name", None)], [table]
    elif np.ndim(table) == 2:
        columns = list(np.asarray(table).T)
        names = [None] * len(columns)
    else:
        columns = []
    if not columns:
        raise ValueError("data: want an event in each row, and a coordinate in each column")
    columns = [with_numpy_times(column) for column in columns]
    *others, last = (_time_kind(column) for column in columns)
    if any(others):
        raise ValueError("data: want times in the last column only")
    return Events(
        np.column_stack([_coordinates(column) for column in columns]),
        tuple(name if isinstance(name, str) else None for name in names),
        last,
    )


def with_numpy_times(column: Any) -> Any:
    if getattr(getattr(column, "dtype", None), "tz", None) is not None:
        return column.to_numpy("datetime64[us]")  # in UTC
    array = np.asarray(column)
    if array.dtype.kind == "O" and array.size and all(map(_lengths.is_instant, array)):
        return np.array([_lengths.instant(time) for time in array])
    if array.dtype.kind == "O" and array.size and all(map(_lengths.is_duration, array)):
        return array.astype("timedelta64[us]")
    return array if array.dtype.kind in "Mm" else column


def _time_kind(column: Any) -> str:
    is_time = isinstance(column, np.ndarray) and column.dtype.kind in "Mm"
    return column.dtype.kind if is_time else ""


def _coordinates(column: Any) -> Floats:
    if _time_kind(column):
        return _lengths.days_of(column)
    # Widened as it is, a float32 0.36 would fall outside a window that ends at 0.36.
    if np.asarray(column).dtype == np.float32:
        return as_floats("data", column).astype(np.float32).astype(str).astype(np.float64)
    return as_floats("data", column)
