"""The ``scanstat`` command: hands over to the executable in the package."""

import os
import signal
import subprocess
import sys

from ._files import EXECUTABLE


def main() -> None:
    if sys.platform == "win32":
        # There exec would return to the shell at once. Ctrl-C is for the command to answer.
        for interrupt in (signal.SIGINT, signal.SIGBREAK):
            signal.signal(interrupt, lambda *_: None)
        sys.exit(subprocess.call([EXECUTABLE, *sys.argv[1:]]))
    else:
        # Python ignores SIGPIPE and the command would inherit that, which upsets `scanstat | head`.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        os.execv(EXECUTABLE, ["scanstat", *sys.argv[1:]])


if __name__ == "__main__":
    main()
