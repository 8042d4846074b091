import dataclasses
import pickle

import numpy as np
import pytest
from scipy import stats

from scanstat import Cluster, ScanWarning, run, sample_field, scan_test


def test_a_window_as_large_as_the_data_has_a_poisson_tail(route):
    res = scan_test([[3, 1, 4], [1, 5, 2]], (2, 3), model="poisson:2", confidence=1 - 1e-6, rng=1)
    assert abs(res.pvalue - stats.poisson(6 * 2).sf(15)) <= res.error + 1e-12  # both sides round
    assert (res.statistic, res.total, res.null, res.null_source) == (16, 16, "poisson:2", "given")
    (cluster,) = res.clusters
    assert (cluster.origin, cluster.extent, cluster.window) == ((0, 0), (2, 3), "2x3")
    assert (cluster.sum, cluster.expected, cluster.pvalue) == (16, 12, res.pvalue)


def test_a_planted_shape_is_found_where_it_was_put(route, mask):
    sample = sample_field("bernoulli:0", (9, 30), cluster=mask, cluster_model="bernoulli:1", rng=1)
    row, column = scan_test(sample.field, mask, rng=1).clusters[0].origin
    assert (row, column) == sample.cluster_origin
    assert sample.field.shape == (9, 30)
    assert sample.field[row : row + 2, column : column + 3].tolist() == mask.tolist()


def test_the_result_holds_all_that_the_engine_reports(grid, mask):
    res = scan_test(grid, mask, rng=1)
    reply = run({"command": "test", "data": grid, "window": mask, "seed": 1})
    assert reply.pop("p_value") == res.pvalue
    only_elsewhere = {"events", "coordinates", "side"}
    assert {*reply.pop("clusters")[0], *only_elsewhere, "pvalue"} - {"p_value"} == {
        field.name for field in dataclasses.fields(Cluster)
    }
    assert tuple(reply.pop("warnings")) == res.warnings
    del reply["command"]
    assert {key: getattr(res, key) for key in reply} == reply


def test_the_result_prints_converts_and_pickles(grid):
    res = scan_test(grid, (3, 3), rng=1)
    assert f"pvalue={res.pvalue}," in repr(res)
    assert res.to_pandas().to_dict("records") == list(map(dataclasses.asdict, res.clusters))
    assert pickle.loads(pickle.dumps(res)).clusters == res.clusters


def test_the_engines_warnings_are_pythons(route):
    with pytest.warns(ScanWarning, match="number of trials"):
        scan_test(np.arange(30) % 3, 4, model="binomial", rng=1)
