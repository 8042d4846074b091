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
# Areas have a function of their own for these, of the same name in both.
FOR_AREAS = {"critical": "critical_areas", "power": "power_areas", "test": "scan_areas"}

# Keys that a binding sets itself: from the function called, its data, its workers or its callback.
DERIVED = {"areas", "coordinates", "dates", "field", "moments", "shard", "plan", "parts", "output"}

BOTH_NAMES = {"windows": "window", "cluster_models": "cluster_model"}
PYTHON_NAMES = BOTH_NAMES | {"seed": "rng", "at": "t", "draws": "size"}
R_NAMES = BOTH_NAMES | {"data": "x", "draws": "n", "p_value": "p.value"}
R_NAMES_IN = {
    "critical": {"alpha": "p", "lower_tail": "lower.tail"},
    "power": {"alpha": "sig.level"},
    "test": {"statistic_name": "method"},
}

HEADER = set(COMMANDS["merge"]["fields"])
ACCURACY = {
    *("lower", "upper", "method", "iterations", "converged", "e_app", "e_sf", "e_sapp"),
    *("approximation_error", "interpolation_error", "simulation_error"),
}
# What is left out on purpose, or given by another function.
PYTHON_LACKS = {
    "dist": {"support"},
    "critical": {"support"},
    # Each of these is the engine's list as a dict of columns, whatever they are.
    "test": {"axes.", "locations.", "clusters.timeline.", "clusters.coordinates."},
    "sample": {"draws", "points", "window", "statistic_name", "confidence"},
}
R_LACKS = {
    "dist": {"support", "pmf", "pmf_error", *HEADER},
    "power": HEADER | ACCURACY,
    # A list of data frames, which list.R does not open; and columns that are named after the data.
    "test": {"clusters.timeline.", "clusters.coordinates."},
}


def lacking_options(offered, front, command, functions, names):
    """An option whose help says that it is for areas must be in their function."""
    arguments = {line.partition(" at ")[0] for line in offered}
    for_areas = FOR_AREAS.get(command, "")
    lacking = set()
    for option in COMMANDS[command]["options"]:
        key, is_for_areas = option["key"], option.get("help", "").startswith("areas:")
        takers = [for_areas] if is_for_areas else [*functions.split(), for_areas]
        if not any(f"{front} {taker}({names.get(key, key)})" in arguments for taker in takers):
            lacking.add(key)
    return lacking - DERIVED


def lacking_fields(offered, command, prefixes, names, left_out):
    """Rows are laid out as columns, beside the other fields. Any one result may hold a field."""
    paths = {path.removeprefix("rows.") for path in COMMANDS[command]["fields"]}
    lacking = set()
    for path in paths - {"command", "rows", "moments"}:
        owner, _, key = path.rpartition(".")
        if {owner, owner + ".", key} & left_out:
            continue
        if not any(prefix + names.get(key, key) in offered for prefix in prefixes[owner]):
            lacking.add(path)
    return lacking


@pytest.mark.parametrize("command", PYTHON)
def test_python_keeps_up(offered, command):
    functions, result = PYTHON[command]
    assert not lacking_options(offered, "python", command, functions, PYTHON_NAMES)
    if result:
        results = [result, "AreaTestResult"] if command == "test" else [result]
        prefixes = {
            "": [f"python {name}." for name in results],
            "moments": ["python Moments."],
            "clusters": ["python Cluster.", "python AreaCluster."],
        }
        names, left_out = {"p_value": "pvalue"}, PYTHON_LACKS.get(command, set())
        assert not lacking_fields(offered, command, prefixes, names, left_out)


@pytest.mark.parametrize("command", R)
def test_r_keeps_up(offered, command):
    functions, result = R[command]
    names, left_out = R_NAMES | R_NAMES_IN.get(command, {}), R_LACKS.get(command, set())
    assert lacking_options(offered, "r", command, functions, names) <= {"pmf"}  # which is dscan
    if result:
        results = [result, "scan_areas"] if command == "test" else [result]
        parts = {"": "", "clusters": "clusters$", "locations": "locations$", "axes": "axes$"}
        prefixes = {key: [f"r {name}${part}" for name in results] for key, part in parts.items()}
        prefixes["moments"] = ["r scan_moments$"]
        assert not lacking_fields(offered, command, prefixes, names, left_out)


def test_every_command_is_accounted_for():
    raw_or_plain = {"window", "merge", "bench", "info", "schema"}
    assert PYTHON.keys() == R.keys() == COMMANDS.keys() - raw_or_plain
