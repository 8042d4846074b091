"""The engine's requests and replies, untranslated."""

from collections.abc import Mapping
from typing import Any

from . import _engine, _request


def run(request: Mapping[str, Any], *, progress: bool | None = None) -> dict[str, Any]:
    """Run a request as ``scanstat run`` does, and return what it would print.

    Parameters
    ----------
    request : mapping
        The keys and values of the JSON request. Where it takes numbers in lists, arrays also do.
    progress : bool, optional
        Whether long work shows its progress. By default it does in a terminal or a notebook.

    Returns
    -------
    dict
        Of plain JSON values.

    Examples
    --------
    >>> import scanstat
    >>> scanstat.run({"command": "window", "window": "circle:6"})["cells"]
    129
    """
    if not isinstance(request, Mapping) or not all(isinstance(key, str) for key in request):
        raise TypeError("request: want a mapping with string keys, such as {'command': 'info'}")
    return _engine.send(_request.from_raw(request), progress=progress, lists_only=True)


def info() -> dict[str, Any]:
    """Describe this build, and the back ends that it finds on this machine.

    Returns
    -------
    dict
        With 'version', 'platform', 'cpu', 'threads', 'backend' (the one that 'auto' takes) and
        'backends', each with 'name', 'available' and 'detail'.

    Examples
    --------
    >>> import scanstat
    >>> "go" in [b["name"] for b in scanstat.info()["backends"] if b["available"]]
    True
    """
    return run({"command": "info"})
