"""The state of the gas, as arrays with a row for each particle."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Floats, PathLike, shaped
from .errors import BadInput

SNAPSHOT_VERSION = 2

# The names that a problem's measures use.
SHORT_NAMES = {
    "rho": "density",
    "P": "pressure",
    "u": "internal_energy",
    "m": "mass",
    "h": "smoothing_length",
    "vx": "velocity_x",
    "vy": "velocity_y",
    "vz": "velocity_z",
}
# In smoothing lengths. The other kernels reach one.
KERNEL_REACH = {"bspline3": 2, "bspline5": 3, "bspline7": 4}


@dataclass(frozen=True)
class Setup:
    """What a figure needs to know of the problem that the gas belongs to."""

    lower: tuple[float, ...]
    upper: tuple[float, ...]
    boundaries: tuple[tuple[str, str], ...]
    """The lower and the upper side of each axis."""
    kernel_reach: float
    """The support radius over the smoothing length."""
    units: tuple[float, ...] | None
    """Those of length, mass and time in cgs, if the problem has any."""


def setup_from(
    setting: Callable[[str], str | None], dimensions: int, units: tuple[float, ...] | None
) -> Setup:
    def first(*keys: str) -> str:
        """A list of one may be written without its brackets, and one word may serve all sides."""
        return next(filter(None, map(setting, keys)), "0")

    def corner(key: str) -> tuple[float, ...]:
        return tuple(float(first(f"{key}.{axis}", key)) for axis in range(dimensions))

    def sides_of(key: str) -> tuple[str, str]:
        return first(f"{key}.0", key, "domain.boundaries"), first(f"{key}.1", key, "domain.boundaries")

    return Setup(
        lower=corner("domain.lower"),
        upper=corner("domain.upper"),
        boundaries=tuple(sides_of(f"domain.boundaries.{letter}") for letter in "xyz"[:dimensions]),
        kernel_reach=KERNEL_REACH.get(first("hydro.kernel"), 1),
        units=units,
    )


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

    def _further_fields(self) -> dict[str, Floats]:
        return {}

    def field(self, name: str) -> Floats:
        """A number for each particle: an attribute, a tracer, speed, velocity_x, rho, vx, x, r and so on."""
        name = SHORT_NAMES.get(name, name)
        scalars = {key: value for key, value in vars(self).items() if np.ndim(value) == 1 and key != "centre"}
        scalars |= self._further_fields()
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
    """The material's `id` if it has one, and else its place in the list."""
    id: NDArray[np.uint64]
    centre: tuple[float, ...] | None = None
    """That of the problem's blast, if it has one, and else the origin."""
    point_masses: PointMasses | None = None
    tracers: Mapping[str, Floats] = dataclasses.field(default_factory=dict)
    setup: Setup | None = None
    potential: Floats | None = None
    """That of self-gravity, for a unit of mass."""
    temperature: Floats | None = None
    """In kelvins. It is NaN for a material that has none, as is the entropy."""
    entropy: Floats | None = None

    def _further_fields(self) -> dict[str, Floats]:
        lengths = {} if self.setup is None else {"smoothing_length": self.support / self.setup.kernel_reach}
        return {**lengths, **self.tracers}


def values_of(gas: Gas, field: str | ArrayLike) -> Floats:
    """A field to draw, by its name or as an array."""
    if gas.mass.size == 0:
        raise BadInput(f"there is no gas left at t = {gas.time:.6g}")
    return gas.field(field) if isinstance(field, str) else shaped("field", field, gas.mass.shape)


def weights_of(gas: Gas, weight: str | ArrayLike) -> Floats:
    """The weight of a unit of volume. So that of `mass` is the density, whatever the particles' masses."""
    if isinstance(weight, str) and weight in ("mass", "m", "volume"):
        weight = 1 if weight == "volume" else "density"
    weights = values_of(gas, weight)
    if not (np.all(np.isfinite(weights) & (weights >= 0)) and weights.any()):
        raise BadInput("the weights must be finite and not negative, and some must be above 0")
    return weights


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


def _setup_in(file: h5py.File, dimensions: int) -> Setup:
    parameters = file["Parameters"].attrs

    def setting(key: str) -> str | None:
        return str(parameters[key].decode()) if key in parameters else None

    names = ("Unit length in cgs (U_L)", "Unit mass in cgs (U_M)", "Unit time in cgs (U_t)")
    units = tuple(float(file["Units"].attrs[name][0]) for name in names)
    return setup_from(setting, dimensions, units if units != (1, 1, 1) or setting("units.length") else None)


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
                setup=_setup_in(file, dimensions),
                potential=gas["Potentials"][:] if "Potentials" in gas else None,
                temperature=gas["Temperatures"][:] if "Temperatures" in gas else None,
                entropy=gas["Entropies"][:] if "Entropies" in gas else None,
            )
    except FileNotFoundError as failure:
        raise BadInput(f"{path}: No such file or directory") from failure
    except (OSError, KeyError) as failure:
        raise BadInput(f"{path} is not a snapshot of crksph: {failure}") from failure
