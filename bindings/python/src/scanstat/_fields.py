"""Simulated fields."""

import dataclasses
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _engine, _lengths, _request
from ._arrays import Floats
from ._options import RandomOptions, takes
from ._request import Model, Region, Window
from ._results import Header, fill


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class FieldSample(Header):
    """One field, from `sample_field`.

    Attributes
    ----------
    field : ndarray
        The cells, as float64. For a point model, an event in each row, with any times in days.
    cluster_origin : tuple or None
        The low corner of the planted cluster's bounding box: indices from 0, or coordinates.
    cluster, cluster_model : str or None
        The cluster's shape and law.
    model, region, filter, correlation, boundary, seed, backend, version, warnings
        The problem and the run. Pass `seed` as ``rng`` to repeat it.
    """

    field: Floats
    cluster_origin: tuple[Any, ...] | None
    cluster: str | None
    cluster_model: str | None


@takes(RandomOptions)
def sample_field(
    model: Model,
    region: Region | None = None,
    *,
    baseline: ArrayLike | None = None,
    total: float | None = None,
    filter: str | ArrayLike | None = None,
    correlation: str | None = None,
    boundary: str | None = None,
    cluster: Window | None = None,
    cluster_model: Model | None = None,
    **options: Unpack[RandomOptions],
) -> FieldSample:
    """Draw one field of cells or pattern of points, with or without a planted cluster.

    Parameters
    ----------
    model : str or frozen scipy.stats law
        The law of a cell, or a point model such as ``"poisson-process:5"``.
    region : int, tuple or str
        The shape of the field, on 1 to 3 axes. For points, a length or a range on each.
    baseline : array_like, optional
        Each cell's mean, as in `ScanDistribution`. It gives the region, and its missing cells.
    total : float, optional
        What the cells are to add up to.
    filter : str or array_like, optional
        Makes the cells dependent, as in `ScanDistribution`.
    correlation : str, optional
        That of normal cells, as in `ScanDistribution`.
    boundary : str, optional
        How the edges join, for the filter and the cluster.
    cluster : int, tuple of int, str or ndarray, optional
        A shape of 0s and 1s, given like a window, to plant at a uniformly random place.
    cluster_model : str or frozen scipy.stats law, optional
        The law of the cluster's cells, or a change to theirs such as ``"risk:2"``.
    **options

    Returns
    -------
    FieldSample

    Examples
    --------
    >>> from scanstat import sample_field, scan_test
    >>> sample = sample_field(
    ...     "poisson:1", (40, 60), cluster=(5, 5), cluster_model="poisson:30", rng=1
    ... )
    >>> res = scan_test(sample.field, window=(5, 5), model="empirical", rng=1)
    >>> res.clusters[0].origin == sample.cluster_origin
    True
    """
    problem = _request.build({"model": model, "region": region, "cluster": cluster})
    reply = _engine.send(
        {"command": "sample", "field": True, **_request.with_dates(problem)},
        baseline=baseline,
        total=total,
        filter=filter,
        correlation=correlation,
        boundary=boundary,
        cluster_model=cluster_model,
        **options,
    )
    no_points = np.empty((0, len(_lengths.sides_of(reply["region"]))))
    field = reply.get("field", reply.get("points", no_points))
    return fill(FieldSample, reply, field=np.asarray(field, np.float64))
