"""Translates Python arguments into the engine's request."""

import datetime
import json
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _lengths
from ._arrays import as_cells, unmasked
from ._models import spell_model


class Law(Protocol):
    """A frozen scipy.stats law."""

    def support(self) -> Any: ...


Model: TypeAlias = str | Law
Length: TypeAlias = float | datetime.timedelta | np.timedelta64 | str
Region: TypeAlias = Length | Sequence[Any]
Window: TypeAlias = Length | tuple[Length, ...] | ArrayLike

# JSON values, except that arrays of cells stay NumPy arrays so that they can go by pointer.
Request: TypeAlias = dict[str, Any]

_SEED_LIMIT = 2**53
# What results call an S whose low values reject.
SMALLEST_SUM = "smallest-sum"


def build(arguments: Mapping[str, Any]) -> Request:
    """Return the request for Python's arguments, leaving out those that are None."""
    request = {}
    for name, value in arguments.items():
        if value is not None:
            key, translate = _TRANSLATIONS.get(name, (name, _plain))
            request[key] = translate(name, value)
    return request


def with_dates(problem: Request) -> Request:
    """Tell the engine that the last axis is time, if a size on it has a date or a unit."""
    is_timed = any(_lengths.has_time(problem.get(key)) for key in ("region", "window", "cluster"))
    return problem | {"dates": True} if is_timed else problem


def from_raw(request: Mapping[str, Any]) -> Request:
    """Return a request that is already spelled as the engine's, but may hold NumPy objects."""
    adopted = {}
    for key, value in request.items():
        _refuse_file(key, value)
        is_array = hasattr(value, "__array__") and np.ndim(value) > 0
        adopted[key] = as_cells(key, value) if is_array else _plain(key, value)
    return adopted


def _plain(name: str, value: Any) -> Any:
    """Return a value that JSON can hold."""
    if value is None or isinstance(value, str | int):
        return value
    try:
        return json.loads(json.dumps(value, allow_nan=False, default=_listed))
    except ValueError:
        raise ValueError(f"{name} is {value!r:.80}: want finite numbers") from None
    except TypeError:
        raise TypeError(f"{name} is {value!r:.80}: want numbers or strings") from None


def _listed(value: Any) -> Any:
    if isinstance(value, range):
        return list(value)
    # As a list, a time in nanoseconds would be a bare integer.
    if hasattr(value, "__array__") and np.asarray(value).dtype.kind not in "mM":
        return np.asarray(unmasked(value)).tolist()
    raise TypeError


def _window(name: str, window: Any) -> Any:
    _refuse_file(name, window)
    if isinstance(window, str):
        return window
    sizes = window if isinstance(window, tuple) else (window,)
    if sizes and all(_lengths.is_length(size) or isinstance(size, str) for size in sizes):
        if any(":" in size or "x" in size for size in sizes if isinstance(size, str)):
            raise TypeError(f"{name} is {window!r:.80}: a tuple is the sizes of one box")
        return _lengths.spell_sides(name, sizes)
    is_nested = isinstance(window, list) and all(isinstance(row, list) for row in window)
    if isinstance(window, Sequence) and not is_nested:
        raise _unclear(name, window)
    return as_cells(name, window)


def _unclear(name: str, window: Any) -> TypeError:
    """[5, 5] could be a box, two weights or two windows, and a wrong guess would go unnoticed."""
    return TypeError(
        f"{name} is {window!r:.80}: want a tuple for the sizes of a box, "
        "a NumPy array for weights, a list of those for several windows, "
        "or a string such as '2:30' for a range"
    )


def are_several(windows: Any) -> bool:
    """Tell a list of windows from the nested lists of one."""
    if not isinstance(windows, list):
        return False
    if any(isinstance(w, str | tuple) or np.ndim(w) > isinstance(w, list) for w in windows):
        return True
    sizes = [size for row in windows if isinstance(row, list) for size in row]
    if all(isinstance(size, int) and size > 0 for size in sizes) and max(sizes, default=1) > 1:
        raise _unclear("window", windows)  # such as [[3, 3], [5, 5]]
    return False


def _windows(_: str, windows: Any) -> Any:
    return [_plain("window", _window("window", window)) for window in windows]


def _filter(name: str, weights: Any) -> Any:
    _refuse_file(name, weights)
    return weights if isinstance(weights, str) else as_cells(name, weights)


def _region(name: str, region: Any) -> Any:
    sides = region if np.iterable(region) else [region]
    # The engine reads plain numbers itself, and so takes 30.0 for 30 cells.
    if all(isinstance(side, int | float) for side in sides):
        return _plain(name, region)
    return _lengths.spell_sides(name, region)


def _models(name: str, models: Any) -> list[str]:
    is_one = isinstance(models, str) or not np.iterable(models)
    return [spell_model(name, model) for model in ([models] if is_one else models)]


def _path(name: str, path: Any) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} is {path!r:.80}: want a path")
    return os.fsdecode(path)


def _refuse_file(name: str, value: Any) -> None:
    """Keep the two routes alike: the command would read the file, and the library would not."""
    if isinstance(value, str) and value.startswith("file:"):
        raise ValueError(f"{name} is {value!r}: read the file yourself, and pass the array")


def _seed(name: str, rng: Any) -> int:
    if isinstance(rng, numbers.Integral):
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(_SEED_LIMIT, dtype=np.int64))
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(_SEED_LIMIT))
    raise TypeError(f"{name} is {rng!r:.80}: want an integer or a numpy.random.Generator")


# Python's name: the request's key, and how to spell the value. Others go as they are.
_TRANSLATIONS: dict[str, tuple[str, Callable[[str, Any], Any]]] = {
    "model": ("model", spell_model),
    "window": ("window", _window),
    "windows": ("windows", _windows),
    "region": ("region", _region),
    "filter": ("filter", _filter),
    "block": ("transform", _lengths.spell_sides),
    "baseline": ("baseline", as_cells),
    "points": ("points", as_cells),
    "cell_size": ("cell_size", _lengths.spell_sides),
    "checkpoint": ("checkpoint", _path),
    "data": ("data", as_cells),
    "cluster": ("cluster", _window),
    "cluster_model": ("cluster_models", _models),
    "rng": ("seed", _seed),
}
