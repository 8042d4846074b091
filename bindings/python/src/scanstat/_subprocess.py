"""Runs a request in the ``scanstat`` executable, where the library cannot be used."""

import json
import signal
import subprocess
import sys
from concurrent import futures
from typing import Any

import numpy as np

from ._files import EXECUTABLE
from ._request import Request

_EXIT_BAD_INPUT, _EXIT_INTERRUPTED = 2, 130
_WAIT_SECONDS = 0.05


def run(request: Request) -> dict[str, Any]:
    """Return the engine's reply."""
    members = (f"{json.dumps(key)}:{_encode(value)}" for key, value in request.items())
    text = ("{" + ",".join(members) + "}").encode()
    with subprocess.Popen(
        [EXECUTABLE, "run", "-"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **_isolation(),
    ) as child:
        # After Ctrl-C, communicate() would wait a quarter of a second for the child to end.
        child._sigint_wait_secs = 0  # type: ignore[attr-defined]
        try:
            output, messages = _communicate(child, text)
        finally:
            child.kill()  # does nothing once it has ended
            child.wait()
    if child.returncode == 0:
        reply: dict[str, Any] = json.loads(output)
        return reply
    if child.returncode == _EXIT_INTERRUPTED:
        raise KeyboardInterrupt
    message = messages.decode(errors="replace").strip().removeprefix("scanstat: ")
    if child.returncode == _EXIT_BAD_INPUT:
        raise ValueError(message)
    raise RuntimeError(message or f"{EXECUTABLE} ended with status {child.returncode}")


def _isolation() -> dict[str, Any]:
    """Return the options of Popen that keep from the child a Ctrl-C not meant to stop it."""
    if sys.platform == "win32":
        # A hidden console of its own, which also spares a program with windows a black box.
        return {"creationflags": subprocess.CREATE_NO_WINDOW}
    # A terminal sends Ctrl-C to the whole group, so leave it if this process would carry on.
    stops = signal.getsignal(signal.SIGINT) in (signal.default_int_handler, signal.SIG_DFL)
    return {"process_group": None if stops else 0}


def _communicate(child: subprocess.Popen[bytes], text: bytes) -> tuple[bytes, bytes]:
    if sys.platform != "win32":
        return child.communicate(text)
    # There Python handles Ctrl-C only between waits. With a timeout of its own,
    # communicate() would answer Ctrl-C by waiting for the child without limit.
    pool = futures.ThreadPoolExecutor(1)
    exchange = pool.submit(child.communicate, text)
    pool.shutdown(wait=False)
    while not exchange.done():
        futures.wait([exchange], _WAIT_SECONDS)
    return exchange.result()


def _encode(value: Any) -> str:
    if not isinstance(value, np.ndarray):
        return json.dumps(value)
    # JSON has neither word. Passing such cells on lets the engine judge and name them.
    text = json.dumps(value.tolist(), separators=(",", ":"))
    return text.replace("NaN", "null").replace("Infinity", "1e999")
