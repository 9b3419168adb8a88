"""Conservative reproducing-kernel SPH for compressible flow, on GPUs and CPUs."""

from ._library import machine, version
from .bodies import Body, Census, Fallback, find_bodies, plot_fallback
from .errors import BadInput, DeviceError, Error, NoDevice, OutOfMemory, RunFailed, Stopped, WriteError
from .findings import Findings, Norms, verify
from .gas import Flow, Gas, PointMasses, Setup, load_snapshot
from .images import Image, interpolate
from .movies import make_movie
from .plotting import plot_profile, plot_slice
from .problem import Plan, Problem, problem_names
from .profiles import Profile, profile
from .simulation import Simulation, Statistics
from .turbulence import Distribution, Spectrum, density_distribution, power_spectrum, to_grid

__version__ = version()

__all__ = [
    "BadInput",
    "Body",
    "Census",
    "DeviceError",
    "Distribution",
    "Error",
    "Fallback",
    "Findings",
    "Flow",
    "Gas",
    "Image",
    "NoDevice",
    "Norms",
    "OutOfMemory",
    "Plan",
    "PointMasses",
    "Problem",
    "Profile",
    "RunFailed",
    "Setup",
    "Simulation",
    "Spectrum",
    "Statistics",
    "Stopped",
    "WriteError",
    "density_distribution",
    "find_bodies",
    "interpolate",
    "load_snapshot",
    "machine",
    "make_movie",
    "plot_fallback",
    "plot_profile",
    "plot_slice",
    "power_spectrum",
    "problem_names",
    "profile",
    "to_grid",
    "verify",
]
