"""Lists what the fronts offer. make test-fronts installs them under SCANSTAT_PREFIX."""

import dataclasses
import inspect
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

import scanstat

HERE = Path(__file__).parent
ROOT = HERE.parent.parent


def output_of(*command, **options):
    return subprocess.check_output(command, text=True, cwd=ROOT, **options)


def of_go():
    files = [f for f in ROOT.glob("engine/*.go") if not f.name.endswith("_test.go")]
    return output_of("go", "run", "./tests/surface/golist", "--", *files).splitlines()


def of_command(prefix):
    def help_of(*words):
        return output_of(prefix / "bin/scanstat", *words, "--help")

    for command in re.findall(r"^  ([a-z]+)  ", help_of().split("Commands:")[1], re.MULTILINE):
        yield f"command {command}"
        for flag in re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", help_of(command), re.MULTILINE):
            yield f"command {command} {flag}"


def of_shard(prefix):
    """A shard writes its own JSON, so its keys are not among the tags that golist finds."""
    problem = "--model poisson:1 --region 9 --window 2 --at 3 --method montecarlo --iterations 2e7"
    line = f"dist {problem} --seed 1 --shard 1/1"
    shard = json.loads(output_of(prefix / "bin/scanstat", *line.split()))
    yield from (f"json shard.{key}" for key in shard)
    for name in ("ranges", "stages"):
        yield from (f"json shard.{name}.{key}" for key in shard[name][0])
    yield from (f"json shard.samples.{key}" for key in next(iter(shard["samples"].values())))


def of_c(prefix):
    header = (prefix / "include/scanstat.h").read_text()
    header = " ".join(re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL).split())
    for pattern in (
        r"(?:scanstat_status |const char \*|void )scanstat_\w+\([^)]*\)",
        r"SCANSTAT_\w+ = \d+",
        r'#define SCANSTAT_\w+(?= ")',
        r"typedef (?:struct \{[^}]*\}|\w+) scanstat_\w+",
    ):
        yield from (f"c {found}" for found in re.findall(pattern, header))


def of_callable(name, function):
    yield f"python {name}"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        by_place = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        yield f"python {name}({parameter.name})" + f" at {place}" * by_place


def of_python():
    if hasattr(scanstat, "__version__"):
        yield "python __version__"
    for name in scanstat.__all__:
        thing = getattr(scanstat, name)
        if dataclasses.is_dataclass(thing):
            fields = [f.name for f in dataclasses.fields(thing) if not f.name.startswith("_")]
            yield from (f"python {name}.{field}" for field in fields)
        elif inspect.isclass(thing) and issubclass(thing, Warning):
            yield f"python {name}"
            continue
        else:
            yield from of_callable(name, thing)
        for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            if inspect.isfunction(value) and (member == "__len__" or not member.startswith("_")):
                yield from of_callable(f"{name}.{member}", value)
            elif isinstance(value, property) and not member.startswith("_"):
                yield f"python {name}.{member}"


def of_r(prefix):
    environment = {**os.environ, "R_LIBS": str(prefix / "R")}
    return output_of("Rscript", HERE / "list.R", env=environment).splitlines()


@pytest.fixture(scope="session")
def offered():
    prefix = Path(os.environ["SCANSTAT_PREFIX"])
    installed = [line for of in (of_command, of_shard, of_c, of_r) for line in of(prefix)]
    return {*of_go(), *of_python(), *installed}
