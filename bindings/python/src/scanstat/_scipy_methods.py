"""The methods that the law of S shares with a frozen law of scipy.stats."""

from __future__ import annotations

import abc
import math
import os
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_floats
from ._moments import Moments
from ._options import EstimationOptions, takes

_ELEMENTWISE = """\
Parameters
----------
{0} : array_like
    {1}
**options

Returns
-------
float or ndarray
    Of the shape of `{0}`.

"""
_OF_THRESHOLDS = _ELEMENTWISE.format("t", "Values of S.")
_OF_PROBABILITIES = _ELEMENTWISE.format(
    "q", "Probabilities. 0 and 1 give the ends of the support, and values outside them NaN."
)
_OF_OPTIONS = "Parameters\n----------\n**options\n\n"
# A cdf below this has lost a digit as 1 - sf, and is worth a run of its own.
_SMALL_CDF = 0.1
# A quantile needs fewer digits, as the cdf is steep there.
_SMALL_LEVEL = 0.01


class ScipyMethods(abc.ABC):
    """Gives chances, quantiles and moments of a problem that a subclass holds."""

    # The ends of the support.
    _low: float
    _high: float
    # Whether S is the smallest window sum.
    _is_smallest: bool

    @abc.abstractmethod
    def _call(self, command: str, **arguments: Any) -> dict[str, Any]:
        """Return the engine's reply to a command on the problem."""

    def support(self) -> tuple[float, float]:
        """Return the least and greatest values of S, which may be infinite.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> ScanDistribution("bernoulli:0.02", region=365, window=7).support()
        (0.0, 7.0)
        """
        return self._low, self._high

    @takes(EstimationOptions, _OF_THRESHOLDS)
    def cdf(self, t: ArrayLike, **options: Unpack[EstimationOptions]) -> np.float64 | Floats:
        """Return P(S <= t).

        Where it is below 0.1, a second run finds it to the relative error `rel_error`. One that is
        too small to resolve is given as its upper bound, with a warning.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> ScanDistribution("bernoulli:0.02", region=365, window=7).cdf([2, 7], rng=1).round(2)
        array([0.96, 1.  ])
        >>> print(f"{ScanDistribution('bernoulli:0.5', region=1000, window=3).cdf(2):.4e}")
        4.7357e-37
        """
        return _elementwise(t, lambda at: self._tails(at, options)[0], at_infinities=(0, 1))

    @takes(EstimationOptions, _OF_THRESHOLDS)
    def sf(self, t: ArrayLike, **options: Unpack[EstimationOptions]) -> np.float64 | Floats:
        """Return P(S > t), which keeps its relative accuracy far into the tail.

        For counts, the p-value of an observed s is ``sf(s - 1)``.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> law = ScanDistribution("bernoulli:0.02", region=365, window=7)
        >>> print(f"{law.sf(6, rng=1):.1e}")
        4.5e-10
        """
        return _elementwise(t, lambda at: self._column("sf", at, options), at_infinities=(1, 0))

    @takes(EstimationOptions, _OF_THRESHOLDS)
    def logcdf(self, t: ArrayLike, **options: Unpack[EstimationOptions]) -> np.float64 | Floats:
        """Return ln P(S <= t), from the smaller tail, so that it keeps its digits near 0.

        It is -inf only below the support. For a cdf that is too small to resolve, as any below
        about 1e-290 is, it is the logarithm of an upper bound, with a warning.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> print(f"{ScanDistribution('bernoulli:0.001', region=365, window=7).logcdf(6):.2e}")
        -3.59e-19
        """
        return _elementwise(t, lambda at: _log(*self._tails(at, options)), (-np.inf, 0))

    @takes(EstimationOptions, _OF_THRESHOLDS)
    def logsf(self, t: ArrayLike, **options: Unpack[EstimationOptions]) -> np.float64 | Floats:
        """Return ln P(S > t), from the smaller tail, so that it keeps its digits near 0.

        It is -inf only where S cannot exceed t. For an sf below about 1e-290 it is the logarithm
        of an upper bound, with a warning.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> print(f"{ScanDistribution('bernoulli:0.5', region=1000, window=3).logsf(2):.4e}")
        -4.7357e-37
        """
        return _elementwise(t, lambda at: _log(*self._tails(at, options)[::-1]), (0, -np.inf))

    @takes(EstimationOptions, _OF_THRESHOLDS)
    def pmf(self, t: ArrayLike, **options: Unpack[EstimationOptions]) -> np.float64 | Floats:
        """Return P(S = t). The cells must be discrete.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> ScanDistribution("bernoulli:0.02", region=365, window=7).pmf([2, 2.5], rng=1).round(1)
        array([0.5, 0. ])
        """
        return _elementwise(t, lambda at: self._column("pmf", at, options), at_infinities=(0, 0))

    @takes(EstimationOptions, _OF_PROBABILITIES)
    def ppf(self, q: ArrayLike, **options: Unpack[EstimationOptions]) -> np.float64 | Floats:
        """Return the least t with P(S <= t) >= q.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> ScanDistribution("bernoulli:0.02", region=365, window=7).ppf([0, 0.9, 1], rng=1)
        array([0., 2., 7.])
        """
        q = as_floats("q", q)
        is_low = (q > 0) & (q < _SMALL_LEVEL)
        # A checkpoint of format 1 opens only for a run of all its levels.
        is_left_out = is_low & (options.get("checkpoint") is None)
        alpha = np.where(is_left_out | (q < 0), np.nan, 1 - q)
        values, seed = self._quantiles(alpha, options)
        if is_low.any():
            lower = options if seed is None else _second_run(options, seed)
            low_values, _ = self._quantiles(q[is_low], lower, lower_tail=True)
            values[is_low] = low_values
        return values[()]

    @takes(EstimationOptions, _OF_PROBABILITIES)
    def isf(self, q: ArrayLike, **options: Unpack[EstimationOptions]) -> np.float64 | Floats:
        """Return the least t with P(S > t) <= q, the critical value at level q.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> ScanDistribution("bernoulli:0.02", region=365, window=7).isf([0.01, 1e-6], rng=1)
        array([3., 5.])
        """
        values, _ = self._quantiles(as_floats("q", q), options)
        return values[()]

    @takes(EstimationOptions)
    def interval(
        self, coverage: ArrayLike, /, **options: Unpack[EstimationOptions]
    ) -> tuple[np.float64 | Floats, np.float64 | Floats]:
        """Return the ends of a range that holds S with a given chance, and leaves equal tails.

        Parameters
        ----------
        coverage : array_like
            The chance, from 0 to 1. SciPy calls it ``confidence``, which here is an option.
        **options

        Returns
        -------
        low, high : float or ndarray
            ``ppf((1 - coverage) / 2)`` and ``ppf((1 + coverage) / 2)``.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> law = ScanDistribution("bernoulli:0.02", region=365, window=7)
        >>> print(*law.interval(0.99, rng=1))
        1.0 3.0
        """
        chance = as_floats("coverage", coverage)
        if ((chance < 0) | (chance > 1)).any():
            raise ValueError(f"coverage is {coverage!r:.80}: want chances from 0 to 1")
        low, high = np.asarray(self.ppf([(1 - chance) / 2, (1 + chance) / 2], **options))
        return low, high

    @takes(EstimationOptions, _OF_OPTIONS)
    def moments(self, **options: Unpack[EstimationOptions]) -> Moments:
        """Return the mean, variance and median of S, with their errors.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> law = ScanDistribution("bernoulli:0.5", window=2, statistic="waiting-time:2")
        >>> found = law.moments()
        >>> round(found.mean, 6), found.mean_error < 1e-6
        (6.0, True)
        """
        return Moments._from_reply(self._call("dist", moments=True, **options))

    @takes(EstimationOptions, _OF_OPTIONS)
    def mean(self, **options: Unpack[EstimationOptions]) -> float:
        """Return the mean of S. For a waiting time it is a control chart's average run length.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> print(f"{ScanDistribution('bernoulli:0.02', region=365, window=7).mean():.2f}")
        1.56
        """
        return self.moments(**options).mean

    @takes(EstimationOptions, _OF_OPTIONS)
    def var(self, **options: Unpack[EstimationOptions]) -> float:
        """Return the variance of S.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> print(f"{ScanDistribution('bernoulli:0.02', region=365, window=7).var():.2f}")
        0.33
        """
        return self.moments(**options).variance

    @takes(EstimationOptions, _OF_OPTIONS)
    def std(self, **options: Unpack[EstimationOptions]) -> float:
        """Return the standard deviation of S.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> print(f"{ScanDistribution('bernoulli:0.02', region=365, window=7).std():.2f}")
        0.57
        """
        return math.sqrt(self.var(**options))

    @takes(EstimationOptions, _OF_OPTIONS)
    def median(self, **options: Unpack[EstimationOptions]) -> float:
        """Return the least t with P(S <= t) >= 1/2.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> ScanDistribution("bernoulli:0.02", region=365, window=7).median()
        2.0
        """
        return self.moments(**options).median

    @takes(EstimationOptions)
    def stats(
        self, moments: str = "mv", **options: Unpack[EstimationOptions]
    ) -> float | tuple[float, float]:
        """Return the mean of S, its variance, or both from one run.

        Parameters
        ----------
        moments : str, optional
            'm', 'v' or, by default, 'mv'.
        **options

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> law = ScanDistribution("bernoulli:0.5", window=2, statistic="waiting-time:2")
        >>> print("{:.4f} {:.4f}".format(*law.stats()))
        6.0000 22.0000
        """
        if moments not in ("m", "v", "mv", "vm"):
            raise ValueError(f"moments is {moments!r:.80}: want 'm', 'v' or 'mv'")
        found = self.moments(**options)
        if len(moments) == 2:
            return found.mean, found.variance
        return found.mean if moments == "m" else found.variance

    def _column(self, name: str, at: Floats, options: EstimationOptions) -> Floats:
        is_pmf = name == "pmf"
        reply = self._call("dist", at=at, pmf=is_pmf or None, warns_of_cdf=is_pmf, **options)
        return _column_of(reply, name)

    def _tails(self, at: Floats, options: EstimationOptions) -> tuple[Floats, Floats]:
        """Return the cdf and the sf, the smaller of which has the relative error asked for."""
        reply = self._call("dist", at=at, warns_of_cdf=False, **options)
        cdf = _column_of(reply, "cdf")
        is_small = (cdf > 0) & (cdf < _SMALL_CDF)
        if is_small.any():
            lower = _second_run(options, reply["seed"])
            second = self._call("dist", at=at[is_small], lower_tail=True, **lower)
            cdf[is_small] = _column_of(second, "cdf")
        return cdf, _column_of(reply, "sf")

    def _quantiles(
        self, alpha: Floats, options: EstimationOptions, lower_tail: bool | None = None
    ) -> tuple[Floats, int | None]:
        """Return the values at which a tail is alpha, and the seed if anything was run."""
        values = np.full(alpha.shape, np.nan)
        values[alpha == 1], values[alpha == 0] = self.support()
        inside = (alpha > 0) & (alpha < 1)
        if not inside.any():
            return values, None
        # In the caller's order, since each level's search builds on those before it.
        levels = alpha[inside].tolist()
        if self._is_smallest and not lower_tail:  # whose critical values are not those of its sf
            levels, lower_tail = [1 - level for level in levels], True
        distinct = list(dict.fromkeys(levels))
        reply = self._call("critical", alpha=distinct, lower_tail=lower_tail, **options)
        critical = {row["alpha"]: row["critical"] for row in reply["rows"]}
        values[inside] = [critical[level] for level in levels]
        return values, reply["seed"]


def _column_of(reply: dict[str, Any], name: str) -> Floats:
    return np.array([row[name] for row in reply["rows"]], np.float64)


def _elementwise(
    t: ArrayLike, function: Callable[[Floats], Floats], at_infinities: tuple[float, float]
) -> np.float64 | Floats:
    """Apply a function of distinct finite thresholds to any."""
    t = as_floats("t", t)
    values = np.full(t.shape, np.nan)
    values[t == -np.inf], values[t == np.inf] = at_infinities
    finite = np.isfinite(t)
    if finite.any():
        at, places = np.unique(t[finite], return_inverse=True)
        values[finite] = function(at)[places]
    return values[()]


def _log(chance: Floats, complement: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.where(chance < complement, np.log(chance), np.log1p(-complement))


def _second_run(options: EstimationOptions, seed: int) -> EstimationOptions:
    """Return the options for the lower tail. A checkpoint holds one run, so this has its own."""
    second: EstimationOptions = {**options, "rng": seed}
    if (checkpoint := options.get("checkpoint")) is not None:
        second["checkpoint"] = os.fsdecode(checkpoint) + ".lower-tail"
    return second
