"""The keyword options that several functions share.

One entry here adds an option to the signature, the docstring and the request of every function
that takes its group. No entry has a default, since defaults belong to the engine.
"""

import datetime
import functools
import inspect
import os
import textwrap
from collections.abc import Callable, Sequence
from typing import Annotated, Any, ParamSpec, TypeAlias, TypedDict, TypeVar, get_args

import numpy as np

# A string, because importing numpy.random is slow.
Seed: TypeAlias = "int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence"
Duration: TypeAlias = str | int | datetime.timedelta | np.timedelta64


class MachineOptions(TypedDict, total=False):
    threads: Annotated[int | None, "int", "The most cores to use; by default all."]
    backend: Annotated[str | None, "str", "'auto', or a back end that `info` lists."]
    progress: Annotated[
        bool | None,
        "bool",
        "Whether long work shows its progress. By default it does in a terminal or a notebook.",
    ]


class _Seeding(TypedDict, total=False):
    rng: Annotated[
        "Seed | None",
        "int or numpy.random.Generator",
        "A seed below 2**53, which gives the same numbers as the command's ``--seed``, or a "
        "generator to draw one from. By default a fresh seed is drawn.",
    ]


class _Accuracy(TypedDict, total=False):
    method: Annotated[
        str | None,
        "str",
        "'auto', 'exact', 'haiman', 'importance', 'local', 'montecarlo', 'product', 'bounds' or "
        "'limit', or one author's formula, such as 'product:naus'. 'product' and 'limit' give "
        "no error.",
    ]
    rel_error: Annotated[
        float | None, "float", "Stop once the error is this fraction of the tail probability."
    ]
    iterations: Annotated[float | None, "int", "A fixed number of replicates instead."]
    time_limit: Annotated[float | None, "float", "Seconds, in place of the default budget."]
    confidence: Annotated[float | None, "float", "The level of the simulated part of the error."]


class _LongRuns(TypedDict, total=False):
    checkpoint: Annotated[
        str | os.PathLike[str] | None,
        "str or path",
        "A file in which the work is saved, and from which the same call resumes.",
    ]
    client: Annotated[
        Any,
        "dask.distributed.Client or concurrent.futures.Executor",
        "Workers to spread the replicates over. The result is the same as without them. "
        "`threads` is then the cores of each task, by default 1.",
    ]


class _Clusters(TypedDict, total=False):
    conditional: Annotated[
        bool | None,
        "bool",
        "Whether to condition on the total. With 'empirical', this is a permutation test.",
    ]
    alternative: Annotated[
        str | None,
        "str",
        "'greater' for high clusters, the default, 'less' for low ones, or 'two-sided' for both.",
    ]
    max_clusters: Annotated[
        int | None, "int", "The most clusters to report, none of which overlap; by default 1."
    ]


class AreaTables(TypedDict, total=False):
    """Where the tables of a scan over areas are."""

    id: Annotated[
        str | None, "str", "The column that names the locations, in every table that has them."
    ]
    coords: Annotated[
        str | Sequence[str] | None,
        "str or list of str",
        "The columns of coordinates, in `locations` or else in `data`. A GeoDataFrame has the "
        "centroids of its shapes by default.",
    ]
    time: Annotated[
        str | None, "str", "The column of dates or whole numbers; also in `census`, if it is there."
    ]
    value: Annotated[
        str | None,
        "str",
        "The column of counts, or of measurements for the model 'normal'. Without it each row "
        "is one case.",
    ]
    population: Annotated[
        str | None,
        "str",
        "The column of people at risk: in `census`, or else `data`, or else `locations`.",
    ]
    controls: Annotated[str | None, "str", "In its place, the column of people who are not cases."]
    expected: Annotated[str | None, "str", "In its place, the column of expected cases."]
    covariates: Annotated[
        str | Sequence[str] | None,
        "str or list of str",
        "Columns of categories to adjust for, in `data` and `census`.",
    ]
    locations: Annotated[Any, "DataFrame or GeoDataFrame", "Each location once."]
    census: Annotated[Any, "DataFrame", "Who is at risk, by id and perhaps by time and covariates."]
    centres: Annotated[
        Any, "DataFrame or GeoDataFrame", "Points round which zones grow; by default the locations."
    ]
    zones: Annotated[Any, "list of lists", "The ids of each zone to try, in place of circles."]
    neighbours: Annotated[
        Any,
        "list of lists",
        "In place of circles, lists of a location and its neighbours, nearest first.",
    ]


