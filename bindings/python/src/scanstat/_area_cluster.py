"""A cluster that a scan over areas found."""

import dataclasses
from typing import Any, TypeAlias

import numpy as np

Columns: TypeAlias = dict[str, tuple[Any, ...]]


@dataclasses.dataclass(frozen=True, kw_only=True)
class AreaCluster:
    """Some locations during some period.

    Attributes
    ----------
    locations : tuple of str
        Their ids, from the centre outwards. Empty for a scan in time alone.
    centre : str or None
        The first of them.
    position : tuple of float or None
        The coordinates round which the zone grew.
    radius : float or None
        The distance to the furthest location, in kilometres with ``lonlat``. Of an ellipse, the
        semi-minor axis.
    axis_ratio, angle : float or None
        An ellipse's major axis over its minor, and its degrees anticlockwise from the x axis.
    start, end : numpy.datetime64, int or None
        The first and last day, or time.
    window : str
        The kind of zone, such as 'circle'.
    sum, expected : float
        The cases or the sum of measurements, and its mean under the null.
    population : float or None
        The people of its locations; for the model 'normal', the number of measurements.
    relative_risk : float or None
        ``sum / expected``, over the same for all the rest.
    statistic, log_likelihood_ratio : float
        The log likelihood ratio, with and without any penalty.
    pvalue : float
        The chance of a statistic as large anywhere in the data.
    error : float or None
        The half-width of `pvalue`.
    recurrence_days : float or None
        For a prospective scan, the length of an interval over `pvalue`.
    timeline : dict or None
        The columns 'start', 'sum' and 'expected': what its locations hold in every interval.
        Only the ten best clusters have one.
    """

    locations: tuple[str, ...]
    centre: str | None
    position: tuple[float, ...] | None
    radius: float | None
    axis_ratio: float | None
    angle: float | None
    start: np.datetime64 | int | None
    end: np.datetime64 | int | None
    window: str
    sum: float
    expected: float
    population: float | None
    relative_risk: float | None
    statistic: float
    log_likelihood_ratio: float
    pvalue: float
    error: float | None
    recurrence_days: float | None
    timeline: Columns | None = dataclasses.field(repr=False, hash=False)
