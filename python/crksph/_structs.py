"""The structures of crksph.h."""

import ctypes
from ctypes import POINTER, c_char, c_char_p, c_double, c_int, c_int64, c_void_p
from typing import Any


def _fields(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


def as_dict(struct: ctypes.Structure) -> dict[str, Any]:
    """With text for bytes, and tuples for arrays."""
    values = {field[0]: getattr(struct, field[0]) for field in struct._fields_}
    for name, value in values.items():
        if isinstance(value, bytes):
            values[name] = value.decode(errors="replace")
        elif isinstance(value, ctypes.Array):
            values[name] = tuple(value)
    return values


class Particles(ctypes.Structure):
    _fields_ = _fields(
        (c_int64, "count"),
        (c_int, "dimensions"),
        (c_void_p, "positions velocities masses internal_energies smoothing_lengths materials ids"),
    )


class Plan(ctypes.Structure):
    _fields_ = _fields(
        (c_int64, "particles"),
        (c_int, "dimensions"),
        (c_double, "start_time end_time"),
        (c_int64, "max_steps"),
        (c_double, "total_mass mean_density"),
        (c_int64, "needed_bytes"),
        (c_char * 8, "backend"),
        (c_char * 512, "hardware"),
    )


class Statistics(ctypes.Structure):
    _fields_ = _fields(
        (c_int64, "step"),
        (c_double, "time dt mass kinetic_energy thermal_energy potential_energy total_energy"),
        (c_double * 3, "momentum angular_momentum"),
        (c_double, "energy_drift mean_neighbours"),
        (c_int64, "zeroth_order_particles"),
        (c_double, "step_seconds"),
        (c_int64, "peak_bytes guarded_particles"),
        (c_double, "external_work energy_error negative_thermal_energy"),
        (c_int64, "active_particles particle_updates"),
        (c_double, "radiated_energy accreted_mass accreted_energy"),
        (c_int64, "particles"),
        (c_double, "written_mass written_energy inflow_mass inflow_energy outflow_mass outflow_energy"),
    )


class PointMass(ctypes.Structure):
    _fields_ = _fields(
        (ctypes.c_uint64, "id"),
        (c_double, "mass"),
        (c_double * 3, "position velocity spin"),
        (c_double, "softening accretion_radius"),
        (c_int64, "fixed"),
    )


class Measure(ctypes.Structure):
    _fields_ = _fields((c_char_p, "name"), (c_double, "value"))


class Findings(ctypes.Structure):
    _fields_ = _fields(
        (c_double, "time"),
        (c_int64, "particles"),
        (c_int, "has_solution"),
        (c_int64, "compared"),
        (c_double * 3, "density velocity pressure internal_energy"),
        (c_int, "measure_count"),
        (POINTER(Measure), "measures"),
    )


class Probes(ctypes.Structure):
    _fields_ = _fields(
        (c_int64, "count"),
        (c_int, "dimensions"),
        (c_void_p, "positions materials densities velocities pressures internal_energies"),
    )


class Samples(ctypes.Structure):
    _fields_ = _fields(
        (c_int64, "count"), (c_int, "dimensions"), (c_void_p, "positions supports volumes values")
    )


class Grid(ctypes.Structure):
    _fields_ = _fields((c_int, "axis"), (c_double * 3, "lower upper"), (c_int, "columns rows"))


class Body(ctypes.Structure):
    _fields_ = _fields(
        (ctypes.c_uint64, "point_mass"),
        (c_int, "host"),
        (c_int64, "particles"),
        (c_double, "mass radius"),
        (c_double * 3, "position velocity spin"),
        (c_double, "disc_mass"),
        (c_double * 3, "disc_angular_momentum"),
        (POINTER(c_double), "material_masses disc_material_masses"),
    )


class Census(ctypes.Structure):
    _fields_ = _fields(
        (c_double, "time"),
        (c_double * 3, "units"),
        (c_int, "materials"),
        (POINTER(c_char_p), "material_names"),
        (c_int, "body_count"),
        (POINTER(Body), "bodies"),
        (c_double, "unbound_mass"),
        (POINTER(c_double), "unbound_material_masses"),
        (c_int64, "particles"),
        (POINTER(ctypes.c_int32), "body_of"),
        (POINTER(ctypes.c_int8), "in_disc"),
        (c_int, "debris_bins"),
        (c_double * 4 * 64, "debris"),
    )


Listener = ctypes.CFUNCTYPE(c_int, c_char_p, c_void_p)
Progress = ctypes.CFUNCTYPE(None, c_void_p, c_char_p, c_void_p)
Report = ctypes.CFUNCTYPE(None, POINTER(Findings), c_void_p)
