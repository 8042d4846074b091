"""What differs between a Dask client and a concurrent.futures executor."""

import copy
import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ._request import Request

_LARGE_BYTES = 1 << 20
_BYTES_PER_ROW = 40  # of a table of areas, roughly
_TASKS_PER_SLOT = 4  # so that a slow worker holds up little


class OpaqueRequest:
    """Hides a request from Dask, which would search a dict for its own keys."""

    def __init__(self, request: Request) -> None:
        self.request = request

    def is_large(self) -> bool:
        arrays = [value for value in self.request.values() if isinstance(value, np.ndarray)]
        tables = [table for table in self.request.get("areas", {}).values() if "rows" in table]
        table_bytes = sum(_BYTES_PER_ROW * len(table["rows"]) for table in tables)
        return table_bytes + sum(array.nbytes for array in arrays) > _LARGE_BYTES


class Workers:
    """Runs the tasks of one request on an executor."""

    def __init__(self, client: Any, request: OpaqueRequest) -> None:
        self._client = client
        self._request = request
        # An executor can only send the data with each task.
        self.tasks_per_slot = 1 if request.is_large() else _TASKS_PER_SLOT

    def slots(self) -> int:
        """Return how many tasks can run at once, which executors have no public way to say."""
        return getattr(self._client, "_max_workers", None) or os.cpu_count() or 1

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        """Return the future of task(request, *arguments)."""
        return self._client.submit(task, self._request, *arguments)


class _DaskWorkers(Workers):
    def __init__(self, client: Any, request: OpaqueRequest) -> None:
        super().__init__(client, request)
        self.tasks_per_slot = _TASKS_PER_SLOT
        self._is_to_share = request.is_large()

    def slots(self) -> int:
        return max(1, sum(self._client.nthreads().values()))  # a cluster may still be starting

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Any:
        if self._is_to_share:
            # Unlike scattered data, which Dask's warning advises, a task outlives its worker.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._request = self._client.submit(copy.copy, self._request, pure=False)
            self._is_to_share = False
        return self._client.submit(task, self._request, *arguments, pure=False)


def workers_of(client: Any, request: Request) -> Workers:
    if not callable(getattr(client, "submit", None)):
        raise TypeError(
            f"client is {client!r:.80}: want a Dask client or a concurrent.futures executor"
        )
    if getattr(client, "asynchronous", False):
        raise TypeError("client: want a Dask client that is not asynchronous")
    return (_DaskWorkers if hasattr(client, "nthreads") else Workers)(
        client, OpaqueRequest(request)
    )
