"""Scan statistics: is this hot spot chance?

A window slides over a grid of cells, and S is the largest sum under it. `scan_test` gives the
p-value of an observed grid, and `ScanDistribution` the law of S, each with a bound on its error.
`scan_areas` tests places with populations, such as counties.
Bad input raises ValueError or TypeError, and a fault of the engine RuntimeError.
"""

from ._area_cluster import AreaCluster
from ._area_result import AreaTestResult
from ._areas import critical_areas, power_areas, scan_areas
from ._cluster import Cluster
from ._distribution import ScanDistribution
from ._engine import ScanWarning
from ._fields import FieldSample, sample_field
from ._moments import Moments
from ._power import PowerTable
from ._raw import info, run
from ._scan_result import ScanTestResult
from ._scan_test import scan_test
from ._tables import CriticalTable, DistributionTable
from ._version import __version__ as __version__
from ._windows import window_sums, window_weights

__all__ = [
    "AreaCluster",
    "AreaTestResult",
    "Cluster",
    "CriticalTable",
    "DistributionTable",
    "FieldSample",
    "Moments",
    "PowerTable",
    "ScanDistribution",
    "ScanTestResult",
    "ScanWarning",
    "critical_areas",
    "info",
    "power_areas",
    "run",
    "sample_field",
    "scan_areas",
    "scan_test",
    "window_sums",
    "window_weights",
]
