"""Reads and writes arrays in the memory of a GPU, of which there must be two. test_driving.py runs it."""

import ctypes

import numpy as np
import pytest

import crksph
from crksph._library import library as cuda


class DeviceArray:
    """The library's handle also finds the functions of the runtime that it links."""

    def __init__(self, shape, device):
        self.pointer = ctypes.c_void_p()
        assert cuda.cudaSetDevice(device) == 0
        assert cuda.cudaMalloc(ctypes.byref(self.pointer), ctypes.c_size_t(8 * int(np.prod(shape)))) == 0
        self.__cuda_array_interface__ = {
            "shape": shape,
            "typestr": "<f8",
            "data": (self.pointer.value, False),
            "strides": None,
            "version": 3,
        }


with crksph.Simulation(
    crksph.Problem("sedov_2d", {"constants.n": 4, "compute.backend": "cuda"})
) as simulation:
    near, far = DeviceArray((16, 2), 0), DeviceArray((16, 2), 1)
    simulation.write("velocity", simulation.read("position", near))
    assert np.array_equal(simulation.read("velocity"), simulation.read("position"))
    with pytest.raises(crksph.BadInput, match="the array is on GPU 1, and the simulation is on GPU 0"):
        simulation.write("velocity", far)
for array in (near, far):
    assert cuda.cudaFree(array.pointer) == 0
