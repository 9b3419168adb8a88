"""A problem under way."""

import ctypes
import itertools
import math
import os
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs
from ._arrays import DeviceArray, address_in_place, is_on_device
from ._library import Floats, Owner, PathLike, address, encoded, library, shaped
from ._signals import held_interrupt
from .errors import BadInput, Error
from .findings import Findings, collect
from .gas import Gas, PointMasses, Setup, setup_from
from .problem import Plan, Problem, Settings

# In the order of crksph_field.
Field = Literal[
    "position",
    "velocity",
    "acceleration",
    "mass",
    "internal_energy",
    "smoothing_length",
    "density",
    "pressure",
    "material",
    "potential",
    "temperature",
    "entropy",
]
FIELDS: tuple[str, ...] = get_args(Field)
VECTORS = FIELDS[:3]
REQUEST_STOP = 2

Array = TypeVar("Array", bound=Floats | DeviceArray)


@dataclass(frozen=True)
class Statistics:
    step: int
    time: float
    dt: float
    mass: float
    kinetic_energy: float
    thermal_energy: float
    potential_energy: float
    total_energy: float
    momentum: tuple[float, float, float]
    angular_momentum: tuple[float, float, float]
    energy_drift: float
    mean_neighbours: float
    zeroth_order_particles: int
    step_seconds: float
    peak_bytes: int
    guarded_particles: int
    external_work: float = 0
    energy_error: float = 0
    negative_thermal_energy: float = 0
    active_particles: int = 0
    particle_updates: int = 0
    radiated_energy: float = 0
    accreted_mass: float = 0
    accreted_energy: float = 0
    particles: int = 0
    written_mass: float = 0
    written_energy: float = 0
    inflow_mass: float = 0
    inflow_energy: float = 0
    outflow_mass: float = 0
    outflow_energy: float = 0


