"""Scans over areas: plain speed, a far tail, large maps, and refusals past the limits."""

import datetime
import json
import random
import subprocess
import time
from pathlib import Path
from typing import Any

from harness import SCANSTAT, SCRATCH, print_table, usage_of

Request = dict[str, Any]


def spatial(places: int, **options: object) -> Request:
    """Places at random on a square, with uneven populations and five cases each on average."""
    rng = random.Random(places)
    people = [round(rng.lognormvariate(8, 0.5)) for _ in range(places)]
    cases = [0] * places
    for place in rng.choices(range(places), people, k=5 * places):
        cases[place] += 1
    x, y = ([round(1000 * rng.random(), 4) for _ in range(places)] for _ in "xy")
    data = {"x": x, "y": y, "value": cases, "population": people}
    return {"command": "test", "areas": {"data": data}, "seed": 1, "threads": 1, **options}


def daily(places: int, days: int, **options: object) -> Request:
    """A line list of 100 cases a day, for the permutation model."""
    request, rng = spatial(places, **options), random.Random(days)
    table, ids = request["areas"]["data"], [str(place) for place in range(places)]
    dates = [str(datetime.date(2021, 1, 1) + datetime.timedelta(day)) for day in range(days)]
    request["areas"] = {
        "locations": {"id": ids, "x": table["x"], "y": table["y"]},
        "data": {
            "id": rng.choices(ids, table["population"], k=100 * days),
            "time": rng.choices(dates, k=100 * days),
        },
    }
    return request


def with_cluster(request: Request, more_cases: int) -> Request:
    """Share some more cases among the ten places nearest to the first."""
    data = request["areas"]["data"]
    points = [complex(x, y) for x, y in zip(data["x"], data["y"], strict=True)]
    nearest = sorted(range(len(points)), key=lambda place: abs(points[place] - points[0]))
    for case in range(more_cases):
        data["value"][nearest[case % 10]] += 1
    return request


def row(name: str, request: Request) -> dict[str, Any]:
    usage = usage_of(request)
    if usage.status:
        raise SystemExit(f"{name}: {usage.message}")
    return {"scan": name, "seconds": usage.seconds, "MiB": usage.mebibytes}


def sizes() -> None:
    plain = {"method": "montecarlo", "iterations": 999}
    requests = {
        "3,000 places, 9,999 replicates": spatial(3000, method="montecarlo", iterations=9999),
        "2,000 places, the last 30 of 365 days": daily(
            2000, 365, prospective=True, max_duration="30d", **plain
        ),
        "10,000 places": spatial(10_000, **plain),
        "100,000 places, zones of up to 500": spatial(100_000, max_locations=500, **plain),
    }
    title = "Areas: ten clusters and 999 plain replicates, on one thread"
    print_table(title, [row(name, request) for name, request in requests.items()])


def far_tail() -> None:
    path = Path(SCRATCH.name) / "areas.json"
    path.write_text(json.dumps(with_cluster(spatial(1000), 69)))
    start = time.perf_counter()
    result = json.loads(subprocess.check_output([SCANSTAT, "run", path]))
    figures = {"p-value": result["p_value"], "relative error": result["error"] / result["p_value"]}
    title = "Areas: a small p-value and nine others on 1,000 places, on one thread"
    print_table(title, [{**figures, "seconds": time.perf_counter() - start}])


def refusals() -> None:
    requests = {
        "zones": spatial(100_000),
        "zones, with ellipses": spatial(10_000, ellipses=True),
        "cells": daily(20_000, 1000),
        "periods": daily(10, 2000),
        "zones by periods": daily(5000, 365),
    }
    rows = []
    for name, request in requests.items():
        usage = usage_of(request)
        if usage.status != 2:
            raise SystemExit(f"too many {name}: the exit status is {usage.status}")
        rows.append({"too many": name, "seconds": usage.seconds, "MiB": usage.mebibytes})
    print_table("Areas: refusals", rows)


def run() -> None:
    sizes()
    far_tail()
    refusals()
