"""A field on a grid of pixels: slices and projections."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._library import Floats, address, as_positions, library, shaped
from .errors import BadInput
from .gas import Gas, values_of, weights_of

Axis = Literal["x", "y", "z"]
Box = tuple[float, float, float, float]


class Image(NamedTuple):
    pixels: Floats
    """The first row is the lowest. NaN where there is no gas."""
    box: Box
    """Left, right, bottom and top."""


def _grid_for(
    gas: Gas, sight: int, at: float | None, project: bool, box: Sequence[float] | str | None, size: int
) -> _structs.Grid:
    half_spacing = (gas.mass / gas.density)[:, np.newaxis] ** (1 / gas.dimensions) / 2
    lower, upper = np.zeros(3), np.zeros(3)
    lower[: gas.dimensions] = (gas.position - half_spacing).min(axis=0)
    upper[: gas.dimensions] = (gas.position + half_spacing).max(axis=0)
    seen = [other for other in range(3) if other != sight]
    if isinstance(box, str):
        if box != "domain" or gas.setup is None:
            raise BadInput("the box must be four numbers, or 'domain' for the gas of a run")
        for axis in seen if project else range(gas.dimensions):
            lower[axis], upper[axis] = gas.setup.lower[axis], gas.setup.upper[axis]
    elif box is not None:
        lower[seen], upper[seen] = shaped("box", box, (4,)).reshape(2, 2).T
    if project and gas.setup is not None:
        # A column ends at a wall or a periodic side, wherever the last particle lies.
        near, far = gas.setup.boundaries[sight]
        lower[sight] = lower[sight] if near == "open" else gas.setup.lower[sight]
        upper[sight] = upper[sight] if far == "open" else gas.setup.upper[sight]
    if not project:
        lower[sight] = upper[sight] = (lower[sight] + upper[sight]) / 2 if at is None else at
    widths = (upper - lower)[seen]
    if not (np.all(np.isfinite(widths) & (widths > 0)) and size > 0):
        raise BadInput("the box must be left, right, bottom and top, each pair rising, and the size above 0")
    columns, rows = (max(1, round(size * width / widths.max())) for width in widths)
    return _structs.Grid(sight, tuple(lower), tuple(upper), columns, rows)


def _pixels_of(gas: Gas, values: Floats, grid: _structs.Grid) -> Floats:
    positions, each = as_positions(gas.position), gas.mass.shape
    arrays = (
        positions,
        shaped("support", gas.support, each),
        shaped("mass", gas.mass / gas.density, each),
        np.ascontiguousarray(values),
    )
    pixels = np.empty((grid.rows, grid.columns))
    library.crksph_interpolate(
        _structs.Samples(*positions.shape, *map(address, arrays)), grid, address(pixels)
    )
    return pixels


def pixels_between(
    gas: Gas, values: Floats, lower: Sequence[float], upper: Sequence[float], shape: ArrayLike
) -> Floats:
    """A slice across z, with so many pixels along x and y."""
    columns, rows = np.asarray(shape)[:2].tolist()
    return _pixels_of(gas, values, _structs.Grid(2, tuple(lower), tuple(upper), columns, rows))


def interpolate(
    gas: Gas,
    field: str | ArrayLike = "density",
    *,
    axis: Axis = "z",
    at: float | None = None,
    project: bool = False,
    weight: str | ArrayLike | None = None,
    box: Sequence[float] | Literal["domain"] | None = None,
    size: int = 400,
) -> Image:
    """A slice across `axis`, through the middle unless `at` says where; or the integral along it.

    With a `weight`, a projection gives the weighted mean along the line of sight instead. The box is that of
    the particles unless given, and `size` counts the pixels along its longer side.
    """
    if (
        axis not in ("x", "y", "z")
        or gas.dimensions == 1
        or (gas.dimensions == 2 and (axis != "z" or project))
    ):
        raise BadInput(
            f"gas in {gas.dimensions}D cannot be {'projected' if project else 'sliced'} along {axis}"
        )
    if weight is not None and not project:
        raise BadInput("a slice has no weight; ask for a projection")
    values = values_of(gas, field)
    grid = _grid_for(gas, "xyz".index(axis), at, project, box, size)
    if weight is None:
        pixels = _pixels_of(gas, values, grid)
    else:
        weights = weights_of(gas, weight)
        totals = _pixels_of(gas, weights, grid)
        means = _pixels_of(gas, weights * values, grid) / np.where(totals > 0, totals, np.nan)
        # Rounding could put a mean just outside the values.
        pixels = np.clip(means, values.min(), values.max())
    across, upward = (other for other in range(3) if other != grid.axis)
    return Image(pixels, (grid.lower[across], grid.upper[across], grid.lower[upward], grid.upper[upward]))
