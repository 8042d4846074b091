"""Each route of docs/install.md works on Linux, and those that promise it need no compiler."""

import json
import os
import shutil
import sys
import venv
import zipfile

import pytest
from released import (
    C_TESTS,
    DIST,
    GO,
    REQUESTS,
    ROOT,
    VERSION,
    WHEEL_TESTS,
    answer,
    assert_same_answer,
    compile_c_test,
    output_of,
    unpack,
    wheel_for,
)

# What the manual's shell examples and R's own scripts call. No compiler, Go or make is among them.
UTILITIES = [
    "awk",
    "bash",
    "basename",
    "cat",
    "cp",
    "cut",
    "dirname",
    "echo",
    "expr",
    "grep",
    "gzip",
    "head",
    "kill",
    "ls",
    "mkdir",
    "mv",
    "rm",
    "sed",
    "seq",
    "sh",
    "sleep",
    "sort",
    "tail",
    "tar",
    "touch",
    "tr",
    "uname",
    "wc",
    "which",
]
PYTEST = ["-m", "pytest", "-p", "no:cacheprovider", "--quiet"]
QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]


@pytest.fixture
def bare(tmp_path):
    """The environment of a machine on which nothing can be compiled."""
    folder = tmp_path / "utilities"
    folder.mkdir()
    for name in [*UTILITIES, "R", "Rscript"]:
        if path := shutil.which(name):
            (folder / name).symlink_to(path)
    return {"PATH": str(folder), "HOME": str(tmp_path), "LC_ALL": "C.UTF-8"}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A clone of what is committed."""
    folder = tmp_path_factory.mktemp("clone")
    output_of("git", "clone", "--quiet", ROOT, folder)
    return folder


def install_in_new_python(folder, *requirements, path=os.environ["PATH"]):
    venv.create(folder, symlinks=True)
    python = folder / "bin/python"
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-compile"]
    pins = ["--constraint", ROOT / "bindings/python/requirements-dev.txt"]
    output_of(*pip, *pins, "pytest", *requirements, env=os.environ | {"PATH": path})
    return python


def test_checksums():
    checked = output_of("sha256sum", "--check", "SHA256SUMS", cwd=DIST)
    assert len(checked.splitlines()) == len(list(DIST.iterdir())) - 1


def test_wheel_runs_the_tutorials_with_no_compiler(bare, tmp_path):
    prefix = tmp_path / "python"
    wheel = f"{wheel_for('x86_64')}[pandas,plot]"
    python = install_in_new_python(prefix, wheel, path=bare["PATH"])
    output_of(python, *PYTEST, cwd=WHEEL_TESTS, env=bare)
    tutorials = ["tests/docs/test_examples.py", "-k", "tutorials and not r_docs"]
    output_of(python, *PYTEST, *tutorials, cwd=ROOT, env=bare | {"SCANSTAT_PREFIX": str(prefix)})


@pytest.mark.parametrize("route", ["sdist", "clone", "git"])
def test_python_from_source(route, clone, bare, tmp_path):
    source = {
        "sdist": DIST / f"scanstat-{VERSION}.tar.gz",
        "clone": clone / "bindings/python",
        "git": f"git+{clone.as_uri()}#subdirectory=bindings/python",
    }[route]
    python = install_in_new_python(tmp_path / "python", source)
    output_of(python, *PYTEST, cwd=WHEEL_TESTS, env=bare)


def install_in_r(tarball, library, env):
    library.mkdir()
    install = "install.packages(commandArgs(TRUE)[1], commandArgs(TRUE)[2], NULL, type = 'source')"
    output_of("Rscript", "-e", "options(warn = 2)", "-e", install, tarball, library, env=env)
    return env | {"R_LIBS": str(library)}


def test_prebuilt_r_package_passes_its_tests_with_no_compiler(bare, tmp_path):
    tarball = DIST / f"scanstat_{VERSION}_R_linux-x86_64.tar.gz"
    env = install_in_r(tarball, tmp_path / "bibliothèque R", bare)
    shutil.unpack_archive(tarball, tmp_path)
    output_of("Rscript", "testthat.R", cwd=tmp_path / "scanstat/tests", env=env)


def test_r_from_source(tmp_path):
    env = install_in_r(DIST / f"scanstat_{VERSION}.tar.gz", tmp_path / "R", dict(os.environ))
    use = "cat(scanstat::window_sums(c(1, 2, 4), 2), citation('scanstat')$note)"
    assert output_of("Rscript", "-e", use, env=env) == f"3 6 Version {VERSION}"


def test_go_install_and_make_install(clone, tmp_path):
    output_of(GO, "install", "./cmd/scanstat", cwd=clone, env=os.environ | {"GOBIN": str(tmp_path)})
    # The same folder as ever keeps Go's cache in use.
    workdir = f"CUDA_WORKDIR={os.environ['SCANSTAT_CUDA_WORKDIR']}"
    output_of("make", "install", f"PREFIX={tmp_path}", workdir, cwd=clone)
    for command in (tmp_path / "scanstat", tmp_path / "bin/scanstat"):
        assert output_of(command, "--version") == f"scanstat {VERSION}\n"


def test_archive_runs_with_nothing_else_and_has_cuda(linux):
    info = output_of(linux / "bin/scanstat", "info", "--format", "json", env={})
    assert json.loads(info)["version"] == VERSION
    stand_in = {"LD_LIBRARY_PATH": os.environ["SCANSTAT_CUDA_STANDIN"]}
    line = "dist --model poisson:1 --region 20x20 --window 3x3 --at 18 --iterations 2000 --backend"

    def on_stand_in(*command, **options):
        return output_of(*command, env=stand_in, **options)

    on_gpu = answer(on_stand_in, linux / "bin/scanstat", f"{line} cuda")
    assert on_gpu == answer(output_of, linux / "bin/scanstat", f"{line} go")


@pytest.mark.parametrize("name", C_TESTS)
def test_c_library(linux, tmp_path, name):
    compile_c_test("cc", name, linux, tmp_path / name)
    output_of(tmp_path / name, env={"LD_LIBRARY_PATH": linux / "lib"})


@pytest.fixture(scope="module")
def aarch64(tmp_path_factory):
    return unpack("linux-aarch64", tmp_path_factory.mktemp("aarch64"))


@pytest.mark.parametrize("line", REQUESTS)
def test_aarch64_command_under_qemu(aarch64, linux, line):
    def emulate(*command, **options):
        return output_of(*QEMU, *command, **options)

    want = answer(output_of, linux / "bin/scanstat", line)
    assert_same_answer(answer(emulate, aarch64 / "bin/scanstat", line), want)


@pytest.mark.parametrize("name", ["answers", "mistakes"])
def test_aarch64_library_under_qemu(aarch64, tmp_path, name):
    compile_c_test("aarch64-linux-gnu-gcc", name, aarch64, tmp_path / name)
    output_of(*QEMU, "-E", f"LD_LIBRARY_PATH={aarch64}/lib", tmp_path / name)


def test_aarch64_wheel_holds_what_was_run(aarch64):
    with zipfile.ZipFile(wheel_for("aarch64")) as wheel:
        for path in (aarch64 / "bin/scanstat", aarch64 / "lib/libscanstat.so"):
            assert wheel.read(f"scanstat/_native/{path.name}") == path.read_bytes()


@pytest.mark.parametrize(("system", "processor"), [("arm64", "arm64"), ("x86_64", "amd64")])
def test_macos_archive_is_for_macos(system, processor, tmp_path):
    """Nothing here can run it."""
    settings = output_of(GO, "version", "-m", unpack(f"macos-{system}", tmp_path) / "bin/scanstat")
    assert {"GOOS=darwin", f"GOARCH={processor}"} <= set(settings.split())
