"""Scans over areas with populations, such as counties or postcodes."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack, cast

from numpy.typing import ArrayLike

from . import _engine, _lengths
from ._area_result import AreaTestResult
from ._area_tables import Geography, read_areas, spell_ids, spell_label
from ._arrays import as_number_list
from ._options import AreaOptions, AreaTables, AreaTestOptions, takes
from ._power import PowerTable
from ._tables import CriticalTable


@takes(AreaTestOptions)
def scan_areas(data: Any, **options: Unpack[AreaTestOptions]) -> AreaTestResult:
    """Find the zones and periods with most cases beyond those expected, and their p-values.

    Parameters
    ----------
    data : DataFrame, GeoDataFrame or dict of columns
        A row for each location, for each location and time, or for each case.
    **options

    Returns
    -------
    AreaTestResult

    See Also
    --------
    critical_areas, power_areas : What such a scan can find.

    References
    ----------
    The manual's page "Areas in space and time" has the formulas, and these numbers: the spatial
    scan [26]_, the prospective one [27]_ and the permutation model [28]_.

    .. [26] Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics: Theory and
       Methods 26, 1481–1496.
    .. [27] Kulldorff, M. (2001). Prospective time periodic geographical disease surveillance using
       a scan statistic. Journal of the Royal Statistical Society A 164, 61–72.
    .. [28] Kulldorff, M., Heffernan, R., Hartman, J., Assunção, R. and Mostashari, F. (2005). A
       space-time permutation scan statistic for disease outbreak detection. PLoS Medicine 2, e59.

    Examples
    --------
    >>> from scanstat import scan_areas
    >>> towns = {"town": list("ABCDE"), "km": [0, 1, 3, 6, 10], "cases": [9, 8, 1, 2, 0]}
    >>> towns["people"] = [1000] * 5
    >>> res = scan_areas(towns, id="town", coords="km", value="cases", population="people", rng=1)
    >>> sorted(res.clusters[0].locations), res.clusters[0].expected
    (['A', 'B'], 8.0)
    """
    return AreaTestResult._from_reply(*_call("test", data, options))


@takes(AreaOptions)
def critical_areas(
    data: Any, alpha: ArrayLike | None = None, **options: Unpack[AreaOptions]
) -> CriticalTable:
    """Return the log likelihood ratios above which `scan_areas` rejects.

    Parameters
    ----------
    data : DataFrame, GeoDataFrame or dict of columns
        As in `scan_areas`. The null keeps its number of cases.
    alpha : array_like, optional
        Levels between 0 and 1; by default 0.05.
    **options

    Returns
    -------
    CriticalTable

    Examples
    --------
    >>> from scanstat import critical_areas
    >>> towns = {"km": [0, 1, 3, 6, 10], "cases": [90, 80, 10, 20, 0], "people": [1000] * 5}
    >>> table = critical_areas(towns, coords="km", value="cases", population="people", rng=1)
    >>> table.critical.round()
    array([3.])
    """
    reply, _ = _call("critical", data, options, alpha=as_number_list("alpha", alpha))
    return CriticalTable._from_reply(reply)


@takes(AreaOptions)
def power_areas(
    data: Any,
    cluster_locations: Iterable[Any] | None,
    cluster_model: str | Iterable[str],
    *,
    cluster_period: str | tuple[Any, Any] | None = None,
    alpha: float | None = None,
    **options: Unpack[AreaOptions],
) -> PowerTable:
    """Return the chance that `scan_areas` rejects when some locations have a higher risk.

    Parameters
    ----------
    data : DataFrame, GeoDataFrame or dict of columns
        As in `scan_areas`. Its number of cases is kept.
    cluster_locations : list or None
        The ids of those locations; None for a scan in time alone.
    cluster_model : str or list of str
        Their risk relative to the rest, such as ``"risk:2"``.
    cluster_period : str or pair, optional
        The first and last time of the higher risk.
    alpha : float, optional
        The test's level; by default 0.05.
    **options

    Returns
    -------
    PowerTable

    Examples
    --------
    >>> from scanstat import power_areas
    >>> towns = {"town": list("ABCDE"), "km": [0, 1, 3, 6, 10], "cases": [40] * 5}
    >>> towns["people"] = [1000] * 5
    >>> columns = {"id": "town", "coords": "km", "value": "cases", "population": "people"}
    >>> power_areas(towns, ["A", "B"], "risk:3", **columns, rng=1).power.round(1)
    array([1.])
    """
    reply, _ = _call(
        "power",
        data,
        {**options, "cluster_period": cluster_period},
        cluster_locations=spell_ids("cluster_locations", cluster_locations) or None,
        cluster_model=cluster_model,
        alpha=alpha,
    )
    return PowerTable._from_reply(reply)


def _call(
    command: str, data: Any, options: Mapping[str, Any], **own: Any
) -> tuple[dict[str, Any], Geography]:
    tables, geography = read_areas(data, cast(AreaTables, options), options.get("lonlat"))
    arguments: dict[str, Any] = {
        name: _SPELLERS[name](name, value) if name in _SPELLERS else value
        for name, value in options.items()
        if name not in AreaTables.__annotations__ and value is not None
    }
    arguments["lonlat"] = geography.lonlat or None
    request = {"command": command, "areas": tables}
    return _engine.send(request, lists_only=True, **arguments, **own), geography


def _spell_period(name: str, period: Any) -> str:
    if isinstance(period, str):
        return period
    if not isinstance(period, tuple | list) or len(period) != 2:
        raise TypeError(f"{name} is {period!r:.80}: want its first and its last time")
    return ":".join(str(spell_label(end)) for end in period)


# The engine takes these as text.
_SPELLERS = {
    **dict.fromkeys(("period", "cluster_period"), _spell_period),
    **dict.fromkeys(
        ("max_radius", "interval", "min_duration", "max_duration"), _lengths.spell_sides
    ),
}
