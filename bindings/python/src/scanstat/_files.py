"""Where the build puts the engine inside the package."""

import sys
from pathlib import Path

_NATIVE = Path(__file__).parent / "_native"

LIBRARY = _NATIVE / ("libscanstat.dll" if sys.platform == "win32" else "libscanstat.so")
EXECUTABLE = _NATIVE / ("scanstat.exe" if sys.platform == "win32" else "scanstat")
