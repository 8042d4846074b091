"""Runs a command, here or on a client's workers, and passes on its warnings."""

import inspect
import warnings
from typing import Any

from . import _functions, _request, _rounds, _routes

# The engine warns of this even when the caller is not given that cdf.
_UNRESOLVED_CDF = "the cdf is too small to resolve"


class ScanWarning(UserWarning):
    """A result stands, but needs care: it missed its error target, say, or the null fits badly."""

    __module__ = "scanstat"


def call(command: str, **arguments: Any) -> dict[str, Any]:
    """Run a command with Python's arguments, and return the engine's reply."""
    return send({"command": command}, **arguments)


def send(
    request: _request.Request,
    /,
    *,
    progress: bool | None = None,
    client: Any = None,
    function: _functions.Function | None = None,
    lists_only: bool = False,
    warns_of_cdf: bool = True,
    **arguments: Any,
) -> dict[str, Any]:
    """Run a request to which Python's arguments are added."""
    if progress not in (None, True, False):
        raise TypeError(f"progress is {progress!r}: want True, False or None")
    request = request | _request.build(arguments)
    if function is not None:
        if client is not None:
            raise ValueError("client: a score or transform runs only in the calling process")
        reply = _functions.run(request, function, progress)
    elif client is not None:
        reply = _rounds.run(request, client, progress)
    else:
        reply = _routes.run(request, progress, lists_only=lists_only)
    for message in reply["warnings"]:
        if warns_of_cdf or _UNRESOLVED_CDF not in message:
            warnings.warn(message, ScanWarning, stacklevel=_first_level_outside_package())
    return reply


def _first_level_outside_package() -> int:
    level, frame = 0, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    return level
