"""Results with one row for each threshold or level."""

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from . import _plots
from ._arrays import Floats
from ._extras import require
from ._results import ScanHeader, fill

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_LONGEST_REPR = 60  # rows

# Other columns are floats, with NaN for null.
_COLUMN_TYPES = {
    "method": np.str_,
    "cluster_model": np.str_,
    "iterations": np.int64,
    "converged": np.bool_,
}


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Table(ScanHeader):
    _LEADING: ClassVar[tuple[str, ...]]  # the columns that say most, the index first

    error: Floats
    lower: Floats
    upper: Floats
    method: NDArray[np.str_]
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]
    approximation_error: Floats
    interpolation_error: Floats
    simulation_error: Floats
    e_app: Floats
    e_sf: Floats
    e_sapp: Floats

    @classmethod
    def _from_reply(cls, reply: Mapping[str, Any]) -> Self:
        rows = reply["rows"]
        names = set().union(*rows) | ({"pmf_error"} if "pmf" in rows[0] else set())
        columns: dict[str, NDArray[Any]] = {
            name: np.array([row.get(name) for row in rows], _COLUMN_TYPES.get(name, np.float64))
            for name in names & {field.name for field in dataclasses.fields(cls)}
        }
        return fill(cls, reply, **columns)

    def _columns(self) -> dict[str, NDArray[Any]]:
        ordered = {name: getattr(self, name) for name in [*self._LEADING, *vars(self)]}
        return {name: value for name, value in ordered.items() if isinstance(value, np.ndarray)}

    def to_pandas(self) -> "pd.DataFrame":
        """Return the columns as a data frame, indexed by the first."""
        frame: pd.DataFrame = require("pandas", extra="pandas").DataFrame(self._columns())
        return frame.set_index(self._LEADING[0])

    def __len__(self) -> int:
        return len(self.error)

    def __repr__(self) -> str:
        columns = [
            [name, *(_format(name, value) for value in values[:_LONGEST_REPR])]
            for name, values in self._columns().items()
            if name in self._LEADING
        ]
        aligned = [[text.rjust(max(map(len, column))) for text in column] for column in columns]
        title = f"{type(self).__name__}: {self._problem(self.window)}, seed {self.seed}"
        lines = [title, *("  ".join(row) for row in zip(*aligned, strict=True))]
        if len(self) > _LONGEST_REPR:
            lines.append(f"and {len(self) - _LONGEST_REPR} more rows")
        return "\n".join(lines)


def _format(name: str, value: Any) -> str:
    digits = {"t": 10, "critical": 10, "error": 2, "pmf_error": 2}.get(name, 6)
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DistributionTable(_Table):
    """The distribution of S with its errors, from `ScanDistribution.table`.

    Attributes
    ----------
    t, cdf, sf : ndarray
        The thresholds, P(S <= t) and P(S > t).
    pmf, pmf_error : ndarray or None
        P(S = t) and its error, if they were asked for.
    error : ndarray
        The truth is within ``sf ± error`` at the level `confidence`. NaN for a method with no
        bound. With ``lower_tail`` it is the error of `cdf`, which keeps its digits.
    lower, upper : ndarray
        Bounds on `sf` at that level.
    method, iterations, converged : ndarray
        What was run, and whether it reached the relative error asked for.
    approximation_error, interpolation_error, simulation_error : ndarray
        The parts of `error`.
    e_app, e_sf, e_sapp : ndarray
        The bounds of Amărioarei and Preda (2014). NaN unless the method is 'haiman' and their
        theorem applies.
    model, region, window, filter, correlation, boundary, statistic_name
        The problem, with None for what it lacks or leaves at the default.
    confidence, seed, backend, version, warnings
        The run. Pass `seed` as ``rng`` to repeat it.
    """

    _LEADING = ("t", "cdf", "sf", "error", "pmf", "pmf_error", "method")

    t: Floats
    cdf: Floats
    sf: Floats
    pmf: Floats | None
    pmf_error: Floats | None

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw P(S > t) and its error band on a logarithmic scale.

        It draws on `ax`, by default that of a new figure, and returns it.
        """
        only_bounds = np.isnan(self.error).any() or all(m.startswith("bounds") for m in self.method)
        band = "bounds" if only_bounds else f"{100 * self.confidence:.12g}% error band"
        sf = _plots.Estimates(self.sf, self.lower, self.upper)
        return _plots.plot_distribution(ax, self.t, sf, band, self._problem(self.window))


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CriticalTable(_Table):
    """Critical values, from `ScanDistribution.critical`.

    Attributes
    ----------
    alpha : ndarray
        The levels.
    critical : ndarray
        The least t with P(S > t) <= alpha. The test rejects when S > t.
        For the smallest sum, both inequalities are S < t, and t is the greatest.
    size : ndarray
        P(S > critical), the test's true level.

    Notes
    -----
    The other attributes are those of `DistributionTable`, with `error` about `size`.
    """

    _LEADING = ("alpha", "critical", "size", "error", "method")

    alpha: Floats
    critical: Floats
    size: Floats
