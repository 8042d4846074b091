"""Turns data frames into the tables of a scan over areas."""

import datetime
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _shapes
from ._arrays import as_floats, in_memory, named_columns, unmasked
from ._options import AreaTables

_AT_RISK = ("population", "controls", "expected")


class Geography(NamedTuple):
    """What a map needs, and a result does not restate."""

    lonlat: bool
    shapes: dict[str, Any]  # by id, if the locations came with any


class _Frame:
    """A table of the user's, and the columns of it that the engine is to get."""

    def __init__(self, name: str, table: Any) -> None:
        self.name, self.table = name, in_memory(table)
        columns = table.items() if isinstance(table, Mapping) else named_columns(self.table)
        if not columns:
            raise TypeError(f"{name}: want a data frame, or a dict of columns")
        self._columns = dict(columns)
        rows = range(len(next(iter(self._columns.values()))))
        if not rows:
            raise ValueError(f"{name}: it has no rows")
        self.chosen: dict[str, Any] = {"name": name, "rows": list(rows)}
        if hasattr(self.table, "iloc"):
            index = self.table.index
            for level in filter(None, index.names):
                self._columns.setdefault(level, index.get_level_values(level))

    def has(self, column: Any) -> bool:
        return column in self._columns

    def _column(self, argument: str, column: Any) -> Any:
        if not isinstance(column, str | int):
            raise TypeError(f"{argument} is {column!r:.80}: want the name of a column")
        if not self.has(column):
            known = ", ".join(map(repr, self._columns))
            raise ValueError(f"{argument}: {self.name} has no column {column!r}, only {known:.200}")
        return self._columns[column]

    def _missing(self, column: Any, row: int) -> ValueError:
        return ValueError(
            f"{self.name}: row {row} (counted from 0) of column {column!r} is missing or infinite"
        )

    def numbers(self, argument: str, column: Any) -> list[float]:
        values = as_floats(f"{self.name}, column {column!r}", self._column(argument, column))
        if not np.isfinite(values).all():
            raise self._missing(column, int(np.argmin(np.isfinite(values))))
        return list(values.tolist())

    def texts(self, argument: str, column: Any) -> list[str]:
        values = unmasked(self._column(argument, column))
        if getattr(getattr(values, "dtype", None), "tz", None) is not None:
            values = getattr(values, "dt", values).tz_localize(None)  # for the dates of its zone
        if not isinstance(values, list | tuple):
            values = np.asarray(values)
        texts = [spell_label(value) for value in values]
        if None in texts:
            raise self._missing(column, texts.index(None))
        return [text for text in texts if text is not None]


def spell_label(value: Any) -> str | None:
    """Spell an id, a category or a time as a file would. Return None for a missing one."""
    if isinstance(value, str):
        return value
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return None
    if isinstance(value, np.datetime64):
        is_coarse = np.datetime_data(value.dtype)[0] in ("Y", "M")
        return str(value if is_coarse else value.astype("datetime64[D]"))
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))  # pandas makes floats of the ids in a column that once had a gap
    return str(value)


def spell_ids(name: str, ids: Any) -> list[str]:
    labels = [spell_label(item) for item in _listed(ids)]
    if None in labels:
        raise ValueError(f"{name}: an id is missing")
    return [label for label in labels if label is not None]


def _listed(items: Any) -> list[Any]:
    if items is None:
        return []
    return [items] if isinstance(items, str | numbers.Real) else list(items)


def read_areas(
    data: Any, given: AreaTables, lonlat: bool | None
) -> tuple[dict[str, Any], Geography]:
    """Return the request's tables."""
    others = {name: given.get(name) for name in ("locations", "census", "centres")}
    frames = {"data": _Frame("data", data)}
    frames |= {name: _Frame(name, table) for name, table in others.items() if table is not None}
    _choose_labels(frames, given)
    _choose_numbers(frames, given)

    places, coords = frames.get("locations", frames["data"]), _listed(given.get("coords"))
    if len(coords) > len("xyz"):
        raise ValueError(f"coords is {coords!r:.80}: want the names of 1 to 3 columns")
    lonlat = _place(places, coords, lonlat)
    if centres := frames.get("centres"):
        has_shapes = _shapes.geometry_of(centres.table) is not None
        if not has_shapes and not coords:
            raise ValueError("centres: want a GeoDataFrame, or the columns of coords")
        if has_shapes and _shapes.systems_differ(centres.table, places.table):
            raise ValueError("centres: want them in the coordinate system of the locations")
        _place(centres, [] if has_shapes else coords, lonlat)

    tables: dict[str, Any] = {name: frame.chosen for name, frame in frames.items()}
    for name in ("zones", "neighbours"):
        if (lists := given.get(name)) is not None:
            tables[name] = _id_lists(name, lists)
    ids = places.chosen.get("id", map(str, places.chosen["rows"]))
    geometry = None if coords else _shapes.geometry_of(places.table)
    shapes = {} if geometry is None else dict(zip(ids, geometry, strict=True))
    return tables, Geography(bool(lonlat), shapes)


def _choose_labels(frames: dict[str, _Frame], given: AreaTables) -> None:
    id, time, covariates = given.get("id"), given.get("time"), _listed(given.get("covariates"))
    for name, frame in frames.items():
        if id is not None and name != "centres":
            frame.chosen["id"] = frame.texts("id", id)
        if time is not None and (name == "data" or (name == "census" and frame.has(time))):
            frame.chosen["time"] = frame.texts("time", time)
        if covariates and name in ("data", "census"):
            frame.chosen["covariates"] = [frame.texts("covariates", c) for c in covariates]


def _choose_numbers(frames: dict[str, _Frame], given: AreaTables) -> None:
    """Who is at risk is sought in the census, or else in the data, or else among the locations."""
    data = frames["data"]
    if given.get("value") is not None:
        data.chosen["value"] = data.numbers("value", given["value"])
    for key in _AT_RISK:
        if (column := given.get(key)) is not None:
            holder = frames.get(
                "census", data if data.has(column) else frames.get("locations", data)
            )
            holder.chosen[key] = holder.numbers(key, column)


def _place(frame: _Frame, coords: list[Any], lonlat: bool | None) -> bool | None:
    """Give a table coordinates, from columns or centroids. Return whether they are degrees."""
    geometry = _shapes.geometry_of(frame.table)
    if coords or geometry is None:
        for axis, column in zip("xyz", coords, strict=False):
            frame.chosen[axis] = frame.numbers("coords", column)
        return lonlat
    if geometry.crs is not None:
        if lonlat is not None and bool(lonlat) != geometry.crs.is_geographic:
            raise ValueError(f"lonlat is {lonlat}, but {frame.name} is in {geometry.crs.name}")
        lonlat = geometry.crs.is_geographic
    frame.chosen["x"], frame.chosen["y"] = _shapes.centroids(frame.name, geometry, bool(lonlat))
    return lonlat


def _id_lists(name: str, lists: Any) -> list[list[str]]:
    rows = _listed(lists)
    is_nested = all(isinstance(row, Iterable) and not isinstance(row, str) for row in rows)
    if isinstance(lists, Mapping) or not rows or not is_nested:
        raise TypeError(f"{name}: want a list of lists of ids")
    return [spell_ids(name, row) for row in rows]
