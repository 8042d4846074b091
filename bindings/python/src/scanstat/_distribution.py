"""The distribution of the scan statistic."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _engine, _functions, _request
from ._arrays import Floats, as_number_list
from ._options import EstimationOptions, RandomOptions, takes
from ._power import PowerTable
from ._request import Model, Region, Window
from ._scipy_methods import ScipyMethods
from ._tables import CriticalTable, DistributionTable


class ScanDistribution(ScipyMethods):
    """The distribution of S, the largest window sum in a random field or pattern of points.

    It is frozen, like ``scipy.stats.poisson(3)``. Probabilities are estimates: `table` gives
    their errors, and ``rng`` makes them repeatable.

    Parameters
    ----------
    model : str or frozen scipy.stats law
        The law of a cell, such as ``"poisson:0.25"`` or ``scipy.stats.poisson(0.25)``.
        Or a Markov chain of 0s and 1s on a line, such as ``"markov:0.3,0.6"``.
        Or a point model, such as ``"poisson-process:5"`` or ``"uniform-points:19"``.
    region : int, tuple or str
        The shape of the field, on 1 to 3 axes. For points, each axis has a real length or a
        ``(low, high)`` pair, and the last may be in dates. A waiting time has no region,
        and a `baseline` gives its own.
    window : int, tuple, str or ndarray, or a list of windows
        The sizes of a box, a spelling such as ``"circle:6"``, or an array of weights. For
        points, sizes are real lengths or durations. Runs and the smallest window have none.
        With a list, or a range such as ``"2:30"`` or ``"circle:1:8"``, S is the largest log
        likelihood ratio of them all.
    baseline : array_like, optional
        Each cell's mean, for the model ``"poisson"``, ``"bernoulli"`` or ``"normal:0,SD"``.
        A NaN, NA or masked cell is missing.
    conditional : bool, optional
        Whether to condition on `total`, which alone says so too.
    total : float, optional
        The sum of all the cells. A baseline of counts may then be any multiple of their means.
    alternative : str, optional
        'greater', 'less' or 'two-sided', as in `scan_test`. With 'less', a scan by sums has the
        smallest as its S. `cdf` then gives p-values, and the test rejects below `critical`.
    filter : str or array_like, optional
        Makes each cell a weighted sum of independent ones: ``"minesweeper"``, ``"ma:A1,A2,…"``
        or an array of weights.
    correlation : str, optional
        Makes normal cells correlated, and keeps their mean and SD. Cells d apart on an axis have
        the correlation PHI**d under ``"ar:PHI"``, and that of noise smoothed by a Gaussian kernel
        under ``"gaussian:FWHM"``. Give one value, or one for each axis: ``"gaussian:3,3,2"``.
    boundary : str, optional
        'open', 'cylinder' (the last axis wraps), 'helix' or 'torus'.
    statistic : str, optional
        What S is: 'sum', 'likelihood-ratio', 'longest-success', 'longest-equal',
        'longest-increasing', 'longest-nondecreasing', 'waiting-time:K' or 'smallest-window:K'.
    transform : callable, optional
        Makes the scanned cells from independent ones. It takes an array whose first axis runs
        over fields, and returns a cell for each position of `block` in each field.
    block : int or tuple of int, optional
        The box of independent cells on which one cell of `transform` depends.
    score : callable, optional
        Replaces the window sum. It takes fields likewise, and returns a number for each position
        of `window`, a box. With either function, only probabilities at given thresholds can be
        computed, and a number must depend on its own box alone, in the same way everywhere.

    See Also
    --------
    scan_test : The p-value of an observed grid.

    References
    ----------
    The manual's page "Methods" derives the estimators, and has these numbers: scans of grids [1]_
    [2]_, Haiman's formula [6]_ and importance sampling [8]_.

    .. [1] Amărioarei, A. and Preda, C. (2014). Approximations for two-dimensional discrete scan
       statistics in some block-factor type dependent models. Journal of Statistical Planning and
       Inference 151–152, 107–120.
    .. [2] Amărioarei, A., Genin, M. and Preda, C. (2019). Two dimensional discrete scan statistics
       with arbitrary window shape. In Handbook of Scan Statistics. Springer.
    .. [6] Haiman, G. (1999). First passage time for some stationary processes. Stochastic Processes
       and their Applications 80, 231–248.
    .. [8] Naiman, D. Q. and Priebe, C. E. (2001). Computing scan statistic p values using
       importance sampling, with applications to genetics and medical image analysis. Journal of
       Computational and Graphical Statistics 10, 296–328.

    Examples
    --------
    The chance that some week of a year has 4 or more bad days, when 2% of days are bad:

    >>> from scanstat import ScanDistribution
    >>> law = ScanDistribution("bernoulli:0.02", region=365, window=7)
    >>> print(f"{law.sf(3, rng=1):.3f}")
    0.001

    The chance that 3 parts in a row fail, among 40 that are less and less reliable:

    >>> chances = [0.005 * part for part in range(1, 41)]
    >>> print(f"{ScanDistribution('bernoulli', window=3, baseline=chances).sf(2):.4f}")
    0.0633

    The chance that 8 of 19 cases in five years fall within one year:

    >>> print(f"{ScanDistribution('uniform-points:19', region=5, window=1).sf(7):.4f}")
    0.3755

    The chance of a rise of more than 0.9 between neighbours, among 10 uniform numbers:

    >>> import numpy as np
    >>> print(f"{ScanDistribution('uniform', 10, 2, score=np.diff).sf(0.9, rng=1):.2f}")
    0.04
    """

    def __init__(
        self,
        model: Model,
        region: Region | None = None,
        window: Window | list[Window] | None = None,
        *,
        baseline: ArrayLike | None = None,
        conditional: bool | None = None,
        total: float | None = None,
        alternative: str | None = None,
        filter: str | ArrayLike | None = None,
        correlation: str | None = None,
        boundary: str | None = None,
        statistic: str | None = None,
        transform: _functions.OverFields | None = None,
        block: int | tuple[int, ...] | None = None,
        score: _functions.OverFields | None = None,
    ) -> None:
        if (transform is None) != (block is None):
            raise TypeError("transform and block: want both or neither")
        has_function = transform is not None or score is not None
        self._function = _functions.Function(transform, score) if has_function else None
        problem = _request.build(
            {
                "model": model,
                "region": region,
                "windows" if _request.are_several(window) else "window": window,
                "baseline": baseline,
                "conditional": conditional,
                "total": total,
                "alternative": alternative,
                "filter": filter,
                "correlation": correlation,
                "boundary": boundary,
                "statistic": statistic,
                "block": block,
                "score": score is not None or None,
            }
        )
        # Copied, so that later changes to the caller's mask do not thaw the law.
        self._problem: _request.Request = {
            key: value.copy() if isinstance(value, np.ndarray) else value
            for key, value in _request.with_dates(problem).items()
        }
        # A threshold below every S costs no simulation, so mistakes can be reported here.
        probe = {"command": "dist", **self._problem, "at": -sys.float_info.max}
        reply = (
            _functions.next_batch(probe | {"iterations": 1})
            if has_function
            else _engine.send(probe, warns_of_cdf=False)
        )
        stated = ("model", "region", "window", "filter", "correlation")
        restated = {key: reply.get(key) for key in stated}
        self._is_smallest = reply.get("statistic_name") == _request.SMALLEST_SUM
        shown = None if baseline is None else ...
        restated |= {"baseline": shown, "total": total, "alternative": alternative}
        given = {"transform": transform, "block": block, "score": score}
        self._restated = restated | {"boundary": boundary, "statistic": statistic} | given
        support = reply.get("support", {})
        low, high = support.get("min"), support.get("max")
        self._low = -math.inf if low is None else float(low)
        self._high = math.inf if high is None else float(high)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{k}={v!r}" for k, v in self._restated.items() if v is not None)
        return f"ScanDistribution({arguments})"

    @takes(RandomOptions)
    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        *,
        cluster: Window | None = None,
        cluster_model: Model | None = None,
        **options: Unpack[RandomOptions],
    ) -> np.float64 | Floats:
        """Draw values of S, each from a field of its own.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result; by default one number.
        cluster : int, tuple of int, str or ndarray, optional
            A shape of 0s and 1s, given like a window, to plant at a uniformly random place.
        cluster_model : str or frozen scipy.stats law, optional
            The law of the cluster's cells, or a change to theirs as in `power`.
        **options

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> law = ScanDistribution("bernoulli:0.02", region=365, window=7)
        >>> law.rvs(3, cluster=7, cluster_model="bernoulli:1", rng=1)
        array([7., 7., 7.])
        """
        shape = _shape(size)
        if 0 in shape:
            return np.empty(shape)
        reply = self._call(
            "sample",
            draws=math.prod(shape),
            cluster=cluster,
            cluster_model=cluster_model,
            **options,
        )
        return np.asarray(reply["draws"], np.float64).reshape(shape)[()]

    @takes(EstimationOptions)
    def table(
        self,
        t: ArrayLike | str | None = None,
        *,
        pmf: bool = False,
        lower_tail: bool = False,
        **options: Unpack[EstimationOptions],
    ) -> DistributionTable:
        """Return the distribution with the error and the method of each probability.

        Parameters
        ----------
        t : array_like or str, optional
            Thresholds, or a spelling such as ``"59:67"``. By default, the range where S lives.
        pmf : bool, optional
            Whether to add P(S = t).
        lower_tail : bool, optional
            Whether `rel_error` and the table's ``error`` are those of the cdf, for a small one.
        **options

        Returns
        -------
        DistributionTable

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> table = ScanDistribution("bernoulli:0.02", region=365, window=7).table([3, 4], rng=1)
        >>> table.error <= 0.01 * table.sf
        array([ True,  True])
        """
        at = t if isinstance(t, str) else as_number_list("t", t)
        reply = self._call("dist", at=at, pmf=pmf or None, lower_tail=lower_tail or None, **options)
        return DistributionTable._from_reply(reply)

    @takes(EstimationOptions)
    def critical(
        self,
        alpha: ArrayLike | None = None,
        *,
        lower_tail: bool = False,
        **options: Unpack[EstimationOptions],
    ) -> CriticalTable:
        """Return critical values, as `isf` does, with each test's true size and its error.

        For the smallest sum, each is the greatest t with P(S < t) <= alpha.

        Parameters
        ----------
        alpha : array_like, optional
            Levels between 0 and 1; by default 0.05.
        lower_tail : bool, optional
            Whether to find the least t with P(S <= t) >= alpha instead, as `ppf` does.
        **options

        Returns
        -------
        CriticalTable

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> table = ScanDistribution("bernoulli:0.02", region=365, window=7).critical(0.01, rng=1)
        >>> table.critical, table.size.round(3)
        (array([3.]), array([0.001]))
        """
        levels = as_number_list("alpha", alpha)
        reply = self._call("critical", alpha=levels, lower_tail=lower_tail or None, **options)
        return CriticalTable._from_reply(reply)

    @takes(EstimationOptions)
    def power(
        self,
        cluster: Window,
        cluster_model: Model | Iterable[Model],
        *,
        alpha: float | None = None,
        **options: Unpack[EstimationOptions],
    ) -> PowerTable:
        """Return the chance that the test rejects when a cluster lies at a uniformly random place.

        Parameters
        ----------
        cluster : int, tuple, str or ndarray
            A shape of 0s and 1s, given like a window.
        cluster_model : str or frozen scipy.stats law, or a list of them
            The law of the cluster's cells, or the point model inside it. ``"risk:2"`` doubles the
            means of counts or the odds of trials, and ``"shift:1.5"`` adds to normal means.
        alpha : float, optional
            The test's level; by default 0.05.
        **options

        Returns
        -------
        PowerTable
            With a row for each law. `method` applies to the critical value, and the powers come
            from plain simulation.

        Examples
        --------
        >>> from scanstat import ScanDistribution
        >>> law = ScanDistribution("bernoulli:0.02", region=365, window=7)
        >>> table = law.power(7, ["bernoulli:0.2", "bernoulli:0.8"], rng=1)
        >>> table.critical, table.power.round(1)
        (2.0, array([0.2, 1. ]))
        """
        reply = self._call(
            "power", cluster=cluster, cluster_model=cluster_model, alpha=alpha, **options
        )
        return PowerTable._from_reply(reply)

    def _call(self, command: str, **arguments: Any) -> dict[str, Any]:
        request = {"command": command, **self._problem}
        return _engine.send(request, function=self._function, **arguments)


def _shape(size: Any) -> tuple[int, ...]:
    if size is None:
        return ()
    try:
        shape = tuple(map(operator.index, size if np.iterable(size) else (size,)))
    except TypeError:
        raise TypeError(f"size is {size!r}: want an integer or a tuple of integers") from None
    if min(shape, default=0) < 0:
        raise ValueError(f"size is {size!r}: want no negative sizes")
    return shape
