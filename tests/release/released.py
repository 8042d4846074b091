"""What make dist wrote, and the checks that several systems share."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).parents[2]
DIST = ROOT / "build/dist"
GO = os.environ.get("GO", "go")
VERSION = re.findall(r'SCANSTAT_VERSION "(.*)"', (ROOT / "include/scanstat.h").read_text())[0]

# No Windows user's folder is safe from these.
AWKWARD_NAME = "Données d'été"
C_TESTS = ["answers", "features", "mistakes", "host"]
WHEEL_TESTS = ROOT / "tests/release/installed"

# One of each kind of scan. They run in a folder that holds examples/.
REQUESTS = [
    "test examples/hopkins.csv --window 3x3 --model empirical",
    "test examples/hopkins.csv --window 2x2 --window 3x3 --conditional --iterations 999",
    "test examples/case_dates.csv --points --region 1991-01-01:1996-01-01 --window 1y",
    "satscan examples/satscan/sids.prm --no-files",
    "dist --model poisson:0.25 --region 60x60 --window circle:3 --at 18,30 --iterations 3000",
    "critical --model normal:0,1 --region 30x30 --window 3x4 --alpha 0.05 --iterations 3000",
    "power --model poisson:1 --region 20x20 --window 3x3 --cluster 3x3 --cluster-model poisson:2",
]


def output_of(*command: str | Path, **options: object) -> str:
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, check=False, timeout=1800, **options
    )
    output = done.stdout.decode(errors="replace")
    assert done.returncode == 0, f"{command}\n{output}\n{done.stderr.decode(errors='replace')}"
    return output


def unpack(system: str, folder: Path) -> Path:
    """Unpack the archive of the command and the library, and return its top folder."""
    (archive,) = DIST.glob(f"scanstat-{VERSION}-{system}.*")
    shutil.unpack_archive(archive, folder)
    return folder / f"scanstat-{VERSION}-{system}"


def wheel_for(platform: str) -> Path:
    (wheel,) = DIST.glob(f"*{platform}.whl")
    return wheel


def compile_c_test(compiler: str, name: str, prefix: Path, program: Path, *flags: str) -> None:
    source = ROOT / f"cgo/tests/{name}.c"
    options = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-pthread", f"-I{prefix}/include"]
    output_of(
        compiler, *options, source, f"-L{prefix}/lib", "-lscanstat", "-lm", *flags, "-o", program
    )


def answer(run: Callable[..., str], command: Path, request: str) -> list[str]:
    """Return the cells of the CSV that a request gives."""
    arguments = [*request.split(), "--seed", "1", "--format", "csv"]
    return re.split("[,\n]", run(command, *arguments, cwd=command.parents[1]))


def assert_same_answer(got: list[str], want: list[str]) -> None:
    """Go's logarithm and its like may differ by processor in their last bits."""
    assert len(got) == len(want) > 10
    for cell, wanted in zip(got, want, strict=True):
        assert cell == wanted or abs(float(cell) - float(wanted)) <= 1e-9 * abs(float(wanted))
