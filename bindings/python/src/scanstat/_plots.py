"""Pictures of tables, with matplotlib."""

import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._arrays import Floats
from ._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Estimates(NamedTuple):
    """Probabilities, each with its bounds."""

    value: Floats
    lower: Floats
    upper: Floats


def plot_distribution(ax: "Axes | None", t: Floats, sf: Estimates, band: str, title: str) -> "Axes":
    ax = axes_or_new(ax)
    order = np.argsort(t)
    order = order[sf.value[order] > 0]  # a logarithmic scale has no 0
    t = t[order]
    (line,) = ax.plot(t, sf.value[order], marker="o", markersize=3, label="estimate")
    lower, upper = sf.lower[order], sf.upper[order]
    ax.fill_between(t, lower, upper, color=line.get_color(), alpha=0.25, linewidth=0, label=band)
    ax.set(yscale="log", xlabel="t", ylabel="P(S > t)")
    if np.all(t % 1 == 0):
        ax.locator_params(axis="x", integer=True)
    _finish(ax, title)
    return ax


def plot_power(
    ax: "Axes | None", models: list[str], power: Estimates, size: float, label: str, title: str
) -> "Axes":
    ax = axes_or_new(ax)
    x, name = _what_varies(models)
    is_curve = x.dtype.kind == "f"
    order = np.argsort(x) if is_curve else np.arange(len(x))
    reach = np.array([power.value - power.lower, power.upper - power.value]).clip(0)
    bars = ax.errorbar(
        x[order],
        power.value[order],
        reach[:, order],
        fmt="o-" if is_curve else "o",
        markersize=4,
        capsize=3,
        label=label,
    )
    colour = bars.lines[0].get_color()
    ax.axhline(size, color=colour, linestyle=":", label=f"size {size:.2g}")
    ax.set(xlabel=name, ylabel="power", ylim=(0, 1.03))
    _finish(ax, title)
    return ax


def _what_varies(models: list[str]) -> tuple[Any, str]:
    """Return the one parameter in which the laws differ, or else their spellings; and a label."""
    terms = [model.replace(":", ",").split(",") for model in models]
    if len({(family, len(parameters)) for family, *parameters in terms}) == 1:
        family, *parameters = terms[0]
        values = np.array([row[1:] for row in terms], np.float64)
        varying = np.flatnonzero(np.ptp(values, axis=0))
        if len(varying) == 1:
            parameters[varying[0]] = "x"
            return values[:, varying[0]], f"x, for a cluster of {family}:{','.join(parameters)}"
    return np.array(models), "law of the cluster"


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is None:
        _, ax = require("matplotlib.pyplot", extra="plot").subplots(layout="constrained")
    return ax


def outline_style(rank: int) -> dict[str, Any]:
    """Return how to draw a cluster: heavier for the best."""
    vermilion = "#d55e00"  # stands out from blue with any kind of colour vision
    return {"color": vermilion, "linewidth": 1 if rank else 2.5}


def _finish(ax: "Axes", title: str) -> None:
    brief = (part if len(part) <= 32 else part[:31] + "…" for part in title.split(", "))
    ax.set_title(textwrap.fill(", ".join(brief), 60))
    ax.grid(alpha=0.3)
    ax.legend()
