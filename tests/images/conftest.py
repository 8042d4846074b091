"""Runs the command, which make test-fronts installs under SCANSTAT_PREFIX, on images."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest


class Command:
    def __init__(self, folder):
        self.folder = folder

    def run(self, *arguments):
        command = [Path(os.environ["SCANSTAT_PREFIX"]) / "bin/scanstat", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    def json(self, *arguments):
        done = self.run(*arguments, "--format", "json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def test(self, path, window, *flags):
        quickly = "--model normal:0,1 --method montecarlo --iterations 64 --seed 1 --threads 1"
        return self.json("test", path, "--window", window, *quickly.split(), *flags)

    def assert_reads(self, path, want, *flags):
        """The file holds these cells, in this shape, and NaN for a missing one."""
        want = np.asarray(want, float)
        cell = "x".join("1" * want.ndim)
        np.save(self.folder / "want.npy", want)
        if not np.isnan(want).any():
            got = self.json("sums", path, "--window", cell, *flags)
            assert got == self.json("sums", self.folder / "want.npy", "--window", cell)
            np.testing.assert_allclose(got["sums"], want, rtol=1e-11)  # which sums promises
            return
        # Only test takes missing cells. Its clusters are the highest cells, and its total has all.
        got = self.test(path, cell, "--max-clusters", 20, *flags)
        same = self.test(self.folder / "want.npy", cell, "--max-clusters", 20)
        for cluster in got["clusters"]:
            cluster.pop("coordinates", None)
        assert got == same
        assert got["missing"] == np.isnan(want).sum()

    def assert_refuses(self, path, cause, *flags):
        done = self.run("test", path, "--window", "1x1", *flags)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1), done.stderr
        assert cause in done.stderr

    def assert_places(self, path, window, names, world, tolerance):
        """Each cluster's coordinates are those that world gives for the indices of its cells."""
        clusters = self.test(path, window, "--max-clusters", 3)["clusters"]
        for cluster in clusters:
            first = np.array(cluster["origin"], float)
            last = first + cluster["extent"] - 1
            spans = {span["name"]: span for span in cluster["coordinates"]}
            assert sorted(spans) == sorted(names)
            for end, indices in {
                "first": first,
                "last": last,
                "centre": (first + last) / 2,
            }.items():
                got = [spans[name][end] for name in names]
                np.testing.assert_allclose(got, world(*indices), rtol=0, atol=tolerance)


@pytest.fixture
def command(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def path(tmp_path):
    """It has no extension, since the format is told by the content."""
    return tmp_path / "image"


@pytest.fixture
def cells():
    """Return random cells of a type, which use all of its bytes that a float64 can."""

    def draw(dtype, shape=(21, 35)):
        rng, dtype = np.random.default_rng(1), np.dtype(dtype)
        if dtype.kind == "f":
            return rng.normal(size=shape).astype(dtype)
        if dtype.kind == "b":
            return rng.random(shape) < 0.3
        limits = np.iinfo(dtype)
        return rng.integers(max(limits.min, -(2**42)), min(limits.max, 2**42), shape).astype(dtype)

    return draw
