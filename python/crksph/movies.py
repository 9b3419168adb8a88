"""A run as a movie, with all of its frames on one scale."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._library import PathLike
from .errors import BadInput, WriteError
from .gas import load_snapshot
from .plotting import LEAST_LOG_SHARE, NO_GAS_THERE, is_blank, plot_slice

if TYPE_CHECKING:
    from matplotlib.animation import AbstractMovieWriter
    from matplotlib.axes import Axes

MOVIE_ENDINGS = (".mp4", ".mov", ".mkv", ".webm", ".gif")


def snapshots_in(directory: PathLike) -> list[Path]:
    """In the order of time."""
    numbered = (path for path in Path(directory).glob("snapshot_*.hdf5") if path.stem[9:].isdecimal())
    paths = sorted(numbered, key=lambda path: int(path.stem[9:]))
    if not paths:
        raise BadInput(f"{directory} is not a run's directory with snapshots")
    return paths


def frames_in(directory: PathLike) -> list[Path]:
    """Sinks or an outflow may have taken all of the gas before the run ended."""
    snapshots = snapshots_in(directory)
    while len(snapshots) > 1 and load_snapshot(snapshots[-1]).mass.size == 0:
        snapshots.pop()
    return snapshots


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives another name to write under, so that a failure leaves an earlier file as it was."""
    try:
        with tempfile.TemporaryDirectory(prefix=".crksph-", dir=path.parent) as scratch:
            partial = Path(scratch) / f"partial{path.suffix.lower()}"
            yield partial
            os.replace(partial, path)
    except subprocess.CalledProcessError as failure:
        raise WriteError(f"cannot write {path}: ffmpeg says: {failure.stderr}") from failure
    except OSError as failure:
        raise WriteError(f"cannot write {path}: {failure.strerror or failure}") from failure


def _writer_for(path: Path, fps: int) -> "AbstractMovieWriter":
    from matplotlib.animation import FFMpegWriter, PillowWriter

    if path.suffix.lower() not in MOVIE_ENDINGS:
        raise BadInput(f"{path}: the name of a movie must end in one of {', '.join(MOVIE_ENDINGS)}")
    if not fps > 0:
        raise BadInput("the frames a second must be above 0")
    if path.suffix.lower() == ".gif":
        return PillowWriter(fps)
    if not FFMpegWriter.isAvailable():
        raise BadInput(f"{path}: this needs the program ffmpeg; install it, or write a .gif")
    return FFMpegWriter(fps, codec="libvpx-vp9" if path.suffix.lower() == ".webm" else "h264")


def _limits_of(axes: "Axes") -> list[Any]:
    """NaN for an even field, such as gas at rest, since matplotlib invents limits for that."""
    unknown = (np.nan, np.nan)
    limits = [axes.get_xlim(), axes.get_ylim() if axes.dataLim.height > 0 else unknown]
    for image in axes.images:
        pixels = np.ma.filled(np.ma.asarray(image.get_array(), dtype=np.float64), np.nan)
        shown = pixels[~np.isnan(pixels)]
        limits.append(image.get_clim() if shown.size > 0 and np.ptp(shown) > 0 else unknown)
    return limits


def _apply(limits: Any, axes: "Axes", has_floor: bool) -> None:
    from matplotlib.colors import LogNorm

    axes.set_xlim(*limits[0])
    if not np.isnan(limits[1]).any():
        axes.set_ylim(*limits[1])
    for image, (low, high) in zip(axes.images, limits[2:], strict=True):
        if not np.isnan(low):
            is_unbounded = isinstance(image.norm, LogNorm) and not has_floor
            image.set_clim(max(low, LEAST_LOG_SHARE * high) if is_unbounded else low, high)


def make_movie(
    directory: PathLike,
    path: PathLike,
    draw: Callable[..., object] = plot_slice,
    *,
    fps: int = 10,
    dpi: float = 150,
    figsize: tuple[float, float] = (6.4, 4.8),
    **options: Any,
) -> None:
    """A frame for each snapshot of a run, drawn by `draw(gas, axes=axes, **options)`.

    Each is drawn twice: first to find axes and a colour scale that suit them all. A slice shows the domain
    unless it is given a box.
    """
    from matplotlib.figure import Figure

    path, snapshots = Path(path), frames_in(directory)
    writer = _writer_for(path, fps)
    figure = Figure(figsize=figsize, layout="compressed")
    if draw is plot_slice:
        options.setdefault("box", "domain")

    def drawn(snapshot: Path) -> "Axes":
        figure.clear()
        axes = figure.subplots()
        draw(load_snapshot(snapshot), axes=axes, **options)
        return axes

    frames = [(is_blank(axes), _limits_of(axes)) for axes in map(drawn, snapshots)]
    if all(blank for blank, _ in frames):
        raise BadInput(f"{directory}: {NO_GAS_THERE}")
    each = np.array([limits for _, limits in frames], dtype=np.float64)
    limits = np.column_stack([np.fmin.reduce(each[..., 0]), np.fmax.reduce(each[..., 1])])
    with replacing(path) as partial, writer.saving(figure, str(partial), dpi):
        for snapshot in snapshots:
            _apply(limits, drawn(snapshot), "vmin" in options)
            writer.grab_frame()
