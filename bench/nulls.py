"""Tests against a null: beside the same test in NumPy, and on a million cells."""

import json
import resource
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from harness import (
    SCANSTAT,
    SCRATCH,
    Answer,
    check_agreement,
    interleave,
    print_table,
    proportion,
)
from numpy.typing import NDArray

SIDE = 200
WINDOWS = (3, 5, 9)

Grid = NDArray[np.float64]
Counts = NDArray[np.int64]


def box_sums(cells: NDArray[Any]) -> list[NDArray[Any]]:
    table = np.zeros((SIDE + 1, SIDE + 1), cells.dtype)
    np.cumsum(cells.cumsum(axis=1), axis=0, out=table[1:, 1:])
    return [table[k:, k:] - table[:-k, k:] - table[k:, :-k] + table[:-k, :-k] for k in WINDOWS]


def ratio(observed: Counts, expected: Grid) -> Grid:
    high = np.maximum(observed, expected)
    return high * np.log(high / expected) - (high - expected)


def limits(expected: Grid, statistic: float) -> Counts:
    """Return the least count at which each position reaches the statistic."""
    counts = expected.astype(np.int64)
    while (short := ratio(counts, expected) < statistic * (1 - 1e-9)).any():
        counts += short
    return counts


def with_numpy(cases: Counts, baseline: Grid, replicates: int = 400) -> Answer:
    """NumPy too compares counts with limits, so that its replicates take no logarithms."""
    expected = box_sums(baseline)
    statistic = max(ratio(y, e).max() for y, e in zip(box_sums(cases), expected, strict=True))
    least = [limits(e, statistic) for e in expected]
    rng, hits, start = np.random.default_rng(), 0, time.process_time()
    for _ in range(replicates):
        sums = box_sums(rng.poisson(baseline))
        hits += any((y >= limit).any() for y, limit in zip(sums, least, strict=True))
    return proportion(hits, replicates, (time.process_time() - start) / replicates)


def with_scanstat(cases: Counts, baseline: Grid, replicates: int = 40_000) -> Answer:
    """Its time includes starting the process, reading the grids and finding the limits."""
    request = {
        "command": "test",
        "data": cases.tolist(),
        "baseline": baseline.tolist(),
        "model": "poisson",
        "windows": [f"{k}x{k}" for k in WINDOWS],
        "method": "montecarlo",
        "iterations": replicates,
        "threads": 1,
    }
    command = [str(SCANSTAT), "run", "-", "--format", "json"]
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result = json.loads(subprocess.check_output(command, input=json.dumps(request), text=True))
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start
    return Answer(result["p_value"], result["error"], seconds / replicates)


def timed_test(data: NDArray[Any], baseline: Grid | None, options: str) -> dict[str, Any]:
    """Run the command on files. GNU time stands between, as in harness.usage_of."""
    folder = Path(SCRATCH.name)
    np.save(folder / "data.npy", data.astype(np.float64))
    if baseline is not None:
        np.save(folder / "baseline.npy", baseline)
        options += " --baseline baseline.npy"
    command = ["time", "-q", "-f", "%U %S %M", str(SCANSTAT), "test", "data.npy", *options.split()]
    command += ["--threads", "1", "--seed", "1", "--format", "json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    result = json.loads(done.stdout)
    if not result["converged"]:
        raise SystemExit(f"{options}: it did not converge")
    user, system, kibibytes = map(float, done.stderr.split()[-3:])
    return {
        "p-value": result["p_value"],
        "method": result["method"],
        "seconds": user + system,
        "MiB": kibibytes / 1024,
    }


def with_spot(cells: NDArray[Any], means: NDArray[Any], excess: float) -> NDArray[Any]:
    """Return the cells with one 10x10 square whose sum is so far above that of its means."""
    spotted, square = cells.copy(), np.s_[500:510, 500:510]
    shares = (means[square] + excess / 100).cumsum().round()
    spotted[square] = np.diff(shares, prepend=0).reshape(10, 10)
    return spotted


def million_cells() -> None:
    """Each null is tested as drawn, and with a spot that brings its p-value near 1e-4."""
    rng, shape = np.random.default_rng(3), (1000, 1000)
    baseline = 0.1 + rng.exponential(size=shape)
    counts, few = rng.poisson(baseline), rng.poisson(baseline / 1000)
    noise = rng.normal(size=shape)
    gaps = np.where(rng.random(shape) < 0.1, np.nan, noise)
    spotted_counts = with_spot(counts, baseline, 68)
    spotted_noise = with_spot(noise, np.zeros(shape), 63)
    one, three = "--window 10x10", "--window 3x3 --window 5x5 --window 10x10"
    permuted = "--model empirical --conditional"
    cases = [
        ("baseline", [counts, spotted_counts], baseline, one),
        ("baseline, conditional", [counts, spotted_counts], baseline, f"{one} --conditional"),
        ("the same, 3 windows", [counts, spotted_counts], baseline, f"{three} --conditional"),
        ("the same, 1 window, 1,100 cases", [few], baseline, f"{one} --conditional"),
        ("permutation", [noise, spotted_noise], None, f"{one} {permuted}"),
        ("permutation, 10% missing", [gaps], None, f"{one} {permuted}"),
        ("permutation, lognormal", [np.exp(noise)], None, f"{one} {permuted}"),
    ]
    print_table(
        "A test of 1000x1000 cells to 1%, in processor time on one thread, and peak memory",
        [
            {"case": name, **timed_test(data, expected, options)}
            for name, grids, expected, options in cases
            for data in grids
        ],
    )


def run() -> None:
    beside_numpy()
    million_cells()


def beside_numpy() -> None:
    rng = np.random.default_rng(1)
    baseline = 0.1 + rng.exponential(size=(SIDE, SIDE))
    cases = rng.poisson(baseline)
    answers: dict[str, Answer] = {}

    def microseconds(name: str, answer: Answer) -> float:
        answers[name] = answer
        return 1e6 * answer.seconds

    times = interleave(
        {
            "scanstat": lambda: microseconds("scanstat", with_scanstat(cases, baseline)),
            "NumPy": lambda: microseconds("NumPy", with_numpy(cases, baseline)),
        }
    )
    check_agreement("NumPy, with a baseline", answers["scanstat"], answers["NumPy"])
    case = f"{SIDE}x{SIDE}, windows of side {', '.join(map(str, WINDOWS))}"
    print_table(
        "A Poisson test with a baseline, in µs of processor time a replicate",
        [{"case": case, **times, "ratio": times["NumPy"] / times["scanstat"]}],
    )
