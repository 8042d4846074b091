"""Requests of the sizes that people bring, at default settings, and how their cost grows."""

import csv
import json
import os
import re
import statistics
import subprocess
from dataclasses import dataclass
from typing import Any

from harness import ROOT, SCANSTAT, Answer, check_agreement, print_table

SEEDS = (1, 2, 3)


@dataclass(frozen=True)
class Cost:
    """The result for the first seed, the median processor time, and the largest memory."""

    result: dict[str, Any]
    seconds: float
    mebibytes: float


def cost_of(arguments: str) -> Cost:
    results, seconds, mebibytes = [], [], 0.0
    for seed in SEEDS:
        options = f"{arguments} --threads 1 --seed {seed} --format json".split()
        # A child of this process would start with its memory counted, so GNU time stands between.
        before = os.times()
        run = subprocess.run(
            ["time", "-f", "%M", SCANSTAT, *options], capture_output=True, text=True, check=True
        )
        seconds.append(sum(os.times()[2:4]) - sum(before[2:4]))
        results.append(json.loads(run.stdout))
        mebibytes = max(mebibytes, int(run.stderr.split()[-1]) / 1024)
        if not all(row["converged"] for row in results[-1]["rows"]):
            raise SystemExit(f"{arguments}: it did not reach its error")
    least = 0.01  # the resolution of the clock
    return Cost(results[0], max(least, statistics.median(seconds)), mebibytes)


def requests() -> None:
    with open(ROOT / "bench" / "real_sizes.tsv") as table:
        cases = list(csv.DictReader(table, delimiter="\t"))
    rows, times = [], []
    for case in cases:
        command, problem = case["arguments"].split(maxsplit=1)
        cost, search = cost_of(case["arguments"]), None
        row = next(r for r in cost.result["rows"] if not case["t"] or r["t"] == float(case["t"]))
        ours = Answer(row["sf" if command == "dist" else "power"], row["error"], cost.seconds)
        known = Answer(float(case["value"]), float(case["half_width"]), 0)
        check_agreement(case["name"], ours, known)
        if command == "dist":
            search = cost_of("critical " + re.sub(r" --at \S+", "", problem))
        times.append(cost.seconds)
        rows.append(
            {
                "request": case["name"],
                "model, region, window": ", ".join(problem.split()[1:6:2]),
                "method": row["method"],
                "s": cost.seconds,
                "`critical`, s": search.seconds if search else "",
                "MiB": round(max(cost.mebibytes, search.mebibytes if search else 0)),
            }
        )
    print_table(f"Requests of real size: the median takes {statistics.median(times):.2f} s", rows)


def models() -> None:
    """Time dependent trials, uneven and correlated cells, and rings. The baselines are made up."""
    with open(ROOT / "bench" / "models.tsv") as table:
        cases = list(csv.DictReader(table, delimiter="\t"))
    rows = []
    for case in cases:
        cost = cost_of(f"dist {case['arguments']} --at {case['t']}")
        (row,) = cost.result["rows"]
        known = Answer(float(case["value"]), float(case["half_width"]), 0)
        check_agreement(case["arguments"], Answer(row["sf"], row["error"], cost.seconds), known)
        problem = " ".join(case["arguments"].split()[1::2]).replace("bench/baselines/", "")
        rows.append(
            {"problem": problem, "sf": row["sf"], "method": row["method"], "s": cost.seconds}
        )
    print_table("Other models", rows)


# A problem, and windows that each have about ten times the cells of the last.
GROWING_WINDOWS = {
    "--model poisson:1 --region 1e9": ("100", "1000", "10000", "100000"),
    "--model poisson:0.25 --region 20000x20000": ("10x10", "32x32", "100x100", "316x316"),
    "--model normal:0,1 --region 20000x20000": ("circle:5", "circle:17", "circle:56", "circle:178"),
    "--model normal:0,1 --region 999x999x999": ("5x5x4", "10x10x10", "22x22x21", "46x46x47"),
    "--model poisson-process:1 --region 9999x9999": ("3x3", "10x10", "32x32", "100x100"),
}


def growing_windows() -> None:
    rows = []
    for problem, windows in GROWING_WINDOWS.items():
        row: dict[str, object] = {"model, region": ", ".join(problem.split()[1::2])}
        row["first window"] = windows[0]
        for exponent, window in enumerate(windows):
            scan = f"{problem} --window {window}"
            rough = f"critical {scan} --alpha 0.01 --rel-error 0.2"
            threshold = cost_of(rough).result["rows"][0]["critical"]
            row[f"x{10**exponent:,}"] = cost_of(f"dist {scan} --at {threshold}").seconds
        rows.append(row)
    print_table("Seconds for an sf near 0.01, as the window grows", rows)
