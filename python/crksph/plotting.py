"""Profiles and maps. matplotlib is imported only when one is drawn."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import profiles
from ._library import Floats, shaped
from ._units import LENGTH, powers_of, scale_for, title_for
from .errors import BadInput
from .gas import SHORT_NAMES, Gas
from .images import Axis, Image, interpolate
from .problem import Problem
from .profiles import Coordinate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Image", "interpolate", "plot_profile", "plot_slice"]

# More dots than this make a PDF or an SVG slow to open, so they go into it as pixels.
MOST_VECTOR_DOTS = 5000
# Cold gas would stretch a logarithmic scale without end.
LEAST_LOG_SHARE = 1e-8
NO_GAS_THERE = "there is no gas to draw there; choose another box or slice"


def _name_of(field: object) -> str:
    return field if isinstance(field, str) else ""


def _axes_or_new(axes: "Axes | None") -> "Axes":
    if axes is not None:
        return axes
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def _colour_bar_label(field: object, axis: Axis, project: bool, weight: object) -> str:
    name = _name_of(field)
    if not project:
        return name
    name = SHORT_NAMES.get(name, name)
    if weight is None:
        return f"{name}, integrated along {axis}"
    return f"{name}, {SHORT_NAMES.get(_name_of(weight), _name_of(weight))}-weighted mean".replace(" -", " ")


def _for_log_scale(pixels: Floats, style: dict[str, Any]) -> tuple[Floats, dict[str, float]]:
    """The pixels and default limits. Cold gas takes the lowest colour, since blank would mean a vacuum."""
    positive = pixels[pixels > 0]
    if positive.size > 0:
        least = max(positive.min(), LEAST_LOG_SHARE * positive.max())
        limits = {"vmin": least}
    else:
        # Any decade will do, so long as it suits a limit that the caller gave.
        least = sys.float_info.min
        limits = {"vmin": style.get("vmax", 10) / 10, "vmax": 10 * style.get("vmin", 1)}
    return np.where(pixels <= 0, min(least, style.get("vmin") or least), pixels), limits


def plot_slice(
    gas: Gas,
    field: str | ArrayLike = "density",
    *,
    axis: Axis = "z",
    at: float | None = None,
    project: bool = False,
    weight: str | ArrayLike | None = None,
    box: Sequence[float] | Literal["domain"] | None = None,
    size: int = 400,
    log: bool = False,
    unit: str | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    colour_bar: bool = True,
    axes: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """Draws `interpolate`'s image. `at` and `box` are in the unit of the axes.

    The style, such as cmap, vmin and vmax, goes to matplotlib's imshow.
    """
    length, powers = scale_for(gas, LENGTH, length_unit), powers_of(field)
    if project and weight is None and isinstance(field, str):
        powers = LENGTH if powers is None else (powers[0] + 1, powers[1], powers[2])
    scale, title = scale_for(gas, powers, unit), title_for(gas, time_unit)
    if box is not None and not isinstance(box, str):
        box = (shaped("box", box, (4,)) / length.factor).tolist()
    at = None if at is None else at / length.factor
    image = interpolate(gas, field, axis=axis, at=at, project=project, weight=weight, box=box, size=size)
    pixels = scale.factor * image.pixels
    defaults: dict[str, Any] = {"norm": "log" if log else None, "cmap": "inferno"}
    if log and "norm" not in style:
        pixels, limits = _for_log_scale(pixels, style)
        defaults |= limits
    axes = _axes_or_new(axes)
    left, right, bottom, top = (length.factor * side for side in image.box)
    drawn = axes.imshow(pixels, origin="lower", extent=(left, right, bottom, top), **defaults | style)
    if colour_bar:
        label = scale.label(_colour_bar_label(field, axis, project, weight))
        axes.figure.colorbar(drawn, ax=axes, label=label)
    across, upward = (length.label(letter) for letter in "xyz" if letter != axis)
    axes.set(xlabel=across, ylabel=upward, title=title)
    return axes


def is_blank(axes: "Axes") -> bool:
    """Whether they hold a map with no gas in it."""
    counts = [np.ma.asarray(image.get_array()).count() for image in axes.images]
    return len(counts) > 0 and not any(counts)


def _draw_bins(axes: "Axes", found: profiles.Profile, style: dict[str, Any]) -> None:
    filled = ~np.isnan(found.mean)
    places, mean, deviation = found.places[filled], found.mean[filled], found.deviation[filled]
    defaults: dict[str, Any] = {"marker": "o", "markersize": 3, "linewidth": 1, "label": "binned mean"}
    (line,) = axes.plot(places, mean, **defaults | style)
    axes.fill_between(
        places, mean - deviation, mean + deviation, color=line.get_color(), alpha=0.25, linewidth=0
    )


def _draw_dots(axes: "Axes", places: Floats, values: Floats, style: dict[str, Any]) -> None:
    defaults: dict[str, Any] = {"marker": ".", "markersize": 3, "linestyle": "none", "label": "particles"}
    defaults["rasterized"] = len(places) > MOST_VECTOR_DOTS
    axes.plot(places, values, **defaults | style)


def _use_log_scale(axes: "Axes") -> None:
    axes.set_yscale("log")
    highest = axes.dataLim.ymax
    if axes.get_ylim()[0] < LEAST_LOG_SHARE * highest:
        axes.set_ylim(LEAST_LOG_SHARE * highest, 2 * highest)


def plot_profile(
    gas: Gas,
    field: str | ArrayLike = "density",
    *,
    against: Coordinate = "x",
    exact: Problem | None = None,
    centre: ArrayLike | None = None,
    wrap: bool = False,
    bins: int | ArrayLike | None = None,
    log_bins: bool = False,
    weight: str | ArrayLike | None = None,
    log: bool = False,
    unit: str | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    axes: "Axes | None" = None,
    **style: Any,
) -> "Axes":
    """A dot for each particle, or with `bins` the means of `profile` in a band of one standard deviation.

    The solution of `exact` is a line. Where it is not a function of the coordinate alone, it is taken at the
    particles and binned as they are. `centre` and the edges of the bins are in the unit of the axis. The
    style goes to matplotlib's plot.
    """
    length, scale = scale_for(gas, LENGTH, length_unit), scale_for(gas, powers_of(field), unit)
    title = title_for(gas, time_unit)
    if weight is not None and bins is None:
        raise BadInput("a weight needs bins")
    if centre is not None:
        centre = shaped("centre", centre, (gas.dimensions,)) / length.factor
    elif exact is not None:
        centre = exact.centre()[: gas.dimensions]
    ruler = profiles.ruler_for(gas, against, centre, wrap)
    places, values = profiles.measured(gas, field, ruler)

    def binned(quantity: Floats) -> profiles.Profile:
        edges = profiles.edges_for(length.factor * places, 100 if bins is None else bins, log_bins)
        shares = profiles.shares_of(gas, weight)
        return profiles.binned(length.factor * places, scale.factor * quantity, shares, edges)

    axes = _axes_or_new(axes)
    if bins is None:
        _draw_dots(axes, length.factor * places, scale.factor * values, style)
    else:
        _draw_bins(axes, binned(values), style)
    if exact is not None:
        if not isinstance(field, str):
            raise BadInput("the exact solution needs a field's name, not an array")
        line = profiles.exact_line(gas, field, ruler, exact, log_bins)
        if line is None:
            found = binned(profiles.exact_at_particles(gas, field, ruler, exact))
            axes.plot(found.places, found.mean, "k", linewidth=1, label="exact, binned")
        else:
            label = "no exact solution at this time" if np.isnan(line[1]).all() else "exact"
            axes.plot(length.factor * line[0], scale.factor * line[1], "k", linewidth=1, label=label)
        axes.legend()
    axes.set(xlabel=length.label(against), ylabel=scale.label(_name_of(field)), title=title)
    if log:
        _use_log_scale(axes)
    if log_bins:
        axes.set_xscale("log")
    return axes
