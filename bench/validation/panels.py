"""The kinds of panel that the studies' figures share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

import crksph
from crksph.profiles import Coordinate

from .runs import Run
from .sheet import order


def plot_convergence(axes: Any, runs: Sequence[Run], key: str, label: str, **style: Any) -> None:
    sizes = [run.n for run in runs]
    axes.loglog(sizes, [run.at(key) for run in runs], "o-", label=f"{label}: {order(runs, key):.2f}", **style)
    axes.set_xlabel("n")
    axes.set_xticks(sizes)
    axes.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())


def add_slope(axes: Any, runs: Sequence[Run], key: str, power: int, offset: float = 0.5) -> None:
    """A guide that starts at `offset` times the coarsest run's error."""
    ends = (runs[0].n, runs[-1].n)
    errors = [offset * runs[0].at(key) * (ends[0] / n) ** power for n in ends]
    axes.plot(ends, errors, "k", linestyle=":" if power == 1 else "--", linewidth=1, label=f"order {power}")


def legend_below(axes: Any, title: str | None = None, columns: int = 1) -> None:
    axes.legend(title=title, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=columns, frameon=False)


def plot_against_exact(
    axes: Any, run: Run, field: str, against: Coordinate, title: str, snapshot: int = -1
) -> None:
    size = 4 if run.particles < 2000 else 1.5
    crksph.plot_profile(
        run.gas(snapshot), field, against=against, exact=run.exact, markersize=size, axes=axes
    )
    axes.set_title(title)
    axes.get_legend().remove()


def share_legend(axes: Any) -> None:
    """The entries of one panel, below the whole figure."""
    entries = axes.get_legend_handles_labels()
    axes.figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False, markerscale=3)


def plot_density(
    axes: Any, run: Run, title: str, limits: tuple[float, float], snapshot: int = -1, **options: Any
) -> None:
    style: dict[str, Any] = {"box": "domain", "size": 600, "vmin": limits[0], "vmax": limits[1]} | options
    crksph.plot_slice(run.gas(snapshot), colour_bar=False, axes=axes, **style)
    axes.set_title(title)


def share_colour_bar(panels: Any) -> None:
    image = panels[0].images[0]
    ticks = LogLocator(subs=(1, 2, 5)) if isinstance(image.norm, LogNorm) else None
    image.figure.colorbar(image, ax=list(panels), label="density", ticks=ticks, format="%g")
    for panel in panels:
        panel.label_outer()
