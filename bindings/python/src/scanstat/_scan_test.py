"""The scan test of observed cells or points."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _engine, _lengths, _request
from ._arrays import in_memory
from ._cluster import Cluster
from ._cluster_plots import Observed
from ._coordinates import coordinates_of, labels_of
from ._events import read_events
from ._labels import AxisLabels, axis_labels, check_same_labels
from ._options import ScanTestOptions, takes
from ._point_plots import Side
from ._request import Length, Model, Region, Window
from ._results import fill
from ._scan_result import ScanTestResult


@takes(ScanTestOptions)
def scan_test(
    data: ArrayLike,
    window: Window | list[Window] | None = None,
    *,
    model: Model | None = None,
    baseline: ArrayLike | None = None,
    statistic: str | None = None,
    filter: str | ArrayLike | None = None,
    correlation: str | None = None,
    boundary: str | None = None,
    points: bool = False,
    region: Region | None = None,
    cell_size: Length | tuple[Length, ...] | None = None,
    **options: Unpack[ScanTestOptions],
) -> ScanTestResult:
    """Find the most unusual window, and the chance of one as unusual anywhere in the data.

    Parameters
    ----------
    data : array_like
        The observed cells, on 1 to 3 axes: an array, data frame or sparse matrix. A NaN, NA or
        masked cell is missing. With `points`, an event in each row and a coordinate in each
        column, of which the last may hold dates or durations.
    window : int, tuple, str or ndarray, or a list of windows
        The sizes of a box, a spelling such as ``"circle:6"``, or an array of weights. On points,
        sizes are real lengths, or on an axis of time ``"30d"`` or a timedelta. A list such as
        ``[(3, 3), "circle:2"]`` gives one p-value for them all, and so does a range such as
        ``"2:30"``, ``"2:6x2:6"`` or ``"circle:1:8"``. A run has no window.
        Along an index of evenly spaced dates, a size may also be a timedelta or a length of time,
        such as ``"7d"``, ``"3mo"`` or the range ``"3d:14d"``.
    model : str or frozen scipy.stats law, optional
        The null: a law (``"poisson:0.25"``), a family to fit (``"poisson"``), or ``"empirical"``
        for the observed cell values. By default it is chosen from the data.
    baseline : array_like, optional
        Each cell's expected count or, with `conditional`, any multiple such as its population.
        For the model ``"bernoulli"``, fractions are chances.
        It is matched to the cells by position. If both have labels, these must agree.
    statistic : str, optional
        'sum', 'likelihood-ratio', or for a series 'longest-success', 'longest-increasing' or
        'longest-nondecreasing'. Several windows, a baseline or missing cells make the ratio the
        default.
    filter : str or array_like, optional
        Makes the null's cells dependent, as in `ScanDistribution`. Nothing is then fitted.
    correlation : str, optional
        That of normal cells, as in `ScanDistribution`. ``"ar"`` or ``"gaussian"`` alone is fitted,
        and the result's `correlation` has the values.
    boundary : str, optional
        'open', 'cylinder' (the last axis wraps), 'helix' or 'torus'.
    points : bool, optional
        Whether the rows of `data` are events.
    region : float, tuple or str, optional
        Where events could have fallen: a length or a ``(low, high)`` pair for each axis. By
        default their bounding box, with a warning.
    cell_size : float, timedelta, tuple or str, optional
        Counts the events into cells of this size. Windows and clusters are then in cells.
    **options

    Returns
    -------
    ScanTestResult

    Warns
    -----
    ScanWarning
        If the data plainly contradict the null, or the error target is missed.

    See Also
    --------
    ScanDistribution : The distribution of the statistic under a null.

    References
    ----------
    The manual's page "Methods" derives the p-value, and has these numbers: importance sampling
    [8]_, scan statistics [9]_ and their likelihood ratio [26]_.

    .. [8] Naiman, D. Q. and Priebe, C. E. (2001). Computing scan statistic p values using
       importance sampling, with applications to genetics and medical image analysis. Journal of
       Computational and Graphical Statistics 10, 296–328.
    .. [9] Glaz, J., Naus, J. and Wallenstein, S. (2001). Scan Statistics. Springer.
    .. [26] Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics: Theory and
       Methods 26, 1481–1496.

    Examples
    --------
    >>> import numpy as np
    >>> from scanstat import scan_test
    >>> counts = np.ones((30, 40), dtype=int)
    >>> counts[10:13, 20:23] = 3
    >>> res = scan_test(counts, window=(3, 3), model="poisson:1", rng=1)
    >>> res.statistic, res.clusters[0].origin
    (27.0, (10, 20))
    >>> print(f"{res.pvalue:.3f}")
    0.001

    Four of six events fall within 30 days:

    >>> days = np.datetime64("2024-01-01") + np.array([20, 100, 103, 110, 121, 300])
    >>> res = scan_test(days, "30d", points=True, region="2024-01-01:2025-01-01")
    >>> res.clusters[0].events, round(res.pvalue, 2)
    ((1, 2, 3, 4), 0.03)
    """
    if not isinstance(points, bool | np.bool_):
        raise TypeError("points: want True or False, with the events as data")
    if not points and (region is not None or cell_size is not None):
        raise ValueError("region and cell_size: they apply to events, so want points=True")
    data, baseline = in_memory(data), in_memory(baseline)
    events = read_events(data) if points else None
    inputs = _request.build(
        {
            "data": None if events else data,
            "points": events and events.coordinates,
            "dates": True if events and events.time_kind else None,
            "windows" if _request.are_several(window) else "window": window,
            "cell_size": cell_size,
            "region": region,
        }
    )
    labels = () if events else axis_labels(data, np.ndim(inputs.get("data", 0)))
    check_same_labels(labels, axis_labels(baseline, 0))
    if coordinates := coordinates_of(labels):
        inputs["coordinates"] = coordinates
    reply = _engine.send(
        {"command": "test", **inputs},
        model=model,
        baseline=baseline,
        statistic=statistic,
        filter=filter,
        correlation=correlation,
        boundary=boundary,
        **options,
    )
    time_kind = events.time_kind if events and cell_size is None else ""
    sides = tuple(Side(**side) for side in reply.get("axes", ()))
    return fill(
        ScanTestResult,
        ScanTestResult._DEFAULTS | reply,
        clusters=tuple(_cluster(cluster, time_kind, labels) for cluster in reply["clusters"]),
        axes=dict(zip(Side._fields, zip(*sides, strict=True), strict=True)) if sides else None,
        _observed=Observed(inputs, events, labels, sides),
    )


def _cluster(reply: Mapping[str, Any], time_kind: str, labels: tuple[AxisLabels, ...]) -> Cluster:
    origin, extent = list(reply["origin"]), list(reply["extent"])
    if time_kind:
        origin[-1] = (_lengths.instant_of if time_kind == "M" else _lengths.duration_of)(origin[-1])
        extent[-1] = _lengths.duration_of(extent[-1])
    events = tuple(map(int, reply["events"])) if "events" in reply else None
    return fill(
        Cluster,
        reply,
        origin=tuple(origin),
        extent=tuple(extent),
        events=events,
        coordinates=labels_of(reply, labels),
    )
