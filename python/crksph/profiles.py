"""A field against a coordinate or a radius: its means in bins, and the exact solution beside them."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Floats, shaped
from .errors import BadInput
from .gas import Flow, Gas, values_of, weights_of
from .problem import Problem

Coordinate = Literal["x", "y", "z", "r", "R"]
"""r is the distance from the centre, and R that from the line along z through it."""

LINE_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Profile:
    """An empty bin has NaN for its place, mean and deviation."""

    edges: Floats
    places: Floats
    """The mean coordinate of each bin's particles."""
    mean: Floats
    deviation: Floats
    """The standard deviation within each bin."""
    count: NDArray[np.intp]


@dataclass(frozen=True)
class Ruler:
    """Where a profile is measured from, and along what."""

    against: Coordinate
    centre: Floats
    periods: Floats
    """0 along the axes that do not wrap."""

    @property
    def is_radial(self) -> bool:
        return self.against in ("r", "R")

    def offsets(self, flow: Flow) -> Floats:
        offsets, wraps = flow.position - self.centre, self.periods > 0
        offsets[:, wraps] -= self.periods[wraps] * np.round(offsets[:, wraps] / self.periods[wraps])
        return offsets

    def places(self, flow: Flow) -> Floats:
        if not self.is_radial:
            return flow.field(self.against)
        return np.asarray(np.linalg.norm(self.offsets(flow)[:, : 2 if self.against == "R" else 3], axis=1))

    def values(self, flow: Flow, field: str) -> Floats:
        """Any field, or one of the two velocities that depend on the centre."""
        if field not in ("radial_velocity", "azimuthal_velocity"):
            return flow.field(field)
        is_planar = self.against == "R" or field == "azimuthal_velocity"
        directions = self.offsets(flow)[:, : 2 if is_planar else 3]
        if field == "azimuthal_velocity":
            if flow.dimensions == 1:
                raise BadInput("gas in 1D has no azimuthal_velocity")
            directions = np.column_stack([-directions[:, 1], directions[:, 0]])
        lengths = np.linalg.norm(directions, axis=1)
        along = np.sum(directions * flow.velocity[:, : directions.shape[1]], axis=1)
        return np.asarray(along / np.where(lengths > 0, lengths, 1))

    def line(self, gas: Gas, places: Floats) -> Floats:
        """From the centre along x for a radius, and else through the middle of the gas."""
        start = self.centre if self.is_radial else np.median(gas.position, axis=0)
        line = np.tile(start, (len(places), 1))
        if self.is_radial:
            line[:, 0] += places
        else:
            line[:, "xyz".index(self.against)] = places
        return line


def ruler_for(gas: Gas, against: Coordinate, centre: ArrayLike | None, wrap: bool) -> Ruler:
    if against not in get_args(Coordinate):
        raise BadInput(f"a profile is against one of {', '.join(get_args(Coordinate))}, not '{against}'")
    centre = gas.centre if centre is None else centre
    periods = np.zeros(gas.dimensions)
    if wrap:
        if gas.setup is not None:
            wraps = [lower == "periodic" for lower, _ in gas.setup.boundaries]
            periods = np.subtract(gas.setup.upper, gas.setup.lower) * wraps
        if not periods.any():
            raise BadInput("only a periodic domain can be wrapped")
    centre = shaped("centre", 0 if centre is None else centre, (gas.dimensions,))
    if not np.isfinite(centre).all():
        raise BadInput("the centre must be finite")
    return Ruler(against, centre, periods)


def measured(gas: Gas, field: str | ArrayLike, ruler: Ruler) -> tuple[Floats, Floats]:
    """Each particle's place and value."""
    values = values_of(gas, ruler.values(gas, field) if isinstance(field, str) else field)
    return ruler.places(gas), values


def edges_for(places: Floats, bins: int | ArrayLike, log_bins: bool) -> Floats:
    edges = np.asarray(bins, dtype=np.float64)
    if edges.ndim == 0 and edges >= 1:
        spanned = places[places > 0] if log_bins else places
        if spanned.size == 0 or spanned.min() == spanned.max():
            raise BadInput("the particles span no range to put bins in; give the edges of the bins")
        edges = (np.geomspace if log_bins else np.linspace)(spanned.min(), spanned.max(), int(edges) + 1)
    if edges.ndim != 1 or edges.size < 2 or not np.all(np.diff(edges) > 0):
        raise BadInput("the bins must be a count above 0, or rising edges")
    return edges


def shares_of(gas: Gas, weight: str | ArrayLike | None) -> Floats:
    return np.ones(gas.mass.shape) if weight is None else weights_of(gas, weight) * gas.mass / gas.density


def binned(places: Floats, values: Floats, shares: Floats, edges: Floats) -> Profile:
    inside = (places >= edges[0]) & (places <= edges[-1]) & ~np.isnan(values)
    places, values, shares = places[inside], values[inside], shares[inside]
    size = len(edges) - 1
    numbers = np.minimum(np.searchsorted(edges, places, side="right") - 1, size - 1)
    totals = np.bincount(numbers, shares, size)

    def means_of(quantity: Floats) -> Floats:
        return np.asarray(
            np.bincount(numbers, shares * quantity, size) / np.where(totals > 0, totals, np.nan)
        )

    mean = means_of(values)
    deviation = np.sqrt(means_of((values - mean[numbers]) ** 2))
    return Profile(edges, means_of(places), mean, deviation, np.bincount(numbers, minlength=size))


def profile(
    gas: Gas,
    field: str | ArrayLike = "density",
    *,
    against: Coordinate = "r",
    centre: ArrayLike | None = None,
    wrap: bool = False,
    bins: int | ArrayLike = 50,
    log_bins: bool = False,
    weight: str | ArrayLike | None = None,
) -> Profile:
    """The mean of a field in bins, given as a count or as edges. Without a weight, all particles count alike.

    A radius is taken from `centre`, which by default is that of the problem's blast, or else the origin. With
    `wrap`, it goes the short way round a periodic domain.
    """
    places, values = measured(gas, field, ruler_for(gas, against, centre, wrap))
    return binned(places, values, shares_of(gas, weight), edges_for(places, bins, log_bins))


def exact_at_particles(gas: Gas, field: str, ruler: Ruler, problem: Problem) -> Floats:
    position = ruler.centre + ruler.offsets(gas) if ruler.periods.any() else gas.position
    flow = problem.solution(position, gas.time, gas.material)
    try:
        return ruler.values(flow, field)
    except BadInput as failure:
        raise BadInput(f"in the exact solution, {failure}") from failure


def exact_line(
    gas: Gas, field: str, ruler: Ruler, problem: Problem, log_places: bool
) -> tuple[Floats, Floats] | None:
    """None if the solution is not a function of the coordinate alone, as about a point beside the blast."""
    places = ruler.places(gas)
    order = np.argsort(places)

    def along_line(wanted: Floats) -> Floats:
        nearest = order[np.minimum(np.searchsorted(places[order], wanted), len(order) - 1)]
        flow = problem.solution(ruler.line(gas, wanted), gas.time, gas.material[nearest])
        return replace(ruler, periods=0 * ruler.periods).values(flow, field)

    values = exact_at_particles(gas, field, ruler, problem)
    differences = np.abs(along_line(places) - values)
    known = ~np.isnan(differences)
    # Rounding may put a few particles on the other side of a jump.
    if known.any() and np.mean(differences[known] > 1e-6 * np.abs(values[known]).max() + 1e-300) > 0.002:
        return None
    line = edges_for(places, LINE_POINTS - 1, log_places)
    return line, along_line(line)