class _AreaSearch(TypedDict, total=False):
    model: Annotated[
        str | None,
        "str",
        "'poisson', 'bernoulli', 'permutation' or 'normal'. By default it follows the columns.",
    ]
    alternative: Annotated[str | None, "str", "'greater', the default, 'less' or 'two-sided'."]
    lonlat: Annotated[
        bool | None,
        "bool",
        "Whether the coordinates are longitude and latitude. By default a GeoDataFrame's system "
        "says, and others are planar.",
    ]
    scan: Annotated[
        str | None, "str", "'space', 'time' or 'space-time'; by default all that the data have."
    ]
    max_share: Annotated[
        float | None, "float", "The largest share of those at risk in a zone; by default 0.5."
    ]
    max_radius: Annotated[
        float | str | None, "float or str", "The largest radius of a zone, such as '3km'."
    ]
    max_locations: Annotated[int | None, "int", "The most locations in a zone."]
    ellipses: Annotated[bool | None, "bool", "Whether to try ellipses as well as circles."]
    penalty: Annotated[
        float | None, "float", "The exponent of the penalty on long ellipses; by default 0.5."
    ]
    period: Annotated[
        str | tuple[Any, Any] | None,
        "str or pair",
        "The first and last time of the study; by default those of the data.",
    ]
    interval: Annotated[
        Duration | None,
        "str, int or timedelta",
        "The unit in which time is counted, such as '1w' or '3mo'.",
    ]
    min_duration: Annotated[
        Duration | None, "str, int or timedelta", "The shortest cluster; by default one interval."
    ]
    max_duration: Annotated[
        Duration | None,
        "str, int or timedelta",
        "The longest cluster, or a share of the period; by default '50%'.",
    ]
    prospective: Annotated[
        bool | None, "bool", "Whether to seek only clusters that last until the end of the period."
    ]
    weekdays: Annotated[bool | None, "bool", "Whether to adjust for the day of the week."]
    min_cases: Annotated[int | None, "int", "The fewest cases in a high cluster; by default 2."]


class _AreaClusters(TypedDict, total=False):
    max_clusters: Annotated[
        int | None, "int", "The most clusters to report, whatever their p-values; by default 10."
    ]


class RandomOptions(_Seeding, MachineOptions):
    pass


class EstimationOptions(_Seeding, _Accuracy, MachineOptions, _LongRuns):
    pass


class ScanTestOptions(_Clusters, EstimationOptions):
    pass


class AreaOptions(AreaTables, _AreaSearch, EstimationOptions):
    pass


class AreaTestOptions(AreaTables, _AreaSearch, _AreaClusters, EstimationOptions):
    pass


_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_DOC_ENTRY = "**options\n"
_EXAMPLES = "Examples\n--------"


def takes(
    group: Any, sections: str = ""
) -> Callable[[Callable[_Parameters, _Result]], Callable[_Parameters, _Result]]:
    """Make a function's ``**options`` behave, and read in help(), as the group's keywords.

    The sections, which several functions share, go before the examples in its docstring.
    """

    def decorate(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
        *declared, _ = inspect.signature(function).parameters.values()
        # Without annotations, since ArrayLike alone would take four lines of help().
        own = [parameter.replace(annotation=parameter.empty) for parameter in declared]
        shared = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for name in group.__annotations__
        ]
        signature = inspect.Signature(own + shared)
        keywords = frozenset(signature.parameters)

        @functools.wraps(function)
        def checked(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
            if unknown := kwargs.keys() - keywords:
                raise TypeError(
                    f"{function.__qualname__}() got an unexpected keyword argument "
                    f"{min(unknown)!r}; its options are {', '.join(group.__annotations__)}"
                )
            return function(*args, **kwargs)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        text = (inspect.getdoc(function) or "").replace(_EXAMPLES, sections + _EXAMPLES)
        checked.__doc__ = text.replace(_DOC_ENTRY, _describe(group))
        return checked

    return decorate


def _describe(group: Any) -> str:
    entries = []
    for name, annotation in group.__annotations__.items():
        _, kind, meaning = get_args(annotation)
        entries.append(
            f"{name} : {kind}, optional\n{textwrap.indent(textwrap.fill(meaning), '    ')}\n"
        )
    return "".join(entries)
