"""Scan statistics: is this hot spot chance?

A window slides over a grid of cells, and S is the largest sum under it. `scan_test` gives the
p-value of an observed grid, and `ScanDistribution` the law of S, each with a bound on its error.
Bad input raises ValueError or TypeError, and a fault of the engine RuntimeError.
"""

from ._cluster import Cluster
from ._distribution import ScanDistribution
from ._engine import ScanWarning
from ._fields import FieldSample, sample_field
from ._power import PowerTable
from ._raw import info, run
from ._scan_result import ScanTestResult
from ._scan_test import scan_test
from ._tables import CriticalTable, DistributionTable
from ._version import __version__ as __version__
from ._windows import window_sums, window_weights

__all__ = [
    "Cluster",
    "CriticalTable",
    "DistributionTable",
    "FieldSample",
    "PowerTable",
    "ScanDistribution",
    "ScanTestResult",
    "ScanWarning",
    "info",
    "run",
    "sample_field",
    "scan_test",
    "window_sums",
    "window_weights",
]
