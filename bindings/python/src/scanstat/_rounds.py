"""Spreads a request over workers, by the rounds of plan and shards in docs/long-runs.md."""

import contextlib
import json
import math
import time
from collections.abc import Iterator
from typing import Any

from . import _routes
from ._progress import ProgressLine
from ._request import Request
from ._workers import OpaqueRequest, Workers, workers_of

# In seconds of one core. A shorter task is mostly overhead, and a longer one is much to lose
# with a worker, or to wait for after Ctrl-C.
_SHORTEST_TASK, _LONGEST_TASK = 0.25, 30
_MOST_TASKS = 10_000  # in a round
_SAVE_SECONDS = 2


def run(request: Request, client: Any, progress: bool | None) -> dict[str, Any]:
    """Return the reply that one run of the request would give."""
    # A task fills one slot of a worker, so it takes one core. Only this process saves.
    workers = workers_of(client, {"threads": 1} | _without(request, "checkpoint"))
    # This machine need not have the workers' back end.
    planning = _without(request, "backend") | {"plan": True}

    def plan(parts: list[dict[str, str]]) -> dict[str, Any]:
        return _routes.run(planning | {"parts": parts}, False, lists_only=True)

    line, backends = ProgressLine(progress), set()
    try:
        reply = plan([])
        while reply["command"] == "shard":
            count = _task_count(reply["pending"], workers, is_timed="time_limit" in request)
            parts, saved = [_part(reply)], time.monotonic()
            with _submitted(workers, parts[0], count) as futures:
                for done, future in enumerate(futures, 1):
                    shard = future.result()
                    parts.append(_part(shard))
                    backends.add(shard["backend"])
                    line.update(done / count, 0, math.nan)
                    if "checkpoint" in request and time.monotonic() > saved + _SAVE_SECONDS:
                        plan(parts)  # for its writing of the checkpoint
                        saved = time.monotonic()
            reply = plan(parts)
    finally:
        line.erase()
    return reply | {"backend": ", ".join(sorted(backends)) or reply["backend"]}


def _without(request: Request, key: str) -> Request:
    return {name: value for name, value in request.items() if name != key}


def _part(reply: dict[str, Any]) -> dict[str, str]:
    return {"content": json.dumps(reply)}


def _task_count(pending: float, workers: Workers, *, is_timed: bool) -> int:
    slots = min(workers.slots(), _MOST_TASKS)
    worthwhile = max(1, int(pending / _SHORTEST_TASK))
    if worthwhile <= slots or is_timed:  # a task that queued would start the limit afresh
        return min(worthwhile, slots)
    waves = max(
        min(worthwhile // slots, workers.tasks_per_slot),
        math.ceil(pending / _LONGEST_TASK / slots),
    )
    return min(waves, _MOST_TASKS // slots) * slots


@contextlib.contextmanager
def _submitted(workers: Workers, plan: dict[str, str], count: int) -> Iterator[list[Any]]:
    futures: list[Any] = []
    try:
        for i in range(1, count + 1):
            futures.append(
                workers.submit(_run_shard, OpaqueRequest({"parts": [plan]}), f"{i}/{count}")
            )
        yield futures
    except BaseException:
        for future in reversed(futures):
            future.cancel()
        raise


def _run_shard(problem: OpaqueRequest, plan: OpaqueRequest, shard: str) -> dict[str, Any]:
    return _routes.run(problem.request | plan.request | {"shard": shard}, False, lists_only=True)
