"""The result of a scan over areas."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from . import _area_plots
from ._area_cluster import AreaCluster, Columns
from ._area_tables import Geography
from ._extras import require
from ._results import TestSummary, fill

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AreaTestResult(TestSummary):
    """The result of `scan_areas`.

    Attributes
    ----------
    statistic : float
        The largest log likelihood ratio of any zone and period.
    pvalue : float
        The chance of one as large under the null.
    clusters : tuple of AreaCluster
        Best first. It is empty if no zone has an excess.
    locations : dict
        The columns 'id', 'sum' and 'expected' over the whole period and, where known, 'position'
        and 'population'. ``pandas.DataFrame`` takes it as it is.

    Notes
    -----
    The other attributes are those of `ScanTestResult`.
    """

    clusters: tuple[AreaCluster, ...]
    locations: Columns
    _geography: Geography

    @classmethod
    def _from_reply(cls, reply: Mapping[str, Any], geography: Geography) -> Self:
        return fill(
            cls,
            cls._DEFAULTS | dict(reply),
            clusters=tuple(map(_cluster, reply["clusters"])),
            locations=_columns(reply.get("locations", [])),
            _geography=geography,
        )

    def to_pandas(self) -> "pd.DataFrame":
        """Return the clusters as a data frame, one to a row, without their timelines."""
        names = [field.name for field in dataclasses.fields(AreaCluster) if field.repr]
        rows = [[getattr(cluster, name) for name in names] for cluster in self.clusters]
        frame: pd.DataFrame = require("pandas", extra="pandas").DataFrame(rows, columns=names)
        return frame

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a map with the best cluster outlined, and any others up to p = 0.05.

        Locations are shaded by their cases over those expected: by their cases for the model
        'permutation', and their mean for 'normal'. With no coordinates it is `plot_timeline`.

        It draws on `ax`, by default that of a new figure, and returns it.
        """
        if "position" in self.locations:
            return _area_plots.plot_map(
                ax, self.null, self.locations, self.clusters, self._geography
            )
        if not (self.clusters and self.clusters[0].timeline):
            raise ValueError("there are neither coordinates nor a cluster in time to draw")
        return self.plot_timeline(ax=ax)

    def plot_timeline(self, rank: int = 0, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the sum in the locations of ``clusters[rank]``, and its mean, in each interval.

        It draws on `ax`, by default that of a new figure, and returns it.
        """
        cluster = self.clusters[rank]
        if cluster.timeline is None:
            raise ValueError("rank: only the ten best clusters of a scan in time have a timeline")
        return _area_plots.plot_timeline(ax, self.null, cluster, cluster.timeline)


def _cluster(reply: Mapping[str, Any]) -> AreaCluster:
    timeline = _columns(reply.get("timeline", []))
    return fill(
        AreaCluster,
        reply,
        start=_time(reply.get("start")),
        end=_time(reply.get("end")),
        timeline=timeline | {"start": tuple(map(_time, timeline["start"]))} if timeline else None,
    )


def _time(value: Any) -> Any:
    return np.datetime64(value) if isinstance(value, str) else value


def _columns(rows: Sequence[Mapping[str, Any]]) -> Columns:
    def cell(value: Any) -> Any:
        return tuple(value) if isinstance(value, list) else value

    names = dict.fromkeys(name for row in rows for name in row)
    return {name: tuple(cell(row.get(name)) for row in rows) for name in names}
