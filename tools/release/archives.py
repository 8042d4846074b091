"""The archives of the command and the C library."""

import re
import shutil
import subprocess
import tarfile
from collections.abc import Iterable
from pathlib import Path

from targets import MINGW, ROOT, Target


def write_archive(target: Target, native: Path, version: str, scratch: Path, output: Path) -> None:
    top = scratch / f"scanstat-{version}-{target.name}"
    (top / "bin").mkdir(parents=True)
    if target.system == "linux":
        subprocess.run(["cgo/install/install.sh", top, version, native], cwd=ROOT, check=True)
    elif target.system == "windows":
        install_for_windows(top, native, version)
    else:
        shutil.copy(native / "scanstat", top / "bin")
    shutil.copy(ROOT / "LICENSE", top / "LICENSE.txt")
    shutil.copy(native / "LICENSES.txt", top / "THIRD-PARTY-NOTICES.txt")
    shutil.copytree(ROOT / "examples", top / "examples")

    if target.system == "windows":
        shutil.make_archive(str(output / top.name), "zip", scratch, top.name)
    else:
        write_tarball(top, output / f"{top.name}.tar.gz")


def install_for_windows(prefix: Path, native: Path, version: str) -> None:
    for folder in ("include", "lib/cmake/scanstat"):
        (prefix / folder).mkdir(parents=True)
    for binary in ("scanstat.exe", "libscanstat.dll"):
        shutil.copy(native / binary, prefix / "bin")
    header = Path(shutil.copy(ROOT / "include/scanstat.h", prefix / "include"))
    functions = re.findall(r"(scanstat_\w+)\(", header.read_text("utf-8"))
    write_import_library("libscanstat.dll", functions, prefix / "lib/scanstat.lib")
    for template in (ROOT / "cgo/install").glob("*.cmake.in"):
        text = template.read_text("utf-8").replace("@VERSION@", version)
        (prefix / "lib/cmake/scanstat" / template.stem).write_text(text, "utf-8")


def write_import_library(dll: str, exports: Iterable[str], library: Path) -> None:
    """Write what a linker needs to call a DLL, and beside it the .def file that it is made from."""
    definition = library.with_suffix(".def")
    definition.write_text("\n".join([f"LIBRARY {dll}", "EXPORTS", *sorted(set(exports)), ""]))
    command = [f"{MINGW}-dlltool", "-d", definition.name, "-l", library.name]
    subprocess.run(command, cwd=library.parent, check=True)


def write_tarball(folder: Path, tarball: Path) -> None:
    def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        entry.mtime = int(entry.mtime)  # a fraction would take a header that R's untar warns of
        return entry

    with tarfile.open(tarball, "w:gz", compresslevel=6) as archive:
        archive.add(folder, folder.name, filter=without_owner)
