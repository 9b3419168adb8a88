"""Where the reports put their rows and figures, and what they share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np

from .runs import Run

matplotlib.use("Agg")
matplotlib.rcParams.update({"font.size": 8, "axes.titlesize": 8, "legend.fontsize": 7, "lines.markersize": 3})


class Sheet:
    def __init__(self, output: Path, build: Path, references: Path | None) -> None:
        self.figures = output / "figures"
        self.figures.mkdir(parents=True, exist_ok=True)
        self.build = build
        self.references = references
        self.rows: list[tuple[str, str, str]] = []

    def row(self, what: str, ours: str, paper: str) -> None:
        self.rows.append((what, ours, paper))

    def table(self) -> str:
        lines = ["| Measure | Ours | Paper |", "|---|---|---|", *(f"| {' | '.join(r)} |" for r in self.rows)]
        return "\n".join(lines) + "\n"

    def reference(self, name: str) -> Any:
        """The columns of someone else's curve, or None if it was not given."""
        if self.references is None or not (self.references / name).exists():
            return None
        return np.loadtxt(self.references / name).T

    @contextmanager
    def figure(
        self, name: str, columns: int, rows: int = 1, panel: tuple[float, float] = (3, 2.4)
    ) -> Iterator[Any]:
        """Gives a flat list of axes."""
        import matplotlib.pyplot as plt
        from PIL import Image

        size = (columns * panel[0], rows * panel[1])
        figure, axes = plt.subplots(rows, columns, figsize=size, squeeze=False, layout="constrained")
        yield axes.ravel()
        path = self.figures / f"{name}.png"
        figure.savefig(path, dpi=90)
        plt.close(figure)
        # A palette makes the files a quarter of the size.
        Image.open(path).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def listed(values: Iterable[float], style: str = ".3g") -> str:
    return ", ".join(format(value, style) for value in values)


def sizes(runs: Sequence[Run]) -> str:
    return "n = " + listed((run.n for run in runs), "d")


def order(runs: Sequence[Run], key: str) -> float:
    """The fitted order of convergence."""
    return -float(np.polyfit(np.log([r.n for r in runs]), np.log([r.at(key) for r in runs]), 1)[0])


def orders(runs: Sequence[Run], key: str) -> str:
    return f"{order(runs, key):.2f} (last two: {order(runs[-2:], key):.2f})"


def plot_convergence(axes: Any, runs: Sequence[Run], key: str, label: str) -> None:
    axes.loglog(
        [r.n for r in runs], [r.at(key) for r in runs], "o-", label=f"{label}: {order(runs, key):.2f}"
    )
    axes.set_xlabel("n")
    axes.tick_params(which="minor", labelbottom=False)
    axes.legend(title="order")


def plot_profile(axes: Any, run: Run, title: str) -> None:
    radius = np.linalg.norm(run.field("Positions")[:, : run.dimensions], axis=1)
    axes.plot(radius, run.field("Densities"), ".", markersize=1)
    axes.set(title=title, xlabel="r")


def plot_density(
    axes: Any, run: Run, title: str, limits: tuple[float, float], snapshot: int = -1, log: bool = False
) -> None:
    """A 2D run's density, or for a 3D one a slice along z through the middle."""
    x, density = run.field("Positions", snapshot), run.field("Densities", snapshot)
    if run.dimensions == 3:
        near = np.abs(x[:, 0] - np.mean(x[:, 0])) < run.field("SmoothingLength", snapshot) / 5
        x, density = x[near][:, [2, 1]], density[near]
    scale = (matplotlib.colors.LogNorm if log else matplotlib.colors.Normalize)(*limits)
    axes.tripcolor(x[:, 0], x[:, 1], density, shading="gouraud", norm=scale)
    axes.set(title=title, aspect="equal", xticks=[], yticks=[])
    axes.margins(0)
