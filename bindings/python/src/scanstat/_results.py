"""What every result has, and how results are filled from the engine's reply."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

_Result = TypeVar("_Result")

_REPLY_KEYS = {"pvalue": "p_value"}  # where SciPy's spelling differs from the engine's


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Header:
    """The problem as the engine restates it, and what is needed to repeat the run."""

    model: str
    region: str | None
    filter: str | None
    correlation: str | None
    boundary: str | None
    seed: int
    backend: str
    version: str
    warnings: tuple[str, ...]


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScanHeader(Header):
    """The header of a result about S."""

    window: str | None
    statistic_name: str | None
    confidence: float

    def _problem(self, window: str | None) -> str:
        named = {
            "region": self.region,
            "window": window,
            "filter": self.filter,
            "correlation": self.correlation,
            "boundary": self.boundary,
        }
        parts = [self.model, self.statistic_name, *(f"{k} {v}" for k, v in named.items() if v)]
        return ", ".join(filter(None, parts))


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TestSummary(ScanHeader):
    """What a test finds besides its clusters."""

    # Of the fields that the engine's reply may leave out.
    _DEFAULTS: ClassVar[dict[str, Any]] = {"missing": 0, "conditional": False}

    statistic: float
    pvalue: float
    error: float | None
    null: str
    null_source: str
    total: float
    missing: int
    conditional: bool
    alternative: str
    lower: float
    upper: float
    method: str
    iterations: int
    converged: bool
    approximation_error: float
    interpolation_error: float
    simulation_error: float
    e_app: float | None
    e_sf: float | None
    e_sapp: float | None

    def __repr__(self) -> str:
        shown = ("statistic", "pvalue", "error", "method", "null", "seed", "clusters")
        lines = "".join(f"    {name}={getattr(self, name)!r},\n" for name in shown)
        return f"{type(self).__name__}(\n{lines})"


def fill(kind: type[_Result], reply: Mapping[str, Any], **given: Any) -> _Result:
    """Return a dataclass whose fields, unless given, are the reply's of the same name."""
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        if field.name not in given:
            value = reply.get(_REPLY_KEYS.get(field.name, field.name))
            if isinstance(value, list):
                value = tuple(value)
            elif value is not None and field.type in (float, float | None):
                value = float(value)  # JSON writes 3.0 as 3
            given[field.name] = value
    return kind(**given)
