"""What differs between systems in an installed wheel. It needs only NumPy and pytest."""

import json
import multiprocessing
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import scanstat

PATIENCE_SECONDS = 60  # tells a hang from a slow machine
SIMULATED = {"method": "montecarlo", "rng": 1, "threads": 1}
COMMAND = Path(sysconfig.get_path("scripts"), "scanstat")


@pytest.fixture(params=["library", "subprocess"])
def route(request, monkeypatch):
    monkeypatch.setenv("SCANSTAT_SUBPROCESS", str(int(request.param == "subprocess")))


def tail(iterations, **options):
    law = scanstat.ScanDistribution("poisson:1", (20, 20), (3, 3))
    return law.sf(18, iterations=iterations, **SIMULATED, **options)


def test_answers(route):
    # By hand: 19 of the 32 strings of five bits contain "11".
    assert scanstat.ScanDistribution("bernoulli:0.5", 5, 2).sf(1) == pytest.approx(19 / 32)
    # More cells than a pipe holds, both ways.
    cells = np.arange(100_000)
    assert np.array_equal(scanstat.window_sums(cells, 2), cells[1:] + cells[:-1])


def test_bad_input_is_named(route):
    with pytest.raises(ValueError, match="été"):
        scanstat.ScanDistribution("été", 5, 2).sf(1)


def test_checkpoint_with_an_awkward_name(route, tmp_path):
    path = tmp_path / "état 1 疫学.json"
    tail(1000, checkpoint=path)
    assert tail(3000, checkpoint=path) == tail(3000)
    assert list(tmp_path.iterdir()) == [path]


def test_ctrl_c_stops_the_work(route):
    def press():
        if sys.platform == "win32":
            signal.raise_signal(signal.SIGINT)
        else:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = tail(1000)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    start = time.monotonic()
    threading.Timer(1, press).start()
    with pytest.raises(KeyboardInterrupt):
        tail(10**12, time_limit=PATIENCE_SECONDS)
    assert time.monotonic() - start < PATIENCE_SECONDS
    assert tail(1000) == before


def test_spawned_workers():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(tail, [1000]) == tail(1000)


def test_the_command_comes_too():
    request = b'{"command": "window", "window": "3x4"}\r\n'
    output = subprocess.check_output([COMMAND, "run", "-"], input=request)
    assert json.loads(output)["cells"] == 12
    refused = subprocess.run([COMMAND, "window", "é è"], capture_output=True, check=False)
    assert refused.returncode == 2
    assert '"é è"' in refused.stderr.decode()
