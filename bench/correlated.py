"""Correlated cells: the time of real sizes, and the level of a test whose correlation is fitted."""

import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from harness import SCRATCH, print_table, scanstat, usage_of
from numpy.typing import NDArray
from scipy import ndimage, signal

ALPHA = 0.05
FIELDS = int(os.environ.get("BENCH_FIELDS", "1000"))
# Each is tried only if the one before leaves the p-value's side of ALPHA in doubt.
REFINEMENTS = ("--method local --iterations 64", "--rel-error 0.2", "--rel-error 0.05")

Field = NDArray[np.float64]


def series(rng: np.random.Generator) -> Field:
    phi, length, run_in = 0.6, 2000, 100
    noise = rng.standard_normal(run_in + length)
    return np.asarray(signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], noise)[run_in:])


def image(rng: np.random.Generator) -> Field:
    fwhm, side, margin = 4, 128, 10
    kernel = np.exp(-4 * np.log(2) * (np.arange(-margin, margin + 1) / fwhm) ** 2)
    field = rng.standard_normal((side + 2 * margin,) * 2)
    for axis in (0, 1):
        field = ndimage.convolve1d(field, kernel / np.linalg.norm(kernel), axis)
    return field[margin:-margin, margin:-margin]


NOISES: list[tuple[str, Callable[[np.random.Generator], Field], str, tuple[str, ...]]] = [
    ("2000", series, "ar:0.6", ("1", "10", "50")),
    ("128x128", image, "gaussian:4", ("1x1", "5x5", "10x10", "50x50")),
]


def tested(arguments: str) -> dict[str, Any]:
    for refinement in REFINEMENTS:
        result, _ = scanstat(f"test {arguments} {refinement}")
        if abs(result["p_value"] - ALPHA) > result["error"]:
            break
    return result


def outcomes(path: Path, kind: str, window: str, critical: float, seed: int) -> dict[str, bool]:
    """Whether a field is rejected. With nothing fitted, that shows the luck of the draw alone."""
    options = f"{path} --correlation {kind} --window {window} --seed {seed}"
    fitted, given = (tested(f"{options} --model {model}") for model in ("normal", "normal:0,1"))
    return {
        "all fitted": fitted["p_value"] <= ALPHA,
        "correlation fitted": given["p_value"] <= ALPHA,
        "nothing fitted": given["statistic"] > critical,
        "warned": bool(fitted["warnings"]),
    }


def levels() -> None:
    """Test fields with no cluster, which SciPy has made."""
    path, rows = Path(SCRATCH.name) / "field.npy", []
    for region, draw, correlation, windows in NOISES:
        kind = correlation.partition(":")[0]
        null = f"--model normal:0,1 --correlation {correlation} --region {region}"
        for window in windows:
            known, _ = scanstat(f"critical {null} --window {window} --rel-error 0.02 --seed 1")
            rng, counts = np.random.default_rng(1), Counter[str]()
            for seed in range(FIELDS):
                np.save(path, draw(rng))
                counts.update(outcomes(path, kind, window, known["rows"][0]["critical"], seed))
            percents = {name: 100 * count / FIELDS for name, count in counts.items()}
            rows.append({"noise": f"{region}, {correlation}", "window": window, **percents})
    print_table(f"% of {FIELDS} fields with no cluster that are rejected at {ALPHA}", rows)


def real_sizes() -> None:
    rows = []
    for correlation, region, window in (
        ("ar:0.6", "1000000", "10"),
        ("ar:0.99", "1000000", "50"),
        ("ar:-0.9", "100000", "10"),
        ("gaussian:4", "128x128", "5x5"),
        ("gaussian:4", "1000x1000", "10x10"),
        ("gaussian:10", "1000x1000", "circle:6"),
        ("gaussian:3", "64x64x64", "1x1x1"),
        ("gaussian:3", "64x64x64", "3x3x3"),
    ):
        row: dict[str, object] = {"correlation": correlation, "region": region, "window": window}
        request = {"command": "critical", "model": "normal:0,1", "seed": 1, "threads": 1, **row}
        for alpha in (0.05, 1e-12):
            usage = usage_of(request | {"alpha": alpha})
            if usage.status:
                raise SystemExit(usage.message)
            row[f"alpha {alpha}, s"] = usage.seconds
        rows.append(row)
    print_table("Critical values for correlated cells, to 1%", rows)
