"""The keyword options that several functions share.

One entry here adds an option to the signature, the docstring and the request of every function
that takes its group. No entry has a default, since defaults belong to the engine.
"""

import functools
import inspect
import os
import textwrap
from collections.abc import Callable
from typing import Annotated, Any, ParamSpec, TypeAlias, TypedDict, TypeVar, get_args

import numpy as np

# A string, because importing numpy.random is slow.
Seed: TypeAlias = "int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence"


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
        "'auto', 'exact', 'haiman', 'importance', 'montecarlo', 'product', 'bounds' or 'limit', or "
        "one author's formula, such as 'product:naus'. 'product' and 'limit' give no error.",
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
        str | None, "str", "'greater' for high clusters, the default, or 'less' for low ones."
    ]
    max_clusters: Annotated[
        int | None, "int", "The most clusters to report, none of which overlap; by default 1."
    ]


class RandomOptions(_Seeding, MachineOptions):
    pass


class EstimationOptions(_Seeding, _Accuracy, MachineOptions, _LongRuns):
    pass


class ScanTestOptions(_Clusters, EstimationOptions):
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
