"""Correlated normal cells, against SciPy."""

import numpy as np
import pytest
from scipy import ndimage, stats

from scanstat import ScanDistribution, sample_field, scan_test


def test_the_distribution_is_that_of_a_multivariate_normal():
    lags = np.abs(np.subtract.outer(np.arange(4), np.arange(4)))
    want = 1 - stats.multivariate_normal(cov=0.7**lags).cdf(np.full(4, 1.5))
    law = ScanDistribution(stats.norm(10, 2), 4, 1, correlation="ar:0.7")
    table = law.table([13], rng=1, confidence=1 - 1e-6)
    assert abs(table.sf[0] - want) <= table.error[0] + 1e-4  # SciPy's own error
    assert table.correlation == "ar:0.7"
    assert "ar:0.7" in repr(law)


def test_a_field_has_the_correlation_of_each_axis():
    field = sample_field("normal:0,1", (400, 400), correlation="ar:0.8,-0.3", rng=1).field
    assert np.corrcoef(field[1:].ravel(), field[:-1].ravel())[0, 1] == pytest.approx(0.8, abs=0.01)
    assert np.mean(field[:, 1:] * field[:, :-1]) == pytest.approx(-0.3, abs=0.03)


def test_the_smoothing_of_a_masked_image_is_fitted():
    widths = np.array([3, 5])
    noise = np.random.default_rng(1).standard_normal((200, 200))
    image = ndimage.gaussian_filter(noise, widths / np.sqrt(8 * np.log(2)), mode="wrap")
    image[:50, :50] = np.nan
    res = scan_test(image, (3, 3), correlation="gaussian", rng=1)
    kind, values = res.correlation.split(":")
    assert kind == "gaussian"
    assert [float(value) for value in values.split(",")] == pytest.approx(widths, rel=0.05)
    assert (res.missing, res.warnings) == (2500, ())


def test_a_correlation_that_cannot_be():
    with pytest.raises(ValueError, match=r"^correlation .* below 1"):
        ScanDistribution("normal:0,1", 10, 2, correlation="ar:1")
