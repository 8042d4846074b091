"""Pulls batches of fields from the engine for the user's own score or transform."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _routes
from ._arrays import Floats, as_floats
from ._progress import ProgressLine
from ._request import Request

OverFields: TypeAlias = Callable[[Floats], ArrayLike]


@dataclasses.dataclass(frozen=True)
class Function:
    """A transform, a score, or the score of the transform."""

    transform: OverFields | None
    score: OverFields | None

    def __post_init__(self) -> None:
        for name, step in self._steps():
            if not callable(step):
                raise TypeError(f"{name} is {step!r:.80}: want a function of a batch of fields")

    def _steps(self) -> list[tuple[str, Any]]:
        return [(name, step) for name, step in vars(self).items() if step is not None]

    def apply(self, batch: dict[str, Any]) -> Floats:
        """Return the request's output for a batch: a row for each field."""
        values = np.asarray(batch["fields"], np.float64).reshape(-1, *batch["field_shape"])
        given, wanted = values.shape, (len(values), *batch["output_shape"])
        for name, step in self._steps():
            values = as_floats(name, step(values))
        # The engine counts the numbers, but could not tell that their axes were swapped.
        if values.shape != wanted:
            raise ValueError(
                f"{' and '.join(dict(self._steps()))}: fields of shape {given} "
                f"gave the shape {values.shape}, want {wanted}"
            )
        return np.ascontiguousarray(values).reshape(len(values), -1)


def next_batch(request: Request) -> dict[str, Any]:
    """Return the next batch, or the result."""
    reply = _routes.in_library(request, False, lists_only=False)
    if reply is None:
        raise RuntimeError(
            "a score or transform needs the shared library, which cannot be used after a fork or "
            "with SCANSTAT_SUBPROCESS set; start workers by 'spawn' or 'forkserver'"
        )
    return reply


def run(request: Request, function: Function, progress: bool | None) -> dict[str, Any]:
    line, fields = ProgressLine(progress), 0
    try:
        reply = next_batch(request)
        while reply["command"] == "batch":
            output = function.apply(reply)
            fields += len(output)
            line.count(fields)
            reply = next_batch(request | {"output": output, "parts": [{"content": reply["part"]}]})
    finally:
        line.erase()
    return reply
