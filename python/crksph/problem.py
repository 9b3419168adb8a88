"""What to simulate."""

import ctypes
import itertools
import json
import os
import threading
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._library import Floats, Owner, PathLike, address, as_positions, encoded, library, shaped
from .errors import BadInput
from .gas import Flow

Settings = Mapping[str, object]
"""Values under dotted keys, such as {"constants.n": 64, "domain.upper": [1, 2]}."""


@dataclass(frozen=True)
class Plan:
    """The size of a run, and what it runs on."""

    particles: int
    dimensions: int
    start_time: float
    end_time: float
    max_steps: int
    total_mass: float
    mean_density: float
    needed_bytes: int
    backend: str
    hardware: str


def problem_names() -> list[str]:
    """The problems that come with crksph."""
    names = itertools.takewhile(bool, map(library.crksph_problem_name, itertools.count()))
    return [name.decode() for name in names]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise BadInput(f"a setting cannot be a {type(value).__name__}")


class Problem(Owner):
    """The settings of a problem file. They are checked when the problem is used."""

    def __init__(self, source: PathLike, settings: Settings | None = None) -> None:
        """From a file, or by the name of a problem that comes with crksph."""
        self._open(library.crksph_problem_load, source, settings)

    def _open(self, how: Any, source: PathLike, settings: Settings | None) -> "Problem":
        self._handle = ctypes.c_void_p()
        # A simulation lends the problem its listener while it starts.
        self._turn = threading.RLock()
        how(encoded(source), ctypes.byref(self._handle))
        weakref.finalize(self, library.crksph_problem_free, self._handle).atexit = False
        for key, value in (settings or {}).items():
            self[key] = value
        return self

    @classmethod
    def from_text(cls, text: str, settings: Settings | None = None) -> "Problem":
        """From YAML."""
        return cls.__new__(cls)._open(library.crksph_problem_parse, text, settings)

    @classmethod
    def from_run(cls, directory: PathLike, settings: Settings | None = None) -> "Problem":
        """The problem of the run in an output directory."""
        return cls.__new__(cls)._open(library.crksph_problem_reopen, directory, settings)

    @classmethod
    def from_arrays(
        cls,
        settings: Settings,
        *,
        position: ArrayLike,
        mass: ArrayLike,
        internal_energy: ArrayLike | None = None,
        velocity: ArrayLike = 0,
        smoothing_length: ArrayLike | None = None,
        density: ArrayLike | None = None,
        material: ArrayLike | None = None,
        id: ArrayLike | None = None,
        tracers: Mapping[str, ArrayLike] | None = None,
    ) -> "Problem":
        """The settings need `domain.upper` and `time.end`. The arrays are copied."""
        positions = as_positions(position)
        each = positions.shape[:1]
        arrays = [
            positions,
            shaped("velocity", velocity, positions.shape),
            shaped("mass", mass, each),
            None if internal_energy is None else shaped("internal_energy", internal_energy, each),
            None if smoothing_length is None else shaped("smoothing_length", smoothing_length, each),
            None if material is None else shaped("material", material, each, np.int32),
            None if id is None else shaped("id", id, each, np.uint64),
        ]
        problem = cls.from_text("{}", settings)
        particles = _structs.Particles(*positions.shape, *map(address, arrays))
        library.crksph_problem_set_particles(problem._handle, particles)
        if density is not None:
            densities = shaped("density", density, each)
            library.crksph_problem_set_densities(problem._handle, address(densities), densities.size)
        for name, given in (tracers or {}).items():
            values = shaped(name, given, each)
            library.crksph_problem_set_tracer(problem._handle, encoded(name), address(values), values.size)
        return problem

    def __setitem__(self, key: str, value: object) -> None:
        """Text is a word, a formula or a path, and is never read as YAML; give a list or a dict for that."""
        if isinstance(value, str | os.PathLike):
            library.crksph_problem_set_text(self._handle, encoded(key), encoded(value))
        else:
            text = json.dumps(value, default=_plain, ensure_ascii=False)
            library.crksph_problem_set(self._handle, encoded(key), encoded(text))

    def plan(self) -> Plan:
        """Checks the problem and sizes its run, without starting it."""
        plan = _structs.Plan()
        with self._turn:
            library.crksph_problem_plan(self._handle, plan)
        return Plan(**_structs.as_dict(plan))

    def centre(self) -> Floats:
        """Three coordinates: those of the solution's blast, or else of the only spike, or else the origin."""
        centre = np.zeros(3)
        library.crksph_problem_centre(self._handle, address(centre))
        return centre

    def solution(self, position: ArrayLike, time: float, material: ArrayLike = 0) -> Flow:
        """The exact solution at these places. It is NaN outside the solution's `where`."""
        positions = as_positions(position).copy()
        count, dimensions = positions.shape
        flow = Flow(
            time, positions, np.empty_like(positions), np.empty(count), np.empty(count), np.empty(count)
        )
        materials = shaped("material", material, (count,), np.int32)
        arrays = (positions, materials, flow.density, flow.velocity, flow.pressure, flow.internal_energy)
        library.crksph_problem_solution(
            self._handle, time, _structs.Probes(count, dimensions, *map(address, arrays))
        )
        return flow
