"""Draws a JSON report of `crksph bench`: a bar for each case, split into its passes."""

import argparse
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _label(result: Any) -> str:
    # Reports of the first release have no preset and no loop.
    words = [result["workload"], f"{result['particles']:,}", result.get("preset"), result["precision"]]
    strategy = "individual" if result.get("time_steps") == "individual" else result["pair_work"]
    return " ".join(filter(None, [*words, strategy, result.get("gpu_loop")]))


def _draw_backend(axes: "Axes", results: list[Any]) -> None:
    rows = range(len(results))
    ends = [0.0] * len(results)
    for phase in results[0]["phase_nanoseconds"]:
        widths = [r["phase_nanoseconds"][phase] for r in results]
        bars = axes.barh(rows, widths, left=ends, label=phase)
        ends = [end + width for end, width in zip(ends, widths, strict=True)]
    notes = [f" {r['particle_steps_per_second']:,.0f}/s, {r['bytes_per_particle']:,.0f} B" for r in results]
    axes.bar_label(bars, notes, fontsize=8)
    axes.set_yticks(rows, [_label(result) for result in results], fontsize=8)
    axes.invert_yaxis()
    axes.set_xlim(0, 1.35 * max(ends))
    axes.set_xlabel("nanoseconds for each particle and step")
    axes.set_title(results[0]["hardware"], fontsize=10, parse_math=False)


def plot_report(path: str | os.PathLike[str]) -> "Figure":
    """A panel for each backend, with the legend in a strip of its own below them."""
    from matplotlib.figure import Figure

    results = json.loads(Path(path).read_text())["results"]
    backends = {
        name: [r for r in results if r["backend"] == name] for name in (r["backend"] for r in results)
    }
    figure = Figure(figsize=(9, 0.8 + 1.1 * len(backends) + 0.22 * len(results)), layout="constrained")
    heights = [len(own) + 1 for own in backends.values()]
    panels = figure.subplots(len(backends), squeeze=False, height_ratios=heights)[:, 0]
    for own, axes in zip(backends.values(), panels, strict=True):
        _draw_backend(axes, own)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=8, fontsize=8)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m crksph.bench", description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("picture", type=Path, help="a PNG, PDF or SVG file")
    arguments = parser.parse_args()
    try:
        figure = plot_report(arguments.report)
    except OSError as error:
        parser.error(str(error))
    except (ValueError, KeyError, TypeError):
        parser.error(f"{arguments.report} is not a JSON report of crksph bench")
    try:
        figure.savefig(arguments.picture, dpi=120)
    except (OSError, ValueError) as error:
        parser.error(f"cannot write {arguments.picture}: {error}")


if __name__ == "__main__":
    main()
