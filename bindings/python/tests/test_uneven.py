"""Uneven cells, ranges of windows and two-sided scans. Expected values are by enumeration."""

import itertools

import numpy as np
import pytest

from scanstat import ScanDistribution, sample_field, scan_test

CHANCES = np.array([0.1, 0.7, 0.3, 0.9, 0.5, 0.2, 0.6])
FIELDS = np.array(list(itertools.product([0, 1], repeat=len(CHANCES))))
SUMS = np.lib.stride_tricks.sliding_window_view(FIELDS, 3, axis=1).sum(axis=2)


def masses(chances):
    return np.where(FIELDS, chances, 1 - chances).prod(axis=1)


def test_unequal_chances_agree_with_enumeration():
    law = ScanDistribution("bernoulli", window=3, baseline=CHANCES)
    want = [masses(CHANCES)[SUMS.max(axis=1) > t].sum() for t in range(4)]
    assert law.sf(range(4)) == pytest.approx(want, rel=1e-10)
    assert law.support() == (0, 3)


def test_the_smallest_sum_has_its_own_quantiles_and_a_low_critical_value():
    law = ScanDistribution("bernoulli", window=3, baseline=CHANCES, alternative="less")
    cdf = np.array([masses(CHANCES)[SUMS.min(axis=1) <= t].sum() for t in range(4)])
    assert law.cdf(range(4)) == pytest.approx(cdf, rel=1e-10)
    levels = np.array([0.001, 0.3, 0.5, 0.95])
    assert law.ppf(levels).tolist() == np.searchsorted(cdf, levels).tolist()
    assert law.isf(1 - levels).tolist() == np.searchsorted(cdf, levels).tolist()
    table = law.critical(cdf[0] + 0.01)
    assert (table.critical[0], table.size[0]) == pytest.approx((1, cdf[0]))
    assert "S < 1" in repr(law.power(3, "risk:0.1", alpha=cdf[0] + 0.01, rng=1))


def test_power_multiplies_the_odds():
    table = ScanDistribution("bernoulli", window=3, baseline=CHANCES).power(
        7, "risk:3", alpha=0.5, rng=1
    )
    raised = 3 * CHANCES / (1 + 2 * CHANCES)
    want = masses(raised)[SUMS.max(axis=1) > table.critical].sum()
    assert table.power[0] == pytest.approx(want, abs=2 * table.error[0])


def test_a_drawn_field_is_tested_as_it_was_planned():
    means = np.linspace(1, 3, 60).reshape(6, 10)
    means[2, 3] = np.nan
    field = sample_field("poisson", baseline=means, total=150, rng=1).field
    assert np.nansum(field) == 150
    assert np.argwhere(np.isnan(field)).tolist() == [[2, 3]]

    scan = {"window": ["1:2x2:3", (3, 3)], "baseline": means, "alternative": "two-sided"}
    result = scan_test(field, model="poisson", conditional=True, max_clusters=6, rng=1, **scan)
    sides = ["high" if c.sum > c.expected else "low" for c in result.clusters]
    assert [c.side for c in result.clusters] == sides
    assert set(sides) == {"high", "low"}
    law = ScanDistribution("poisson", conditional=True, total=150, **scan)
    assert law.rvs(rng=1) == pytest.approx(result.statistic)
    assert law.sf(result.statistic - 1e-6, rng=2) == pytest.approx(result.pvalue, rel=0.03)


def test_a_chance_above_one_is_named():
    with pytest.raises(ValueError, match=r"cell \[1\].* is 1.5.*chances from 0 to 1"):
        ScanDistribution("bernoulli", window=2, baseline=[0.5, 1.5, 0.5])
