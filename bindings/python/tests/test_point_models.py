"""Points on a ring, ranges of sizes, gaps and waiting times."""

import math

import matplotlib.pyplot as plt
import pytest

from scanstat import ScanDistribution, ScanWarning, scan_test


def test_a_ring_has_no_ends():
    # By hand: the second point is within 2 of the first, either way, with chance 4/24.
    law = ScanDistribution("uniform-points:2", region=24, window=2, boundary="torus")
    assert law.sf(1) == pytest.approx(1 / 6)


def test_a_cluster_across_the_seam_is_drawn_in_parts():
    with pytest.warns(ScanWarning, match="whole turns"):
        result = scan_test([23.25, 24.5, 12], 2, points=True, region=24, boundary="torus", rng=1)
    assert result.clusters[0].origin == (23.25,)
    assert (result.axes["high"], result.axes["wraps"]) == ((24,), (True,))
    ax = result.plot()
    spans = [(patch.get_x(), patch.get_x() + patch.get_width()) for patch in ax.patches]
    assert spans == [(23.25, 24), (0, 1.25)]
    assert list(ax.lines[0].get_xdata()) == [0.5, 12, 23.25]
    plt.close(ax.figure)


def test_a_range_finds_the_length_of_a_cluster_or_a_gap():
    times = [0.5, 1, 1.5, 2, 2.5, 9, 9.5]
    for alternative, extent in [("greater", 2), ("less", 6.5)]:
        result = scan_test(
            times, "1:8", points=True, region=10, alternative=alternative, rel_error=0.1, rng=1
        )
        assert result.clusters[0].extent == (extent,)
        assert result.statistic_name == "likelihood-ratio"


def test_a_range_has_a_law():
    law = ScanDistribution("uniform-points:30", region=100, window="2:30")
    # By brute force in C, to within 0.002.
    assert law.sf(5, rel_error=0.02, rng=1) == pytest.approx(0.277, abs=0.012)


def test_a_poisson_process_has_a_waiting_time():
    law = ScanDistribution("poisson-process:0.5", window=2, statistic="waiting-time:2")
    assert law.sf(1) == pytest.approx(1.5 * math.exp(-0.5))
