"""A cluster that a scan test found."""

import dataclasses
from typing import Any


@dataclasses.dataclass(frozen=True, kw_only=True)
class Cluster:
    """One position of the window in the data.

    Attributes
    ----------
    origin : tuple
        The low corner of the window's bounding box: cell indices from 0, or the coordinates of
        points. A date is a numpy.datetime64 in UTC.
    extent : tuple
        The sizes of that box, with a numpy.timedelta64 on an axis of time.
    window : str
        The window's name.
    sum, expected : float
        The sum under the window, and its mean under the null.
    statistic : float
        The test's statistic for this window alone.
    pvalue : float
        The chance of a statistic as large anywhere in the data.
    error : float or None
        The half-width of `pvalue`.
    side : str or None
        'high' or 'low', in a two-sided test.
    events : tuple of int or None
        For points, the rows of the data that the window holds, counted from 0.
    coordinates : dict or None
        For pandas and xarray, the labels of the box's first and last cell on each axis, as in
        ``{"date": (first, last)}``. An axis with no name is 'index' or 'columns'. Clusters are
        compared without it.
    """

    origin: tuple[Any, ...]
    extent: tuple[Any, ...]
    window: str
    sum: float
    expected: float
    statistic: float
    pvalue: float
    error: float | None
    events: tuple[int, ...] | None = None
    side: str | None = None
    coordinates: dict[str, tuple[Any, Any]] | None = dataclasses.field(default=None, compare=False)
