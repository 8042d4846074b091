"""Turns array-like objects into arrays that the engine can read in place."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_NOT_NUMBERS = (str, bytes, np.datetime64, np.timedelta64)  # which NumPy would cast all the same


def as_cells(name: str, values: Any) -> NDArray[Any]:
    """Return values as an array, copied only if the engine cannot read it as it is."""
    array = _as_numbers(name, values)
    if array.dtype.kind == "b":
        array = array.view(np.uint8)
    elif array.dtype.kind == "f" and array.itemsize not in (4, 8):
        array = array.astype(np.float64)
    in_place = (
        array.dtype.isnative
        and array.flags.aligned
        and all(step >= 0 and step % array.itemsize == 0 for step in array.strides)
    )
    return array if in_place else array.astype(array.dtype.newbyteorder("="), order="C")


def as_floats(name: str, values: Any) -> Floats:
    return _as_numbers(name, values).astype(np.float64, copy=False)


def as_number_list(name: str, values: Any) -> Floats | None:
    if values is None:
        return None
    array = as_floats(name, values)
    # The engine would take an empty list to mean its default.
    if array.ndim > 1 or array.size == 0 or not np.isfinite(array).all():
        raise ValueError(f"{name}: want one finite number, or a list of at least one")
    return array.reshape(-1)


def named_columns(table: Any) -> list[tuple[Any, Any]] | None:
    """Return the names and columns of a pandas, Polars or Arrow table, and otherwise None."""
    if not hasattr(type(table), "columns"):  # of the type, since xarray makes labels attributes
        return None
    if hasattr(table, "iloc"):
        return list(table.items())
    return [(name, table[name]) for name in getattr(table, "column_names", table.columns)]


def in_memory(values: Any) -> Any:
    """Return a Dask collection computed, a sparse matrix dense, and anything else as it is."""
    if hasattr(type(values), "dask"):
        values = values.compute()
    return values.toarray() if hasattr(type(values), "toarray") else values


def unmasked(values: Any) -> Any:
    """Put NaN or NaT under any mask, which np.asarray would drop to pass off as data."""
    if isinstance(values, list | tuple):
        has_rows = any(isinstance(row, list | tuple | np.ndarray) for row in values[:1])
        return [unmasked(row) for row in values] if has_rows else values
    # Asked of subclasses only, since importing numpy.ma is slow.
    is_subclass = isinstance(values, np.ndarray) and type(values) is not np.ndarray
    if not (is_subclass and values.dtype.kind in "biufmMO" and np.ma.is_masked(values)):
        return values
    gap = np.array("NaT", values.dtype) if values.dtype.kind in "mM" else np.nan
    return np.where(np.ma.getmaskarray(values), gap, np.ma.getdata(values))


def _as_numbers(name: str, values: Any) -> NDArray[Any]:
    """Return booleans, integers or floats. Whatever marks a missing value becomes NaN."""
    rule = f"{name}: want an array of real numbers"
    values = unmasked(in_memory(values))
    # As a whole, a Polars table would turn its dates into numbers.
    if not hasattr(values, "iloc") and (columns := named_columns(values)):
        return np.column_stack([_as_numbers(name, column) for _, column in columns])
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{rule}: {error}") from None
    if array.dtype.kind == "O":
        if hasattr(values, "isna"):  # float() refuses pandas' NA
            array = np.where(values.isna(), np.nan, array)
        if any(isinstance(cell, _NOT_NUMBERS) for cell in array.flat):
            raise TypeError(f"{rule}, not text or times")
        try:
            array = array.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise TypeError(f"{rule}: {error}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{rule}, not {'text' if array.dtype.kind in 'SUT' else array.dtype}")
    return array
