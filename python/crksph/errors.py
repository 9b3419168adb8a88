"""An exception for each status of the C library."""


class Error(Exception):
    """Any failure of crksph."""


class BadInput(Error, ValueError):
    """A file, key, value or particle cannot be used."""


class RunFailed(Error):
    """A value is not finite, or the time step collapsed. The last good state is kept."""


class OutOfMemory(Error, MemoryError):
    """On the host or on the device."""


class WriteError(Error, OSError):
    """An output could not be written."""


class NoDevice(Error):
    """The CUDA backend was asked for, and no GPU can run it."""


class DeviceError(Error):
    """A CUDA call failed."""


class Stopped(Error):
    """The run stopped early, and left a checkpoint."""


# From status 1 on.
BY_STATUS = (BadInput, RunFailed, OutOfMemory, WriteError, NoDevice, DeviceError, Stopped)
