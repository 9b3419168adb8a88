"""The C library. ctypes releases the interpreter lock for every call."""

import ctypes
import os
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _structs
from .errors import BY_STATUS, BadInput, Error

Floats = NDArray[np.float64]
PathLike = str | os.PathLike[str]

library = ctypes.CDLL(str(Path(__file__).parent / "libcrksph.so.0"))


def _raise_unless_ok(status: Any, *_: Any) -> Any:
    if status != 0:
        kind = BY_STATUS[status - 1] if status <= len(BY_STATUS) else Error
        raise kind(os.fsdecode(library.crksph_error_message()))


def _declare(name: str, result: Any, *arguments: Any) -> None:
    function = getattr(library, f"crksph_{name}")
    function.restype = c_int if result is Error else result
    function.argtypes = arguments
    if result is Error:
        function.errcheck = _raise_unless_ok


_declare("error_message", c_char_p)
_declare("version", c_char_p)
_declare("describe_machine", None, c_char_p, c_size_t)
_declare("problem_name", c_char_p, c_int)
_declare("problem_load", Error, c_char_p, c_void_p)
_declare("problem_parse", Error, c_char_p, c_void_p)
_declare("problem_reopen", Error, c_char_p, c_void_p)
_declare("problem_set", Error, c_void_p, c_char_p, c_char_p)
_declare("problem_set_text", Error, c_void_p, c_char_p, c_char_p)
_declare("problem_set_particles", Error, c_void_p, POINTER(_structs.Particles))
_declare("problem_set_tracer", Error, c_void_p, c_char_p, c_void_p, c_size_t)
_declare("problem_set_densities", Error, c_void_p, c_void_p, c_size_t)
_declare("problem_set_listener", None, c_void_p, _structs.Listener, c_void_p)
_declare("problem_plan", Error, c_void_p, POINTER(_structs.Plan))
_declare("problem_solution", Error, c_void_p, c_double, POINTER(_structs.Probes))
_declare("problem_centre", Error, c_void_p, c_void_p)
_declare("problem_free", None, c_void_p)
_declare("create", Error, c_void_p, c_void_p)
_declare("resume", Error, c_void_p, c_void_p)
_declare("free", None, c_void_p)
_declare("plan_of", POINTER(_structs.Plan), c_void_p)
_declare("statistics_of", POINTER(_structs.Statistics), c_void_p)
_declare("point_mass_of", POINTER(_structs.PointMass), c_void_p, c_int)
_declare("notes", c_char_p, c_void_p)
_declare("warnings", c_char_p, c_void_p)
_declare("setting_value", c_double, c_void_p, c_char_p)
_declare("centre_of", None, c_void_p, c_void_p)
_declare("units_of", c_int, c_void_p, c_void_p)
_declare("setting", c_char_p, c_void_p, c_char_p)
_declare("ids", POINTER(ctypes.c_uint64), c_void_p)
_declare("kernel_reach", c_double, c_void_p)
_declare("step", Error, c_void_p, c_double)
_declare("read", Error, c_void_p, c_int, c_void_p, c_size_t)
_declare("write", Error, c_void_p, c_int, c_void_p, c_size_t)
_declare("read_tracer", Error, c_void_p, c_char_p, c_void_p, c_size_t)
_declare("write_tracer", Error, c_void_p, c_char_p, c_void_p, c_size_t)
_declare("tracer_name", c_char_p, c_void_p, c_int)
_declare("write_snapshot", Error, c_void_p, c_char_p)
_declare("run", Error, c_void_p, _structs.Progress, c_void_p)
_declare("ask", None, c_void_p, c_int)
_declare("examine", Error, c_void_p, _structs.Report, c_void_p)
_declare("verify", Error, c_char_p, _structs.Report, c_void_p)
_declare("find_bodies", Error, c_char_p, c_void_p)
_declare("census_free", None, c_void_p)
_declare("interpolate", Error, POINTER(_structs.Samples), POINTER(_structs.Grid), c_void_p)


class Owner:
    """Of memory in the library. A copy would share it, and be left with nothing when this is collected."""

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            f"a {type(self).__name__} cannot be copied or pickled; make another from its settings"
        )


def version() -> str:
    return str(library.crksph_version().decode())


def machine() -> str:
    """The devices, built architectures and vector instructions."""
    text = ctypes.create_string_buffer(8192)
    library.crksph_describe_machine(text, len(text))
    return text.value.decode(errors="replace")


def encoded(text: PathLike) -> bytes:
    data = os.fsencode(text)
    if b"\0" in data:
        raise BadInput(f"{text!r} holds a null character")
    return data


def shaped(
    name: str, values: ArrayLike, shape: tuple[int, ...], kind: DTypeLike = np.float64
) -> NDArray[Any]:
    """An array that C can read. One value, or one vector, stands for all particles."""
    given = np.asarray(values)
    if given.dtype.kind == "c" or np.ma.is_masked(values):
        raise BadInput(f"{name} must be real numbers, of which none is masked")
    if given.shape == shape[:1] and shape[1:] == (1,):
        given = given[:, np.newaxis]
    try:
        result = np.ascontiguousarray(np.broadcast_to(given, shape), dtype=kind)
    except (TypeError, ValueError) as failure:
        raise BadInput(f"{name} must be numbers of the shape {shape}, and has {given.shape}") from failure
    if result.dtype.kind in "iu" and not np.all(result == given):
        raise BadInput(f"{name} must be whole numbers that fit {result.dtype}")
    return result


def as_positions(values: ArrayLike) -> Floats:
    """A row for each place. In 1D a plain list will do."""
    given = np.asarray(values)
    if given.ndim not in (1, 2):
        raise BadInput(f"positions must have the shape (count, dimensions), and have {given.shape}")
    return shaped("positions", given, (len(given), given.shape[1] if given.ndim == 2 else 1))


def address(array: NDArray[Any] | None) -> int | None:
    return None if array is None else array.ctypes.data
