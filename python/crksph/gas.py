"""The state of the gas, as arrays with a row for each particle."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import h5py
import numpy as np
from numpy.typing import NDArray

from ._library import Floats, PathLike
from .errors import BadInput

SNAPSHOT_VERSION = 2


@dataclass(frozen=True, eq=False)
class Flow:
    """Vectors have a column for each dimension, in 1D too."""

    time: float
    position: Floats
    velocity: Floats
    density: Floats
    pressure: Floats
    internal_energy: Floats

    @property
    def dimensions(self) -> int:
        return int(self.position.shape[1])

    def field(self, name: str) -> Floats:
        """A number for each particle: any such attribute, a tracer, speed, velocity_x, x, r and so on."""
        scalars = {key: value for key, value in vars(self).items() if np.ndim(value) == 1 and key != "centre"}
        scalars |= getattr(self, "tracers", {})
        for axis, letter in enumerate("xyz"[: self.dimensions]):
            scalars |= {letter: self.position[:, axis], f"velocity_{letter}": self.velocity[:, axis]}
        lengths = {"r": self.position, "speed": self.velocity}
        if name in lengths:
            return np.asarray(np.linalg.norm(lengths[name], axis=1))
        if name not in scalars:
            raise BadInput(f"there is no field '{name}'; choose from {', '.join([*scalars, *lengths])}")
        return np.asarray(scalars[name], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class PointMasses:
    """Arrays with a row for each. A spin has three components in 2D too."""

    id: NDArray[np.uint64]
    mass: Floats
    position: Floats
    velocity: Floats
    spin: Floats


@dataclass(frozen=True, eq=False)
class Gas(Flow):
    """Particles, in the order in which they were first given."""

    mass: Floats
    support: Floats
    """The radius of each one's kernel."""
    material: NDArray[np.int32]
    id: NDArray[np.uint64]
    centre: tuple[float, ...] | None = None
    """That of the problem's blast, if it has one, and else the origin."""
    point_masses: PointMasses | None = None
    tracers: Mapping[str, Floats] = dataclasses.field(default_factory=dict)


def _opened(path: PathLike) -> h5py.File:
    """Without locks, which many network file systems refuse."""
    try:
        return h5py.File(path, "r", locking=False)
    except (OSError, ValueError) as error:
        # An old HDF5 has no such choice, and a file that is open already must be opened in the same way.
        if "locking" not in str(error).lower():
            raise
        return h5py.File(path, "r")


def _point_masses_in(group: h5py.Group, dimensions: int) -> PointMasses:
    return PointMasses(
        id=group["ParticleIDs"][:],
        mass=group["Masses"][:],
        position=group["Positions"][:, :dimensions],
        velocity=group["Velocities"][:, :dimensions],
        spin=group["Spins"][:],
    )


def load_snapshot(path: PathLike) -> Gas:
    """Positions are in the problem's own frame."""
    try:
        with _opened(path) as file:
            header, gas = file["Header"].attrs, file["PartType0"]
            if header["FormatVersion"][0] > SNAPSHOT_VERSION:
                raise BadInput(f"{path}: a newer crksph wrote this snapshot; upgrade to read it")
            dimensions = file["HydroScheme"].attrs["Dimension"][0]
            return Gas(
                time=float(header["Time"][0]),
                position=gas["Positions"][:, :dimensions],
                velocity=gas["Velocities"][:, :dimensions],
                density=gas["Densities"][:],
                pressure=gas["Pressures"][:],
                internal_energy=gas["InternalEnergies"][:],
                mass=gas["Masses"][:],
                support=gas["SmoothingLength"][:],
                material=gas["MaterialIDs"][:],
                id=gas["ParticleIDs"][:],
                centre=tuple(file["RuntimePars"].attrs.get("Centre", np.zeros(3))[:dimensions].tolist()),
                point_masses=_point_masses_in(file["PartType5"], dimensions) if "PartType5" in file else None,
                tracers={name: values[:] for name, values in gas.get("Tracers", {}).items()},
            )
    except FileNotFoundError as failure:
        raise BadInput(f"{path}: No such file or directory") from failure
    except (OSError, KeyError) as failure:
        raise BadInput(f"{path} is not a snapshot of crksph: {failure}") from failure
