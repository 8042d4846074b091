"""R packages that install with no compiler.

Each is the source package with src/ replaced by what it compiles to, under inst/. R takes that for
a package of plain R code, so unlike a binary package it is not tied to one release of R.
"""

import re
import shutil
import subprocess
from pathlib import Path

from archives import write_import_library, write_tarball
from targets import MINGW, ROOT, Target


def write_r_package(target: Target, native: Path, source: Path, scratch: Path) -> None:
    """Write the package for a target beside the source package."""
    subprocess.run(["tar", "-xzf", source, "-C", scratch], check=True)
    package = scratch / "scanstat"
    engine = shutil.copytree(native, package / "inst/engine")
    if target.system == "windows":
        compile_glue_for_windows(target, package / "src", package / "inst/libs/x64/scanstat.dll")
    else:
        (engine / "libscanstat.so").rename(engine / "libscanstat.so.0")
        objects = compile_objects(target, package / "src", "-fPIC", "-fvisibility=hidden")
        # R's own functions are found in the process that loads it.
        link(target, package / "inst/libs/scanstat.so", *objects, "-ldl")

    for folder in ("src", "tools"):
        shutil.rmtree(package / folder)
    for script in [*package.glob("configure*"), *package.glob("cleanup*")]:
        script.unlink()
    describe_as_prebuilt(package / "DESCRIPTION", target)
    name = source.name.replace(".tar.gz", f"_R_{target.name}.tar.gz")
    write_tarball(package, source.with_name(name))


def describe_as_prebuilt(description: Path, target: Target) -> None:
    fields = {
        "SystemRequirements": target.name,
        "NeedsCompilation": "no",
        "Copyright": "The notices of the code that is linked in are in engine/LICENSES.txt.",
        # The glue is compiled with the headers of this release, and may call what older ones lack.
        "Depends": f"R (>= {ask_r('paste(getRversion()[1, 1:2])')})",
    }
    text = description.read_text("utf-8")
    for field, value in fields.items():
        text, count = re.subn(rf"^{field}:.*(\n\s.*)*", f"{field}: {value}", text, flags=re.M)
        if count != 1:
            raise RuntimeError(f"DESCRIPTION has no {field}")
    description.write_text(text, "utf-8")


def ask_r(expression: str) -> str:
    return subprocess.check_output(["Rscript", "-e", f"cat({expression})"], text=True)


def compile_objects(target: Target, folder: Path, *flags: str) -> list[Path]:
    headers = ["-isystem", ask_r('R.home("include")'), f"-I{ROOT}/include"]
    sources = sorted(folder.glob("*.c"))
    for source in sources:
        command = [*target.c_compiler, "-O2", "-Wall", "-Werror", *flags, *headers, "-c"]
        subprocess.run([*command, source, "-o", source.with_suffix(".o")], check=True)
    return [source.with_suffix(".o") for source in sources]


def link(target: Target, library: Path, *inputs: str | Path) -> None:
    library.parent.mkdir(parents=True)
    subprocess.run([*target.c_compiler, "-shared", "-s", "-o", library, *inputs], check=True)


def compile_glue_for_windows(target: Target, folder: Path, dll: Path) -> None:
    """Link against R.dll without having it: Linux's libR tells which of the names are R's."""
    # MinGW's strtod rounds correctly, and that of Windows's old C library does not.
    objects = compile_objects(target, folder, "-D__USE_MINGW_STRTOX", "-Wno-attributes")

    def symbols(*command: str | Path) -> set[str]:
        return set(subprocess.check_output([*command, "--just-symbols"], text=True).split())

    in_r = symbols("nm", "--dynamic", "--defined-only", ask_r('R.home("lib")') + "/libR.so")
    needed = symbols(f"{MINGW}-nm", "--undefined-only", *objects)
    variables = [f"{name} DATA" for name in in_r if f"__imp_{name}" in needed]
    write_import_library("R.dll", [*(in_r & needed), *variables], folder / "R.lib")
    link(target, dll, *objects, folder / "R.lib")
