"""Puts the Go sources in the sdist, and the compiled library and command in the wheel.

make dist compiles for other systems with the functions here. It then names the folder of what it
compiled in SCANSTAT_PREBUILT, and the wheel's platform in SCANSTAT_WHEEL_PLATFORM.
"""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

GO_SOURCES = ["LICENSE", "go.mod", "go.sum", "cgo", "cmd", "engine", "include", "kernels"]
GO_FOLDER_IN_SDIST = "go"
OLDEST_MACOS = "12.0"  # that Go supports

# Where modules keep their notices. FreeType's LICENSE only points to licenses/ftl.txt.
NOTICE_FILES = ["LICEN[CS]E*", "COPYING*", "NOTICE*", "THIRD_PARTY_LICENSES/*", "licenses/ftl.txt"]

# $1 is the folder to write to, and $2 the work folder of the CUDA build. It prints the build tags.
COMPILE_ON_UNIX = """
eval "$(sh kernels/cuda/build-env.sh "$2")"
sh cgo/build.sh "$1/libscanstat.so" -tags "${SCANSTAT_GO_TAGS-}"
"$GO" build -trimpath -tags "${SCANSTAT_GO_TAGS-}" -ldflags '-s -w' -o "$1/scanstat" ./cmd/scanstat
echo "${SCANSTAT_GO_TAGS-}"
"""


class EngineHook(BuildHookInterface):
    def initialize(self, version, build_data):
        project = Path(self.root)
        in_sdist = (project / "PKG-INFO").exists()
        module = project / GO_FOLDER_IN_SDIST if in_sdist else project.parent.parent
        if not (module / "go.mod").exists():
            raise RuntimeError(f"no go.mod in {module}: build in a whole checkout, or an sdist")
        self.scratch = tempfile.TemporaryDirectory()

        if self.target_name == "sdist":
            for path in go_source_files(module):
                place = f"{GO_FOLDER_IN_SDIST}/{path.relative_to(module).as_posix()}"
                build_data["force_include"][str(path)] = place
            return

        # ctypes needs no Python ABI, so one wheel serves every Python of a platform.
        build_data.update(pure_python=False, tag=f"py3-none-{wheel_platform()}")
        if version == "editable":
            Compiler(module).build_engine(project / "src/scanstat/_native")
            return
        native = os.environ.get("SCANSTAT_PREBUILT")
        if not native:
            native = self.scratch.name
            Compiler(module).build_engine(Path(native))
        build_data["force_include"][native] = "scanstat/_native"

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()


def wheel_platform() -> str:
    name = sysconfig.get_platform()
    if sys.platform == "darwin":  # Python may be built for both processors, but the engine is not
        name = f"macosx-{OLDEST_MACOS}-{platform.machine()}"
    return os.environ.get("SCANSTAT_WHEEL_PLATFORM") or name.replace("-", "_").replace(".", "_")


def go_source_files(module: Path) -> Iterator[Path]:
    for name in GO_SOURCES:
        for path in [module / name, *sorted((module / name).rglob("*"))]:
            for_tests = (
                path.name.endswith("_test.go") or "testdata" in path.relative_to(module).parts
            )
            if path.is_file() and not for_tests:
                yield path


class Compiler:
    """Runs Go in the module, for this system or the one that settings such as GOOS name."""

    def __init__(self, module: Path, settings: Mapping[str, str] | None = None) -> None:
        go = shutil.which(os.environ.get("GO", "go"))
        if go is None:
            raise RuntimeError("building scanstat needs Go and a C compiler; a wheel needs neither")
        self.go, self.module = go, module
        self.environment = os.environ | {
            "GO": go,
            "GOWORK": "off",
            "CGO_ENABLED": "1",
            "MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS,
            # The script's python3 is to be this one, which has pip.
            "PATH": os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]),
        }
        if sys.platform == "darwin":  # an Intel Python also runs on Apple's processors
            self.environment["GOARCH"] = "arm64" if platform.machine() == "arm64" else "amd64"
        self.environment.update(settings or {})
        # A checkout that git distrusts, or an sdist unpacked inside one, would fail the stamping.
        self.environment["GOFLAGS"] = self.run(go, "env", "GOFLAGS") + " -buildvcs=false"

    def run(self, *command: str | Path) -> str:
        done = subprocess.run(
            command, cwd=self.module, env=self.environment, check=False, stdout=subprocess.PIPE
        )
        if done.returncode != 0:
            raise RuntimeError("the engine did not compile: see the messages above")
        return done.stdout.decode().strip()

    def build(self, package: str, output: Path, *flags: str) -> None:
        self.run(self.go, "build", "-trimpath", "-ldflags=-s -w", *flags, "-o", output, package)

    def build_engine(self, folder: Path) -> None:
        """Write the library, the command and their notices."""
        tags = ""
        if self.run(self.go, "env", "GOOS") == "windows":  # which has no sh, and needs no script
            self.build("./cgo", folder / "libscanstat.dll", "-buildmode=c-shared")
            (folder / "libscanstat.h").unlink()  # Go's own header, not ours
            self.build("./cmd/scanstat", folder / "scanstat.exe")
        else:
            tags = self.run("sh", "-ec", COMPILE_ON_UNIX, "sh", folder, cuda_work_folder())
        self.write_notices(folder, f"-tags={tags}", "./cgo", "./cmd/scanstat")

    def write_notices(self, folder: Path, *packages: str) -> None:
        """Gather the notices that the modules of these packages require of binary copies."""
        template = "{{if .Module}}{{.Module.Path}}\t{{.Module.Dir}}\t{{.Dir}}{{end}}"
        listed = self.run(self.go, "list", "-deps", "-f", template, *packages)
        sources: dict[str, set[str]] = {}  # a package may have a licence beside its module's
        for name, *folders in (line.split("\t") for line in listed.splitlines() if line):
            sources.setdefault(name, set()).update(folders)
        # Some distributions take the licence out of GOROOT. golang.org/x/sys has the same one.
        sources["Go"] = sources["golang.org/x/sys"]
        notices = []
        for name in sorted(sources):
            paths = [path for source in sorted(sources[name]) for path in notice_files(source)]
            if not paths:
                raise RuntimeError(f"found no licence of {name}")
            texts = dict.fromkeys(path.read_text("utf-8", "replace") for path in paths)
            notices += [f"==== {name} ====\n\n{text}" for text in texts]
        (folder / "LICENSES.txt").write_text("\n".join(notices), encoding="utf-8")


def notice_files(folder: str) -> list[Path]:
    paths = [path for pattern in NOTICE_FILES for path in sorted(Path(folder).glob(pattern))]
    return [path for path in paths if path.is_file() and path.suffix != ".go"]


def cuda_work_folder() -> str | Path:
    """Return the same folder for every build, since its path is in Go's cache keys."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return os.environ.get("SCANSTAT_CUDA_WORKDIR") or cache / "scanstat/tools/cuda-link"
