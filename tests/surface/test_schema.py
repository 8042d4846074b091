"""Python and R take every option of the engine, and give every field of its results.

The command builds its flags from the same list, and C passes any key, so neither can lack one.
"""

import pytest

import scanstat

COMMANDS = {c["name"]: c for c in scanstat.run({"command": "schema"})["commands"]}

# For each command: the functions that take its options, and the results that hold its fields.
PYTHON = {
    "dist": ("ScanDistribution ScanDistribution.table", "DistributionTable"),
    "critical": ("ScanDistribution ScanDistribution.critical", "CriticalTable"),
    "power": ("ScanDistribution ScanDistribution.power", "PowerTable"),
    "test": ("scan_test", "ScanTestResult"),
    "sample": ("ScanDistribution ScanDistribution.rvs", "FieldSample"),
    "sums": ("window_sums", ""),
}
R = {
    "dist": ("scan_distribution", "scan_distribution"),
    "critical": ("qscan", ""),
    "power": ("power_scan_test", "power_scan_test"),
    "test": ("scan_test", "scan_test"),
    "sample": ("rscan", ""),
    "sums": ("window_sums", ""),
}

# Keys that a binding sets itself: from the function called, its data, its workers or its callback.
DERIVED = {"dates", "field", "shard", "plan", "parts", "output"}

BOTH_NAMES = {"windows": "window", "cluster_models": "cluster_model"}
PYTHON_NAMES = BOTH_NAMES | {"seed": "rng", "at": "t", "draws": "size"}
R_NAMES = BOTH_NAMES | {"data": "x", "draws": "n", "p_value": "p.value"}
R_NAMES_IN = {
    "critical": {"alpha": "p"},
    "power": {"alpha": "sig.level"},
    "test": {"statistic_name": "method"},
}

HEADER = set(COMMANDS["merge"]["fields"])
ACCURACY = {
    *("lower", "upper", "method", "iterations", "converged", "e_app", "e_sf", "e_sapp"),
    *("approximation_error", "interpolation_error", "simulation_error"),
}
AREA_FIELDS = {
    *("locations", "centre", "position", "radius", "axis_ratio", "angle", "start", "end"),
    *("recurrence_days", "relative_risk", "population", "log_likelihood_ratio", "timeline"),
}
# What is left out on purpose, or given by another function.
PYTHON_LACKS = {
    "dist": {"support"},
    "critical": {"support"},
    "sample": {"draws", "points", "window", "statistic_name", "confidence"},
}
R_LACKS = {"dist": {"support", "pmf", "pmf_error", *HEADER}, "power": HEADER | ACCURACY}


def lacking_options(offered, front, command, functions, names):
    options = COMMANDS[command]["options"]
    keys = {o["key"] for o in options if not o.get("help", "").startswith("areas:")} - DERIVED
    keys -= {"areas"} if command == "test" else {"areas", "alternative"}
    arguments = {line.partition(" at ")[0] for line in offered}
    return {
        key
        for key in keys
        if not any(f"{front} {f}({names.get(key, key)})" in arguments for f in functions.split())
    }


def lacking_fields(offered, command, prefixes, names, left_out):
    """Rows are laid out as columns, beside the other fields."""
    paths = {path.removeprefix("rows.") for path in COMMANDS[command]["fields"]}
    lacking = set()
    for path in paths - {"command", "rows"}:
        if AREA_FIELDS & set(path.split(".")):
            continue
        owner, _, key = path.rpartition(".")
        if not {owner, key} & left_out and prefixes[owner] + names.get(key, key) not in offered:
            lacking.add(path)
    return lacking


@pytest.mark.parametrize("command", PYTHON)
def test_python_keeps_up(offered, command):
    functions, result = PYTHON[command]
    assert not lacking_options(offered, "python", command, functions, PYTHON_NAMES)
    if result:
        prefixes = {"": f"python {result}.", "clusters": "python Cluster."}
        names, left_out = {"p_value": "pvalue"}, PYTHON_LACKS.get(command, set())
        assert not lacking_fields(offered, command, prefixes, names, left_out)


@pytest.mark.parametrize("command", R)
def test_r_keeps_up(offered, command):
    functions, result = R[command]
    names, left_out = R_NAMES | R_NAMES_IN.get(command, {}), R_LACKS.get(command, set())
    assert lacking_options(offered, "r", command, functions, names) <= {"pmf"}  # which is dscan
    if result:
        prefixes = {"": f"r {result}$", "clusters": f"r {result}$clusters$"}
        assert not lacking_fields(offered, command, prefixes, names, left_out)


def test_every_command_is_accounted_for():
    raw_or_plain = {"window", "merge", "bench", "info", "schema"}
    assert PYTHON.keys() == R.keys() == COMMANDS.keys() - raw_or_plain
