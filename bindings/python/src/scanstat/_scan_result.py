"""The result of a scan test."""

import dataclasses
from typing import TYPE_CHECKING

from . import _cluster_plots
from ._cluster import Cluster
from ._extras import require
from ._results import TestSummary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScanTestResult(TestSummary):
    """The result of `scan_test`.

    Attributes
    ----------
    statistic : float
        The largest window sum, unless `statistic_name` names another.
    pvalue : float
        P(S >= statistic) under the null.
    error : float or None
        The true p-value is within ``pvalue ± error`` at the level `confidence`. None for a
        method with no bound.
    clusters : tuple of Cluster
        Best first.
    axes : dict or None
        For points, the region in numbers, with dates in days since 1970. Each of 'low', 'high',
        'wraps', 'cells' and 'cell_size' has a value for each coordinate; the last two are 0
        unless the points were counted into cells.
    null : str
        The law of a cell, with any fitted parameters.
    null_source : str
        'given', 'fitted' (a family was named) or 'chosen' (none was).
    total : float
        The sum of all cells, or the number of points.
    missing : int
        The number of missing cells.
    conditional : bool
        Whether the null holds the total fixed.
    alternative : str
        'greater' for a test of high clusters, and 'less' for low ones.

    Notes
    -----
    The other attributes are those of `DistributionTable`, as single values about `pvalue`.
    """

    clusters: tuple[Cluster, ...]
    axes: dict[str, tuple[float, ...]] | None
    _observed: _cluster_plots.Observed

    def to_pandas(self) -> "pd.DataFrame":
        """Return the clusters as a data frame, one to a row."""
        rows = [dataclasses.asdict(cluster) for cluster in self.clusters]
        frame: pd.DataFrame = require("pandas", extra="pandas").DataFrame(rows)
        return frame

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the data with the clusters outlined.

        Of cells on three axes, it draws the mean of the best cluster's layers, which lie along the
        first, and of points on three, the first two coordinates. The result refers to the cells
        and holds no copy, so later changes to them show.

        It draws on `ax`, by default that of a new figure, and returns it.
        """
        return _cluster_plots.plot_clusters(self, self.clusters, self._observed, ax)
