"""Conservative reproducing-kernel SPH for compressible flow, on GPUs and CPUs."""

from ._library import machine, version
from .errors import BadInput, DeviceError, Error, NoDevice, OutOfMemory, RunFailed, Stopped, WriteError
from .findings import Findings, Norms, verify
from .gas import Flow, Gas, PointMasses, Setup, load_snapshot
from .images import Image, interpolate
from .movies import make_movie
from .plotting import plot_profile, plot_slice
from .problem import Plan, Problem, problem_names
from .profiles import Profile, profile
from .simulation import Simulation, Statistics

__version__ = version()

__all__ = [
    "BadInput",
    "DeviceError",
    "Error",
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
    "Statistics",
    "Stopped",
    "WriteError",
    "interpolate",
    "load_snapshot",
    "machine",
    "make_movie",
    "plot_profile",
    "plot_slice",
    "problem_names",
    "profile",
    "verify",
]
