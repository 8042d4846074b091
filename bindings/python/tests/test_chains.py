"""Markov chains, runs of equal cells, and moments."""

import math

import pytest

from scanstat import ScanDistribution, sample_field, scan_test


def test_a_chain_on_every_command():
    # By hand: a cell is 1 with chance 3/7, and the next two with chance 0.6 each.
    law = ScanDistribution("markov:0.3,0.6", region=3, window=3)
    assert law.sf(2) == pytest.approx(3 / 7 * 0.36)
    assert law.isf(0.2) == 2
    assert law.power(3, "bernoulli:1", alpha=0.2, rng=1).power[0] == 1
    assert scan_test([1, 1, 1], 3, model="markov:0.3,0.6").pvalue == pytest.approx(3 / 7 * 0.36)
    series = sample_field("markov:0.3,0.6", 20_000, rng=1).field
    fitted = scan_test(series, 20, model="markov").null.removeprefix("markov:").split(",")
    assert list(map(float, fitted)) == pytest.approx([0.3, 0.6], abs=0.025)  # five SEs


def test_equal_runs():
    # By hand: only 2 of the 32 strings of five bits alternate.
    law = ScanDistribution("bernoulli:0.5", 5, statistic="longest-equal")
    assert law.cdf(1) == pytest.approx(2 / 32)


def test_moments(route):
    # Feller: the wait for two heads in a row has mean 6 and variance 22.
    law = ScanDistribution("bernoulli:0.5", window=2, statistic="waiting-time:2")
    found = law.moments()
    assert abs(found.mean - 6) <= found.mean_error < 1e-6
    assert "variance  22 ± " in repr(found)
    assert law.stats() == pytest.approx((6, 22))
    assert [law.mean(), law.var(), law.stats("v")] == pytest.approx([6, 22, 22])
    assert (law.std(), law.median()) == pytest.approx((math.sqrt(22), 4))
    with pytest.raises(ValueError, match="'m', 'v' or 'mv'"):
        law.stats("mvsk")


def test_infinite_moments():
    law = ScanDistribution("bernoulli:0.5", window=2, statistic="waiting-time:3")
    assert law.mean() == law.std() == law.median() == math.inf