class Simulation(Owner):
    """Its memory goes back when it is closed or collected. Threads that share one take turns."""

    def __init__(self, problem: Problem | PathLike, listener: Callable[[str], object] | None = None) -> None:
        """Places the particles, and evaluates their forces.

        `listener`, such as `print`, gets a line on each of the problem's `bodies`, and more while they relax.
        """
        problem = problem if isinstance(problem, Problem) else Problem(problem)
        failures: list[BaseException] = []
        interrupts: list[bool] = []

        def listen(line: bytes, _: Any) -> bool:
            try:
                if listener is not None:
                    listener(line.decode())
            except BaseException as failure:
                failures.append(failure)
            return bool(failures or interrupts)

        def create(handle: Any, result: Any) -> None:
            callback = _structs.Listener(listen)
            with problem._turn, held_interrupt(lambda: interrupts.append(True)):
                library.crksph_problem_set_listener(handle, callback, None)
                try:
                    library.crksph_create(handle, result)
                finally:
                    library.crksph_problem_set_listener(handle, _structs.Listener(), None)
                    if failures:
                        raise failures[0]

        self._start(create, problem)

    @classmethod
    def resume(cls, directory: PathLike, settings: Settings | None = None) -> "Simulation":
        """From the newest checkpoint of a run."""
        return cls.__new__(cls)._start(library.crksph_resume, Problem.from_run(directory, settings))

    def _start(self, how: Any, problem: Problem) -> "Simulation":
        self._handle = ctypes.c_void_p()
        self._turn = threading.RLock()
        self._running = False
        self._warned = 0
        # Set first, since Ctrl-C may come just as the call returns.
        self._free = weakref.finalize(self, library.crksph_free, self._handle)
        # A daemon thread may still be stepping then.
        self._free.atexit = False
        how(problem._handle, ctypes.byref(self._handle))
        self._plan = Plan(**_structs.as_dict(library.crksph_plan_of(self._handle).contents))
        names = (library.crksph_tracer_name(self._handle, number) for number in itertools.count())
        self._tracers = tuple(name.decode() for name in itertools.takewhile(bool, names))
        for note in os.fsdecode(library.crksph_notes(self._handle)).splitlines():
            warnings.warn(note, stacklevel=3)
        return self

    @contextmanager
    def _held(self, changes: bool = False) -> Iterator[ctypes.c_void_p]:
        with self._turn:
            if not self._free.alive:
                raise Error("the simulation is closed")
            if changes and self._running:
                raise Error(
                    "the simulation is running; its progress function may only read and write its fields"
                )
            yield self._handle

    def close(self) -> None:
        if self._free.alive:
            with self._held(changes=True):
                self._free()

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def plan(self) -> Plan:
        """Its count of particles is the present one."""
        with self._turn:
            if self._free.alive:
                self._plan = replace(
                    self._plan, particles=library.crksph_plan_of(self._handle).contents.particles
                )
            return self._plan

    @property
    def point_masses(self) -> PointMasses | None:
        """A copy, or None if the run has none."""
        with self._held() as handle:
            found = (library.crksph_point_mass_of(handle, number) for number in itertools.count())
            rows = [_structs.as_dict(pointer.contents) for pointer in itertools.takewhile(bool, found)]
        if not rows:
            return None
        return PointMasses(
            id=np.array([row["id"] for row in rows], dtype=np.uint64),
            mass=np.array([row["mass"] for row in rows]),
            position=np.array([row["position"][: self._plan.dimensions] for row in rows]),
            velocity=np.array([row["velocity"][: self._plan.dimensions] for row in rows]),
            spin=np.array([row["spin"] for row in rows]),
        )

    @property
    def tracers(self) -> tuple[str, ...]:
        """Their names, which `read` and `write` take as they do a field's."""
        return self._tracers

    @property
    def statistics(self) -> Statistics:
        with self._held() as handle:
            return Statistics(**_structs.as_dict(library.crksph_statistics_of(handle).contents))

    @property
    def time(self) -> float:
        with self._held() as handle:
            return float(library.crksph_statistics_of(handle).contents.time)

    @property
    def warnings(self) -> list[str]:
        """The signs so far that the answer may be wrong. Each also comes once as a RuntimeWarning."""
        with self._held() as handle:
            return os.fsdecode(library.crksph_warnings(handle)).splitlines()

    def _pass_on_warnings(self) -> None:
        for text in self.warnings[self._warned :]:
            self._warned += 1
            warnings.warn(text, RuntimeWarning, stacklevel=3)

    def step(self, until: float | None = None) -> None:
        """One step toward that time, or toward the problem's end."""
        with self._held(changes=True) as handle:
            library.crksph_step(handle, self.plan.end_time if until is None else until)
            self._pass_on_warnings()

    def advance(self, until: float | None = None) -> None:
        """To that time, or to the problem's end. It writes nothing. Ctrl-C stops it between two steps."""
        until = self.plan.end_time if until is None else until
        while self.time != until:
            self.step(until)

    def run(self, progress: Callable[["Simulation", Path | None], object] | None = None) -> None:
        """To the end, writing the output directory. Ctrl-C leaves a checkpoint, and another call goes on.

        `progress` is called after every step, with the path of any snapshot just written. It may `write`.
        """
        failures: list[BaseException] = []

        def stop() -> None:
            library.crksph_ask(self._handle, REQUEST_STOP)

        def report(_: Any, snapshot: bytes | None, __: Any) -> None:
            try:
                self._pass_on_warnings()
                if progress is not None and not failures:
                    progress(self, Path(os.fsdecode(snapshot)) if snapshot else None)
            except BaseException as failure:
                failures.append(failure)
                stop()

        with self._held(changes=True) as handle, held_interrupt(stop):
            self._running = True
            try:
                library.crksph_run(handle, _structs.Progress(report), None)
            finally:
                self._running = False
                if failures:
                    raise failures[0]

    def _shape_of(self, field: str) -> tuple[int, ...]:
        if field not in FIELDS + self.tracers:
            raise BadInput(f"there is no field '{field}'; choose from {', '.join(FIELDS + self.tracers)}")
        plan = self.plan
        return (plan.particles, plan.dimensions) if field in VECTORS else (plan.particles,)

    @overload
    def read(self, field: Field | str) -> Floats: ...

    @overload
    def read(self, field: Field | str, out: Array) -> Array: ...

    def read(self, field: Field | str, out: Any = None) -> Any:
        """A copy, in the order in which the particles were given.

        It goes into `out` if that is given, which on the CUDA backend may be an array on the GPU.
        """
        with self._held() as handle:
            shape = self._shape_of(field)
            out = np.empty(shape) if out is None else out
            target = address_in_place("out", out, shape, self._plan.backend, changes=True)
            if field not in self.tracers:
                library.crksph_read(handle, FIELDS.index(field), target, math.prod(shape))
            else:
                library.crksph_read_tracer(handle, encoded(field), target, math.prod(shape))
        return out

    def write(
        self, field: Literal["velocity", "internal_energy", "mass"] | str, values: ArrayLike | DeviceArray
    ) -> None:
        """Sets a field or a tracer, in the order of `read`. If any value is refused, none is taken.

        One value, or one vector, stands for all particles. On the CUDA backend the array may be on the GPU.
        """
        with self._held() as handle:
            shape = self._shape_of(field)
            given: Any = values
            array = given if is_on_device(given) else shaped(field, given, shape)
            source = address_in_place(field, array, shape, self._plan.backend, changes=False)
            if field not in self.tracers:
                library.crksph_write(handle, FIELDS.index(field), source, math.prod(shape))
            else:
                library.crksph_write_tracer(handle, encoded(field), source, math.prod(shape))

    def _setup(self) -> Setup:
        def setting(key: str) -> str | None:
            value = library.crksph_setting_value(self._handle, encoded(key))
            if not math.isnan(value):
                return repr(value)
            text = library.crksph_setting(self._handle, encoded(key))
            return None if text is None else str(text.decode())

        units = np.ones(3)
        has_units = library.crksph_units_of(self._handle, address(units))
        return setup_from(setting, self._plan.dimensions, tuple(units.tolist()) if has_units else None)

    def _has(self, key: str) -> bool:
        return library.crksph_setting(self._handle, encoded(key)) is not None

    def _material_ids(self) -> NDArray[np.int32]:
        places = self.read("material").astype(np.int32)
        keys = (f"materials.{place}.id" for place in range(places.max(initial=0) + 1))
        ids = np.array([library.crksph_setting_value(self._handle, encoded(key)) for key in keys])
        return np.where(np.isnan(ids[places]), places, ids[places]).astype(np.int32)

    def _read_if_any(self, field: str) -> Floats | None:
        """A tracer may have the field's name, so this goes by its number."""
        values = np.empty(self.plan.particles)
        library.crksph_read(self._handle, FIELDS.index(field), address(values), values.size)
        return None if np.isnan(values).all() else values

    def gas(self) -> Gas:
        """A copy of all that a snapshot would hold."""
        centre = np.zeros(3)
        with self._held() as handle:
            library.crksph_centre_of(handle, address(centre))
            return Gas(
                time=self.time,
                position=self.read("position"),
                velocity=self.read("velocity"),
                density=self.read("density"),
                pressure=self.read("pressure"),
                internal_energy=self.read("internal_energy"),
                mass=self.read("mass"),
                support=self.read("smoothing_length") * library.crksph_kernel_reach(handle),
                material=self._material_ids(),
                id=np.ctypeslib.as_array(library.crksph_ids(handle), (self.plan.particles,)).copy(),
                centre=tuple(centre[: self.plan.dimensions].tolist()),
                point_masses=self.point_masses,
                tracers={name: self.read(name) for name in self.tracers},
                setup=self._setup(),
                potential=self._read_if_any("potential") if self._has("gravity.self.softening") else None,
                temperature=self._read_if_any("temperature"),
                entropy=self._read_if_any("entropy"),
            )

    def examine(self) -> Findings:
        with self._held() as handle:
            return collect(library.crksph_examine, handle)[0]

    def write_snapshot(self, path: PathLike) -> None:
        with self._held() as handle:
            library.crksph_write_snapshot(handle, encoded(path))
