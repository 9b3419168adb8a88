"""Where the reports put their rows and figures, and how they word a row."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np

from .runs import Run

matplotlib.rcParams.update(
    {"font.size": 11, "axes.titlesize": 11, "legend.fontsize": 10, "lines.markersize": 4}
)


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
    def figure(self, name: str, columns: int, rows: int = 1, height: float = 3.8) -> Iterator[Any]:
        """Gives a flat list of axes. Every figure is as wide as a page of the manual."""
        from matplotlib.figure import Figure
        from PIL import Image

        figure = Figure(figsize=(9.5, height), layout="compressed")
        yield figure.subplots(rows, columns, squeeze=False).ravel()
        path = self.figures / f"{name}.png"
        figure.savefig(path, dpi=110, bbox_inches="tight")
        # A palette makes the file a third of the size, but would put bands into a map.
        if not any(axes.images for axes in figure.axes):
            Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(
                path, optimize=True
            )


def listed(values: Iterable[float], style: str = ".3g") -> str:
    return ", ".join(format(value, style) for value in values)


def sizes(runs: Sequence[Run]) -> str:
    return "n = " + listed((run.n for run in runs), "d")


def order(runs: Sequence[Run], key: str) -> float:
    """The fitted order of convergence."""
    return -float(np.polyfit(np.log([r.n for r in runs]), np.log([r.at(key) for r in runs]), 1)[0])


def orders(runs: Sequence[Run], key: str) -> str:
    return f"{order(runs, key):.2f} (last two: {order(runs[-2:], key):.2f})"
