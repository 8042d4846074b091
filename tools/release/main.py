"""Writes every package of a release. make dist runs it; see docs/development.md."""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from archives import write_archive
from r_packages import write_r_package
from targets import ROOT, TARGETS, Target


def build_python(kind: str, output: Path, **settings: str) -> None:
    project = ROOT / "bindings/python"
    command = [sys.executable, "-m", "build", "--quiet", "--no-isolation", kind]
    subprocess.run([*command, "--outdir", output, project], env=os.environ | settings, check=True)


def write_wheel(target: Target, native: Path, output: Path) -> None:
    platform = target.wheel_platform
    build_python("--wheel", output, SCANSTAT_PREBUILT=str(native), SCANSTAT_WHEEL_PLATFORM=platform)
    if target.system == "linux":
        (wheel,) = output.glob(f"*-{platform}.whl")
        audit(wheel, platform)


def audit(wheel: Path, platform: str) -> None:
    """Fail unless auditwheel finds that the wheel needs no more than its tag promises."""
    report = subprocess.check_output([sys.executable, "-m", "auditwheel", "show", wheel], text=True)
    earned = re.search(
        r'consistent with the following platform tag: "(\w+)"', " ".join(report.split())
    )
    if earned is None or glibc_of(earned[1]) > glibc_of(platform):
        raise RuntimeError(f"{wheel.name} does not earn its tag:\n{report}")
    print(f"auditwheel: {wheel.name} is consistent with {earned[1]}")


def glibc_of(platform: str) -> float:
    """Return the minor version of glibc 2 that a tag asks for: infinite if it is not manylinux."""
    version = re.match(r"manylinux_2_(\d+)_", platform)
    return float(version[1] if version else "inf")


def write_checksums(output: Path) -> None:
    lines = [
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n"
        for path in sorted(output.iterdir())
    ]
    (output / "SHA256SUMS").write_text("".join(lines))


def main() -> None:
    targets = {target.name: target for target in TARGETS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version")
    parser.add_argument("r_tarball", type=Path)
    parser.add_argument("output", type=Path, help="a folder that does not exist yet")
    parser.add_argument("--only", nargs="+", choices=targets, default=list(targets))
    arguments = parser.parse_args()

    output = arguments.output.resolve()
    output.mkdir(parents=True)
    r_source = Path(shutil.copy(arguments.r_tarball, output))
    build_python("--sdist", output)
    for target in map(targets.__getitem__, arguments.only):
        print(f"== {target.name}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            scratch, native = Path(folder), Path(folder, "native")
            native.mkdir()
            target.compile(native)
            write_archive(target, native, arguments.version, scratch, output)
            if target.has_library:
                write_wheel(target, native, output)
                write_r_package(target, native, r_source, scratch)
    write_checksums(output)


if __name__ == "__main__":
    main()
