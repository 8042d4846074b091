"""The mean, variance and median of S."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, Self

from ._results import ScanHeader, fill

_NAMES = ("mean", "variance", "median")


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Moments(ScanHeader):
    """The mean, variance and median of S with their errors, from `ScanDistribution.moments`.

    Attributes
    ----------
    mean, variance, median : float
        They may be infinite. The median is the least t with P(S <= t) >= 1/2.
    mean_error, variance_error, median_error : float or None
        Each truth is within its error at the level `confidence`. None for a method with no bound.

    Notes
    -----
    The problem and the run are given as in `DistributionTable`.
    """

    mean: float
    mean_error: float | None
    variance: float
    variance_error: float | None
    median: float
    median_error: float | None

    @classmethod
    def _from_reply(cls, reply: Mapping[str, Any]) -> Self:
        infinite = {name: math.inf for name in _NAMES if reply["moments"][name] is None}
        return fill(cls, {**reply, **reply["moments"]}, **infinite)

    def __repr__(self) -> str:
        lines = [f"Moments: {self._problem(self.window)}, seed {self.seed}"]
        for name in _NAMES:
            error = getattr(self, f"{name}_error")
            bound = "" if error is None else f" ± {error:.2g}"
            lines.append(f"{name:>8}  {getattr(self, name):.6g}{bound}")
        return "\n".join(lines)
