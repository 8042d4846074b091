"""Print scanstat's speed beside other programs, as Markdown. usage: main.py [PART ...]"""

import json
import subprocess
import sys
from importlib.metadata import version

import areas
import checkpoints
import correlated
import dependent
import limits
import nulls
import plain
import points
import real_sizes
import sums
import tails
from harness import SCANSTAT

PARTS = {
    "requests": real_sizes.requests,
    "models": real_sizes.models,
    "windows": real_sizes.growing_windows,
    "plain": plain.against_peers,
    "scaling": plain.scaling,
    "haiman": tails.against_published,
    "sharing": tails.sharing,
    "mvtnorm": tails.against_mvtnorm,
    "sums": sums.against_opencv,
    "dependent": dependent.run,
    "correlated": correlated.real_sizes,
    "fitted-levels": correlated.levels,
    "points": points.run,
    "nulls": nulls.run,
    "areas": areas.run,
    "checkpoints": checkpoints.run,
    "memory": tails.peak_memory,
    "refusals": limits.refusals,
    "sizes": limits.ten_times,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"no part {', '.join(unknown)}: want some of {', '.join(PARTS)}")
    info = json.loads(subprocess.check_output([SCANSTAT, "info", "--format", "json"]))
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "opencv-python-headless", "numba"))
    print(f"{info['cpu']}, {info['threads']} cores, back end {info['backend']}; {packages}")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
