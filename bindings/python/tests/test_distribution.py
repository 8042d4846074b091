import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from scanstat import ScanDistribution, ScanWarning, run

TRIALS, WINDOW, CHANCE = 12, 4, 0.2
PROBLEM = {"model": f"bernoulli:{CHANCE}", "region": TRIALS, "window": str(WINDOW)}

# At this level a correct interval misses once in a million seeds.
SURE = {"confidence": 1 - 1e-6, "rng": 1}
ROUNDING = 1e-14


@pytest.fixture
def law():
    return ScanDistribution(f"bernoulli:{CHANCE}", region=TRIALS, window=WINDOW)


@pytest.fixture(scope="module")
def exact_pmf():
    """P(S = 0), ..., P(S = WINDOW), by listing every string of trials in exact arithmetic."""
    pmf, p = [Fraction(0)] * (WINDOW + 1), Fraction(CHANCE)
    for bits in itertools.product([0, 1], repeat=TRIALS):
        largest = max(sum(bits[i : i + WINDOW]) for i in range(TRIALS - WINDOW + 1))
        pmf[largest] += p ** sum(bits) * (1 - p) ** (TRIALS - sum(bits))
    return np.array(pmf, float)


def test_table_covers_enumeration(route, law, exact_pmf):
    table = law.table(range(WINDOW + 1), pmf=True, **SURE)
    cdf = exact_pmf.cumsum()
    assert np.all(abs(table.cdf - cdf) <= table.error + ROUNDING)
    assert np.all(abs(table.sf - (1 - cdf)) <= table.error + ROUNDING)
    assert np.all(abs(table.pmf - exact_pmf) <= table.pmf_error + ROUNDING)
    assert np.all(table.error <= 0.01 * table.sf)


def test_table_holds_all_that_the_engine_reports(law):
    table = law.table([1, 2], pmf=True, rng=1)
    reply = run({"command": "dist", **PROBLEM, "at": [1, 2], "pmf": True, "seed": 1})
    for key in reply["rows"][0]:
        expected = [np.nan if row[key] is None else row[key] for row in reply["rows"]]
        assert_array_equal(getattr(table, key), expected, err_msg=key)


@pytest.mark.parametrize("name", ["cdf", "sf", "pmf"])
def test_probabilities_keep_the_shape_and_order_of_t(law, name):
    t = np.array([[3, 1, 3], [2, 2.5, 0]])
    expected = getattr(law.table(t.ravel(), pmf=name == "pmf", rng=1), name)
    assert_array_equal(getattr(law, name)(t, rng=1), expected.reshape(t.shape), strict=True)
    assert isinstance(getattr(law, name)(2, rng=1), float)
    assert getattr(law, name)([]).shape == (0,)


def test_thresholds_that_are_not_finite(law):
    t = [-np.inf, np.nan, np.inf]
    assert_array_equal(law.cdf(t), [0, np.nan, 1])
    assert_array_equal(law.sf(t), [1, np.nan, 0])
    assert_array_equal(law.pmf(t), [0, np.nan, 0])


def test_quantiles_match_enumeration(route, law, exact_pmf):
    q = np.array([[0.9, 0.03], [0.999, 0.9]])
    expected = np.searchsorted(exact_pmf.cumsum(), q)
    assert_array_equal(law.ppf(q, **SURE), expected)
    assert_array_equal(law.isf(1 - q, **SURE), expected)


def test_quantiles_at_and_beyond_the_ends(law):
    q = [-1e-30, 0, 1, 1.1, np.nan]
    assert_array_equal(law.ppf(q), [np.nan, 0, WINDOW, np.nan, np.nan])
    assert_array_equal(law.isf(q), [np.nan, WINDOW, 0, np.nan, np.nan])
    assert_array_equal(ScanDistribution("normal:0,1", 9, 2).ppf([0, 1]), [-np.inf, np.inf])
    assert law.ppf(1e-30) == 0
    with pytest.raises(ValueError, match="at least 1e-250"):
        law.ppf(1e-300)


def test_critical_gives_the_true_size(law, exact_pmf):
    table = law.critical(**SURE)
    sf = 1 - exact_pmf.cumsum()
    critical = np.argmax(sf <= 0.05)
    assert (table.alpha.tolist(), table.critical.tolist()) == ([0.05], [critical])
    assert abs(table.size[0] - sf[critical]) <= table.error[0] + ROUNDING


def test_draws_follow_enumeration(route, law, exact_pmf):
    draws = law.rvs((100, 200), rng=1)
    assert draws.shape == (100, 200)
    frequencies = np.bincount(draws.astype(int).ravel()) / draws.size
    standard_errors = np.sqrt(exact_pmf * (1 - exact_pmf) / draws.size)
    assert np.all(abs(frequencies - exact_pmf) < 5 * standard_errors)


def test_sizes_of_draws(law):
    assert isinstance(law.rvs(), float)
    assert law.rvs(np.int8(1)).shape == (1,)
    assert law.rvs((2, 0)).shape == (2, 0)
    with pytest.raises(ValueError, match="size"):
        law.rvs((-1, -1))
    with pytest.raises(TypeError, match="size"):
        law.rvs(2.5)


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, np.random.PCG64])
def test_a_generator_gives_the_seed_and_moves_on(law, make):
    generator = make(5)
    first, second = (law.table(2, rng=generator).seed for _ in range(2))
    assert first == law.table(2, rng=make(5)).seed != second


def test_the_reported_seed_repeats_a_run(law):
    table = law.table(1)
    assert law.sf(1, rng=table.seed) == table.sf[0]
    assert law.table(1).seed != table.seed


def test_options_reach_the_engine(law):
    table = law.table(
        "1:2", method="montecarlo", iterations=1e4, confidence=0.9, backend="go", threads=np.int8(1)
    )
    assert table.t.tolist() == [1, 2]
    assert table.method.tolist() == ["montecarlo"] * 2
    assert table.iterations.tolist() == [10_000] * 2
    assert (table.confidence, table.backend) == (0.9, "go")


def test_a_missed_target_warns_at_the_callers_line(route, law):
    with pytest.warns(ScanWarning, match="time limit") as caught:
        table = law.table(1, method="montecarlo", rel_error=1e-9, time_limit=0.01)
    assert caught[0].filename == __file__
    assert table.warnings == (str(caught[0].message),)
    assert not table.converged[0]


def test_the_law_is_frozen_and_can_be_pickled(mask):
    law = ScanDistribution("poisson:1", (9, 14), mask)
    before = law.sf(9, rng=1)
    mask[:] = 5
    assert pickle.loads(pickle.dumps(law)).sf(9, rng=1) == before


def test_tables_print_and_convert(law):
    table = law.table([WINDOW], rng=1)
    assert repr(table).splitlines() == [
        "DistributionTable: bernoulli:0.2, region 12, window 4, seed 1",
        f"t  cdf  sf  error  {'method':>{len(table.method[0])}}",
        f"4    1   0      0  {table.method[0]:>6}",
    ]
    frame = table.to_pandas()
    assert frame.loc[WINDOW, ["cdf", "sf"]].tolist() == [1, 0]
    assert "pmf" not in frame
    assert law.critical([0.05, 0.01], rng=1).to_pandas().index.tolist() == [0.05, 0.01]
