"""The power of a scan test."""

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _plots
from ._arrays import Floats
from ._request import SMALLEST_SUM
from ._tables import _Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PowerTable(_Table):
    """The chance of finding a cluster, from `ScanDistribution.power`.

    Attributes
    ----------
    cluster_model, power : ndarray
        The laws inside the cluster, and the chance that the test rejects under each.
    cluster : str
        The cluster's shape.
    alpha, critical : float
        The level, and the value above which the test rejects; for the smallest sum, below which.
    size : float
        The chance that it rejects with no cluster.
    size_error : float or None
        The half-width of `size`. None for a method with no bound.

    Notes
    -----
    The other attributes are those of `DistributionTable`, with `error` about `power`.
    """

    _LEADING = ("cluster_model", "power", "error")

    cluster_model: NDArray[np.str_]
    power: Floats
    cluster: str
    alpha: float
    critical: float
    size: float
    size_error: float | None

    @classmethod
    def _from_reply(cls, reply: Mapping[str, Any]) -> Self:
        return super()._from_reply({**reply, "size_error": reply["error"]})

    def __repr__(self) -> str:
        side = "<" if self.statistic_name == SMALLEST_SUM else ">"
        return (
            f"{super().__repr__()}\nCluster {self.cluster}. At alpha {self.alpha:g} the test "
            f"rejects when S {side} {self.critical:.10g}, and has size {self.size:.3g}."
        )

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the power with its error bars, against the parameter in which the laws differ.

        It draws on `ax`, by default that of a new figure, and returns it.
        """
        return _plots.plot_power(
            ax,
            self.cluster_model.tolist(),
            _plots.Estimates(self.power, self.lower, self.upper),
            self.size,
            label=f"window {self.window}, cluster {self.cluster}",
            title=f"{self._problem(None)}, alpha {self.alpha:g}",
        )
