"""Arrays that the library uses where they are, on the host or on a GPU."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from .errors import BadInput


class DeviceArray(Protocol):
    """Such as an array of CuPy or Numba, or a tensor of PyTorch."""

    @property
    def __cuda_array_interface__(self) -> Mapping[str, Any]: ...


def is_on_device(array: object) -> bool:
    """PyTorch's tensors on the host have the attribute too, and raise when it is read."""
    return hasattr(array, "__cuda_array_interface__")


def _is_contiguous(shape: tuple[int, ...], strides: tuple[int, ...] | None) -> bool:
    size = np.dtype(np.float64).itemsize
    return strides is None or all(
        length <= 1 or stride == size * math.prod(shape[axis + 1 :])
        for axis, (length, stride) in enumerate(zip(shape, strides, strict=True))
    )


def address_in_place(name: str, array: Any, shape: tuple[int, ...], backend: str, *, changes: bool) -> int:
    """Refuses an array that would need a conversion, since that would be a hidden copy."""
    if is_on_device(array) and backend != "cuda":
        raise BadInput(f"{name} is on a GPU, and the simulation runs on the CPU; copy it to the host")
    if not is_on_device(array) and not isinstance(array, np.ndarray):
        raise BadInput(f"{name} must be a NumPy array, or have __cuda_array_interface__")
    about = array.__cuda_array_interface__ if is_on_device(array) else array.__array_interface__
    found = tuple(about["shape"])
    if found != shape and (*found, 1) != shape:
        raise BadInput(f"{name} must have the shape {shape}, and has {found}")
    if np.dtype(about["typestr"]) != np.float64:
        raise BadInput(f"{name} must hold float64, and holds {np.dtype(about['typestr'])}")
    if not _is_contiguous(found, about.get("strides")) or about.get("mask") is not None:
        raise BadInput(f"{name} must be contiguous in C's order, and have no mask")
    pointer, is_read_only = about["data"]
    if changes and is_read_only:
        raise BadInput(f"{name} is read-only")
    return int(pointer)
