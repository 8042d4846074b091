"""The systems that packages are made for, and how to compile for each."""

import shlex
import sysconfig
from dataclasses import dataclass
from pathlib import Path

from hatch_build import Compiler

ROOT = Path(__file__).parents[2]

# The glibc of CentOS 7 and manylinux2014: the oldest for which aarch64 wheels are defined.
GLIBC = "2.17"
MINGW = "x86_64-w64-mingw32"
MINGW_NOTICE = Path("/usr/share/doc/mingw-w64-common/copyright")
ZIG = Path(sysconfig.get_path("platlib"), "ziglang")


@dataclass(frozen=True)
class Target:
    system: str
    processor: str

    @property
    def name(self) -> str:
        return f"{self.system}-{self.processor}"

    @property
    def has_library(self) -> bool:
        """Whether a C compiler for it can be had here. One for macOS needs Apple's SDK."""
        return self.system != "macos"

    @property
    def wheel_platform(self) -> str:
        if self.system == "windows":
            return "win_amd64"
        return f"manylinux_{GLIBC.replace('.', '_')}_{self.processor}"

    @property
    def c_compiler(self) -> list[str]:
        if self.system == "windows":
            return [f"{MINGW}-gcc"]
        zig = [str(ZIG / "zig"), "cc", "-target", f"{self.processor}-linux-gnu.{GLIBC}"]
        # gorgonia.org/cu asks for this machine's headers. This puts them behind the old glibc's.
        return [*zig, "-idirafter", "/usr/include"]

    def compile(self, folder: Path) -> None:
        """Write the command, the library if there is one, and LICENSES.txt."""
        settings = {
            "GOOS": "darwin" if self.system == "macos" else self.system,
            "GOARCH": "amd64" if self.processor == "x86_64" else "arm64",
            "GOAMD64": "v1",  # the kernels choose their instructions when they run
            "GOARM64": "v8.0",
        }
        if not self.has_library:
            compiler = Compiler(ROOT, settings | {"CGO_ENABLED": "0"})
            compiler.build("./cmd/scanstat", folder / "scanstat")
            compiler.write_notices(folder, "./cmd/scanstat")
            return

        compiler = Compiler(ROOT, settings | {"CC": shlex.join(self.c_compiler)})
        compiler.build_engine(folder)
        if self.name == "linux-x86_64":
            # Its build goes on without CUDA if it finds no cuda.h, which a release must not.
            for binary in ("scanstat", "libscanstat.so"):
                if "-tags=cuda" not in compiler.run(compiler.go, "version", "-m", folder / binary):
                    raise RuntimeError(f"{binary} lacks the CUDA back end")

        # Each C compiler links in a little of its own runtime.
        runtime = MINGW_NOTICE if self.system == "windows" else ZIG / "LICENSE"
        with (folder / "LICENSES.txt").open("a", encoding="utf-8") as notices:
            notices.write(f"\n==== the C compiler's runtime ====\n\n{runtime.read_text('utf-8')}")


TARGETS = [
    Target("linux", "x86_64"),
    Target("linux", "aarch64"),
    Target("windows", "x86_64"),
    Target("macos", "arm64"),
    Target("macos", "x86_64"),
]
