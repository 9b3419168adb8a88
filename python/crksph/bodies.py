"""The bound bodies in a snapshot, their discs, and the fallback of debris onto a point mass."""

import ctypes
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _structs
from ._library import Floats, PathLike, encoded, library
from .errors import BadInput

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In cgs.
SUN, YEAR, DAY = 1.98841e33, 31557600, 86400


@dataclass(frozen=True, eq=False)
class Body:
    """All but the last three leave its disc out. Angular momenta are about its centre."""

    point_mass: int | None
    """The ID of the point mass that it is, or None for a body of gas."""
    host: int | None
    """The number of the heavier body to which it is bound."""
    particles: int
    mass: float
    radius: float
    position: Floats
    velocity: Floats
    spin: Floats
    materials: dict[str, float]
    """The mass of each."""
    disc_mass: float
    disc_angular_momentum: Floats
    disc_materials: dict[str, float]


@dataclass(frozen=True, eq=False)
class Fallback:
    """Debris in bins of its specific orbital energy. Unbound bins have an infinite time, and a rate of 0."""

    energy: Floats
    mass_per_energy: Floats
    time: Floats
    """When it returns, after its first pericentre."""
    rate: Floats


@dataclass(frozen=True, eq=False)
class Census:
    time: float
    units: tuple[float, ...] | None
    """Those of length, mass and time in cgs, if the problem has any."""
    bodies: list[Body]
    """The heaviest comes first."""
    unbound_mass: float
    unbound_materials: dict[str, float]
    body_of: NDArray[np.int32]
    """For each particle of the snapshot, the number of its body, or -1."""
    in_disc: NDArray[np.bool_]
    fallback: Fallback | None


def _census_of(found: Any) -> Census:
    names = [name.decode() for name in found.material_names[: found.materials]]

    def by_name(masses: Any) -> dict[str, float]:
        return dict(zip(names, masses[: len(names)], strict=True))

    bodies = [
        Body(
            body.point_mass or None,
            body.host if body.host >= 0 else None,
            body.particles,
            body.mass,
            body.radius,
            np.array(body.position),
            np.array(body.velocity),
            np.array(body.spin),
            by_name(body.material_masses),
            body.disc_mass,
            np.array(body.disc_angular_momentum),
            by_name(body.disc_material_masses),
        )
        for body in found.bodies[: found.body_count]
    ]
    return Census(
        found.time,
        tuple(found.units) if found.units[0] > 0 else None,
        bodies,
        found.unbound_mass,
        by_name(found.unbound_material_masses),
        np.ctypeslib.as_array(found.body_of, (found.particles + 1,))[:-1].copy(),
        np.ctypeslib.as_array(found.in_disc, (found.particles + 1,))[:-1].astype(bool),
        Fallback(*np.array(found.debris).T) if found.debris_bins > 0 else None,
    )


def find_bodies(source: PathLike) -> Census:
    """In a snapshot of a 3D run with self-gravity or point masses, or in a run's last one."""
    found = ctypes.POINTER(_structs.Census)()
    try:
        library.crksph_find_bodies(encoded(source), ctypes.byref(found))
        return _census_of(found.contents)
    finally:
        library.crksph_census_free(found)


def plot_fallback(
    census: Census, axes: "tuple[Axes, Axes] | None" = None, **style: Any
) -> "tuple[Axes, Axes]":
    """Draws dM/dE, and the fallback rate beside the law t^(-5/3). With units, it is in suns a year."""
    fallback = census.fallback
    if fallback is None or not fallback.rate.any():
        raise BadInput(f"at t = {census.time:.6g}, no debris is bound to a point mass")
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")[1]
    left, right = axes
    left.semilogy(
        fallback.energy, np.where(fallback.mass_per_energy > 0, fallback.mass_per_energy, np.nan), **style
    )
    left.set(xlabel="specific orbital energy", ylabel="dM/dE")
    returns = fallback.rate > 0
    time, rate = fallback.time[returns], fallback.rate[returns]
    right.set(xlabel="time after the pericentre", ylabel="fallback rate")
    if census.units is not None:
        _, mass, second = census.units
        time, rate = time * second / DAY, rate * mass / SUN * YEAR / second
        right.set(xlabel="days after the pericentre", ylabel="fallback rate, in suns a year")
    right.loglog(time, rate, **style)
    late = time[rate.argmax() :]
    right.loglog(late, 2 * rate[-1] * (late / late[-1]) ** (-5 / 3), ":", color="grey", label="$t^{-5/3}$")
    right.legend()
    return left, right
