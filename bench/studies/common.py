"""What the studies share."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import crksph

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Bench:
    """Where runs and figures go, and any settings for all runs."""

    runs: Path
    figures: Path
    settings: dict[str, Any]
    file: Path | None

    def given_file(self) -> Path:
        if self.file is None:
            raise SystemExit("this study needs --file")
        return self.file.resolve()

    def run(self, name: str, problem: str, settings: dict[str, Any] | None = None) -> Path:
        """Runs a built-in problem or a problem's text, unless that run is there already."""
        directory = self.runs / name
        if not (directory / "summary.json").exists():
            chosen = (
                (settings or {}) | self.settings | {"output.directory": directory, "output.overwrite": True}
            )
            make = crksph.Problem if problem in crksph.problem_names() else crksph.Problem.from_text
            start = time.process_time()
            with crksph.Simulation(make(problem, chosen)) as simulation:
                simulation.run()
                error = simulation.statistics.energy_error
            print(f"{name}: {time.process_time() - start:.0f} s, energy error {error:.1e}", flush=True)
        return directory

    @contextmanager
    def figure(self, name: str, panels: int, width: float = 4.2) -> Iterator[Any]:
        figure = Figure(figsize=(width * panels, min(width, 3.5)), layout="constrained")
        yield figure.subplots(1, panels)
        figure.savefig(self.figures / f"{name}.png", dpi=80)


def snapshots_of(directory: Path) -> list[Path]:
    return sorted(directory.glob("snapshot_*.hdf5"))


def history_of(directory: Path) -> list[crksph.Gas]:
    return [crksph.load_snapshot(path) for path in snapshots_of(directory)]


def offsets_of(gas: crksph.Gas) -> Floats:
    return np.asarray(gas.position - np.average(gas.position, axis=0, weights=gas.mass))


def radii_of(gas: crksph.Gas) -> Floats:
    return np.asarray(np.linalg.norm(offsets_of(gas), axis=1))


def spin_of(gas: crksph.Gas) -> float:
    return float(gas.mass @ np.cross(offsets_of(gas), gas.velocity)[:, 2])
