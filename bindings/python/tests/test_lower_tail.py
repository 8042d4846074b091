from fractions import Fraction

import numpy as np
import pytest

from scanstat import ScanDistribution, ScanWarning

COINS = ScanDistribution("bernoulli:0.5", 1000, 3)
# The largest of 6 uniform numbers has the cdf t**6.
LARGEST = ScanDistribution("uniform", 6, 2, score=lambda x: np.maximum(x[:, 1:], x[:, :-1]))


def chance_of_no_triple():
    """By the tribonacci recurrence for strings of bits with no 111."""
    counts = (1, 2, 4)
    for _ in range(998):
        counts = (*counts[1:], sum(counts))
    return float(Fraction(counts[-1], 2**1000))


def test_a_tiny_cdf_has_its_digits(route):
    want = chance_of_no_triple()
    assert COINS.cdf([-1, 2, 3]) == pytest.approx([0, want, 1], rel=1e-9, abs=0)
    table = COINS.table(2, lower_tail=True)
    assert abs(table.cdf - want) <= table.error <= 1e-9 * want


def test_a_simulated_cdf_has_the_relative_error():
    # At this level a correct estimate misses its error once in a million.
    got = LARGEST.cdf([0.4, 0.99], rel_error=0.1, confidence=0.999999, rng=1)
    assert got == pytest.approx([0.4**6, 0.99**6], rel=0.1)


def test_only_the_cdf_warns_that_it_is_a_bound():
    assert COINS.sf(0) == 1
    with pytest.warns(ScanWarning) as caught:
        assert 2.0**-1000 <= COINS.cdf(0) <= 1e-299
    assert sum("too small to resolve" in str(w.message) for w in caught) == 1


def test_quantiles_come_from_the_smaller_tail():
    want = chance_of_no_triple()
    levels = [[0, 1e-200, 0.99 * want], [1.01 * want, 0.9, 1]]
    assert COINS.ppf(levels).tolist() == [[0, 1, 2], [3, 3, 3]]
    assert COINS.critical(0.99 * want, lower_tail=True).critical == [2]


@pytest.mark.parametrize(("name", "at"), [("cdf", [0, 4]), ("ppf", [0.008, 0.9])])
def test_both_runs_resume_from_checkpoints(name, at, tmp_path):
    method = getattr(ScanDistribution("normal:0,1", 8, 2), name)
    given = {"checkpoint": tmp_path / "run.json", "iterations": 2000, "method": "montecarlo"}
    first = method(at, **given)
    assert method(at, **given).tolist() == first.tolist()  # with the seed of the file
    assert {path.name for path in tmp_path.iterdir()} == {"run.json", "run.json.lower-tail"}


def test_ppf_resumes_a_checkpoint_that_holds_all_its_levels_as_upper_tails(tmp_path):
    law = ScanDistribution("normal:0,1", 8, 2)
    given = {"checkpoint": tmp_path / "run.json", "iterations": 2000, "method": "montecarlo"}
    stored = law.isf([1 - 0.008, 1 - 0.9], **given)
    assert law.ppf([0.008, 0.9], **given)[1] == stored[1]


def test_logarithms_keep_their_digits_near_0():
    # By hand: two fair trials in a row are not both 1 in Fibonacci(n + 2) of the 2^n series.
    fibonacci = [0, 1]
    while len(fibonacci) < 503:
        fibonacci.append(fibonacci[-1] + fibonacci[-2])
    cdf = fibonacci[502] / 2**500
    law = ScanDistribution("bernoulli:0.5", region=500, window=2)
    assert law.logsf([1, 2, -1, np.inf]) == pytest.approx([-cdf, -np.inf, 0, -np.inf], 1e-9, 0)
    assert law.logcdf([1, 2, -1, np.inf]) == pytest.approx([np.log(cdf), 0, -np.inf, 0], 1e-9, 0)
    rare = ScanDistribution("bernoulli:1e-10", region=3, window=3)
    assert rare.logcdf(2) == pytest.approx(-1e-30, 1e-9, 0)
    assert rare.logsf(2) == pytest.approx(np.log(1e-30))


def test_a_logarithm_below_the_floats_is_a_bound_with_a_warning():
    with pytest.warns(ScanWarning, match="too small for a 64-bit float"):
        bound = ScanDistribution("bernoulli:1e-100", region=9, window=5).logsf(4)
    assert np.log(5) + 5 * np.log(1e-100) < bound < np.log(1e-290)


def test_interval_leaves_equal_tails():
    # One window is the whole region, so S is binomial; its quantiles are from exact fractions.
    law = ScanDistribution("bernoulli:0.5", region=20, window=20)
    assert law.interval(0.95) == (6, 14)
    assert np.array_equal(law.interval([0.5, 1]), [[8, 0], [12, 20]])
    with pytest.raises(ValueError, match="coverage"):
        law.interval(1.5)
