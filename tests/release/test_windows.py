"""The packages for Windows, under Wine."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from released import (
    AWKWARD_NAME,
    C_TESTS,
    GO,
    REQUESTS,
    ROOT,
    WHEEL_TESTS,
    answer,
    compile_c_test,
    output_of,
    unpack,
    wheel_for,
)

GCC = "x86_64-w64-mingw32-gcc"
TESTDATA = Path(__file__).parent / "testdata"


def on_drive_z(path):
    return "Z:" + str(path).replace("/", "\\")


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    """A function that runs a program on a new Windows."""
    prefix = tmp_path_factory.mktemp("wine")
    settings = {name: value for name, value in os.environ.items() if "PYTHON" not in name} | {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml=",  # or it would offer to download them
        "LC_ALL": "C.UTF-8",  # the encoding of names on this side
    }
    # Wine's own programs would keep a pipe open for as long as they live.
    quietly = {"env": settings, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent"], check=True, **quietly)
    subprocess.run(["wineboot", "--init"], check=True, **quietly)
    random_bytes = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
    if not random_bytes.exists():
        output_of(GCC, "-shared", TESTDATA / "process_prng.c", "-o", random_bytes)

    def run(*command, cwd=None, **variables):
        return output_of("wine", *command, cwd=cwd, env=settings | variables)

    yield run
    subprocess.run(["wineserver", "--kill"], check=True, **quietly)  # that of this prefix only


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    return unpack("windows-x86_64", tmp_path_factory.mktemp("archive") / AWKWARD_NAME)


@pytest.mark.parametrize("line", REQUESTS)
def test_command_gives_the_digits_of_linux(wine, windows, linux, line):
    want = answer(output_of, linux / "bin/scanstat", line)
    assert answer(wine, windows / "bin/scanstat.exe", line) == want


@pytest.mark.parametrize("name", C_TESTS)
def test_c_library(wine, windows, name):
    program = windows / f"bin/{name}.exe"
    compile_c_test(GCC, name, windows, program, "-static")
    wine(program)


def test_cmake_builds_the_examples(wine, windows, tmp_path):
    for_windows = ["-DCMAKE_SYSTEM_NAME=Windows", f"-DCMAKE_C_COMPILER={GCC}"]
    source = windows / "examples/c"
    output_of("cmake", "-S", source, "-B", tmp_path, *for_windows, f"-DCMAKE_PREFIX_PATH={windows}")
    output_of("cmake", "--build", tmp_path)
    assert wine(tmp_path / "probability.exe", WINEPATH=on_drive_z(windows / "bin"))


@pytest.mark.parametrize(
    ("folder", "package", "tests"),
    [("cmd/scanstat", "main", "."), ("engine", "engine_test", "Format1|Checkpoint")],
)
def test_go_tests(wine, windows, tmp_path, folder, package, tests):
    """Those of the command have Ctrl-C, kills, held checkpoints, awkward names and line ends."""
    added, overlay = tmp_path / "wine_test.go", tmp_path / "overlay.json"
    added.write_text((TESTDATA / added.name).read_text().replace("PACKAGE", package))
    overlay.write_text(json.dumps({"Replace": {str(ROOT / folder / added.name): str(added)}}))
    program = tmp_path / "tests.exe"
    flags = ["-c", "-vet=off", f"-overlay={overlay}", "-ldflags=-s -w -checklinkname=0"]
    output_of(
        GO, "test", *flags, "-o", program, cwd=ROOT / folder, env=os.environ | {"GOOS": "windows"}
    )
    binary = on_drive_z(windows / "bin/scanstat.exe")
    log = wine(program, "-test.v", f"-test.run={tests}", cwd=ROOT / folder, SCANSTAT_BINARY=binary)
    assert "--- PASS" in log


def test_wheel(wine, tmp_path):
    home = shutil.copytree(os.environ["SCANSTAT_WINDOWS_PYTHON"], tmp_path / AWKWARD_NAME)
    python = home / "python.exe"
    wine(
        python,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        on_drive_z(wheel_for("win_amd64")),
    )
    wine(python, "-B", "-m", "pytest", "-p", "no:cacheprovider", cwd=WHEEL_TESTS)
