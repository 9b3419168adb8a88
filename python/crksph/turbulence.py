"""The statistics of turbulence: a field on a grid, its power spectrum, and the density's distribution."""

import dataclasses
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Floats
from .errors import BadInput
from .gas import Gas, Setup, values_of, weights_of
from .images import pixels_between


class Spectrum(NamedTuple):
    wavenumber: Floats
    """In waves across the box's longest side, from 1 up."""
    power: Floats
    """The variance in each shell of wavenumbers. For the velocity, that is twice the specific energy."""


class Distribution(NamedTuple):
    log_density: Floats
    """The middles of the bins, in s = ln(rho / mean). The mean is that of a closed box, or of the gas."""
    probability: Floats
    """For a unit of s."""
    mean: float
    variance: float


def _setup_of(gas: Gas) -> Setup:
    if gas.setup is None or gas.dimensions == 1:
        raise BadInput("a grid needs the gas of a run in two or three dimensions")
    return gas.setup


def _with_images(gas: Gas, setup: Setup) -> tuple[NDArray[np.intp], Floats]:
    """The particles, and then their periodic images whose supports reach the box."""
    sources, positions = np.arange(len(gas.mass)), gas.position.copy()
    for axis, (lower, upper) in enumerate(zip(setup.lower, setup.upper, strict=True)):
        if setup.boundaries[axis][0] == "periodic":
            positions[:, axis] = lower + (positions[:, axis] - lower) % (upper - lower)
            step = np.eye(gas.dimensions)[axis] * (upper - lower)
            low = positions[:, axis] - gas.support[sources] < lower
            high = positions[:, axis] + gas.support[sources] > upper
            sources = np.concatenate([sources, sources[low], sources[high]])
            positions = np.concatenate([positions, positions[low] + step, positions[high] - step])
    return sources, positions


def to_grid(gas: Gas, field: str | ArrayLike = "density", size: int | None = None) -> Floats:
    """The field at the middles of cells that fill the domain, indexed [x, y, z]. It is NaN in a vacuum.

    `size` counts the cells along the longest side; by default there are about as many cells as particles.
    """
    setup, values = _setup_of(gas), values_of(gas, field)
    widths = np.subtract(setup.upper, setup.lower)
    cell = (widths.prod() / len(values)) ** (1 / gas.dimensions)
    if size is not None and size < 1:
        raise BadInput("the size must be above 0")
    shape = np.maximum(1, np.rint(widths / (cell if size is None else widths.max() / size))).astype(int)
    sources, positions = _with_images(gas, setup)
    support = gas.support[sources]

    def slice_at(height: float) -> Floats:
        near = np.abs(positions[:, 2] - height) < support if gas.dimensions == 3 else support > 0
        if not near.any():
            return np.full(shape[:2], np.nan)
        chosen = sources[near]
        part = dataclasses.replace(
            gas,
            position=positions[near],
            support=support[near],
            mass=gas.mass[chosen],
            density=gas.density[chosen],
        )
        return pixels_between(
            part, values[chosen], (*setup.lower[:2], height), (*setup.upper[:2], height), shape
        ).T

    if gas.dimensions == 2:
        return slice_at(0)
    heights = setup.lower[2] + widths[2] * (np.arange(shape[2]) + 0.5) / shape[2]
    return np.stack([slice_at(height) for height in heights], axis=2)


def _filled(grid: Floats) -> Floats:
    """Supersonic gas leaves voids, whose cells take the mean of their neighbours, from the edges inward."""
    while np.isnan(grid).any():
        around = np.array([np.roll(grid, step, axis) for axis in range(grid.ndim) for step in (-1, 1)])
        with np.errstate(invalid="ignore"):
            grid = np.where(
                np.isnan(grid), np.nansum(around, axis=0) / np.sum(~np.isnan(around), axis=0), grid
            )
    return grid


def power_spectrum(gas: Gas, field: str | ArrayLike = "velocity", size: int | None = None) -> Spectrum:
    """Of the velocity, or of any field, in a periodic box. Waves under about six spacings are smoothed."""
    setup = _setup_of(gas)
    if any(sides[0] != "periodic" for sides in setup.boundaries):
        raise BadInput("a power spectrum needs a box that is periodic along every axis")
    is_velocity = isinstance(field, str) and field == "velocity"
    grids = [to_grid(gas, part, size) for part in (list(gas.velocity.T) if is_velocity else [field])]
    if np.isnan(grids).mean() > 0.25:
        raise BadInput("the gas leaves holes in over a quarter of the box, where the field has no value")
    grids = [_filled(grid) for grid in grids]
    widths, shape = np.subtract(setup.upper, setup.lower), grids[0].shape
    waves = [
        np.fft.fftfreq(cells, width / cells / widths.max())
        for cells, width in zip(shape, widths, strict=True)
    ]
    shells = np.rint(np.linalg.norm(np.meshgrid(*waves, indexing="ij"), axis=0)).astype(int)
    power = np.sum([np.abs(np.fft.fftn(grid, norm="forward")) ** 2 for grid in grids], axis=0)
    last = max(shape) // 2
    sums = np.bincount(shells.ravel(), power.ravel(), last + 1).astype(np.float64)
    return Spectrum(np.arange(1.0, last + 1), sums[1 : last + 1])


def density_distribution(gas: Gas, bins: int = 50, weight: str | ArrayLike = "volume") -> Distribution:
    """The share of the volume, or of the mass, at each density. It comes from the particles, with no grid."""
    volumes = gas.mass / values_of(gas, "density")
    weights = weights_of(gas, weight) * volumes
    filled, setup = volumes.sum(), gas.setup
    if setup is not None and all(
        side in ("periodic", "reflecting") for sides in setup.boundaries for side in sides
    ):
        filled = np.prod(np.subtract(setup.upper, setup.lower))
    logs = np.log(gas.density * filled / gas.mass.sum())
    probability, edges = np.histogram(logs, bins, weights=weights, density=True)
    mean = float(np.average(logs, weights=weights))
    variance = float(np.average((logs - mean) ** 2, weights=weights))
    return Distribution((edges[1:] + edges[:-1]) / 2, probability, mean, variance)
