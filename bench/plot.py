"""Draws a report of `crksph bench`: a bar for each case, split into its passes."""

import argparse
import json
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure


def draw_backend(axes: Any, results: list[Any]) -> None:
    labels = [f"{r['workload']} {r['particles']:,} {r['precision']} {r['pair_work']}" for r in results]
    rows = range(len(results))
    ends = [0.0] * len(results)
    for phase in results[0]["phase_nanoseconds"]:
        widths = [r["phase_nanoseconds"][phase] for r in results]
        bars = axes.barh(rows, widths, left=ends, label=phase)
        ends = [end + width for end, width in zip(ends, widths, strict=True)]
    notes = [f" {r['particle_steps_per_second']:,.0f}/s, {r['bytes_per_particle']:,.0f} B" for r in results]
    axes.bar_label(bars, notes, fontsize=8)
    axes.set_yticks(rows, labels, fontsize=8)
    axes.invert_yaxis()
    axes.set_xlim(0, 1.3 * max(ends))
    axes.set_xlabel("nanoseconds per particle-step")
    axes.set_title(results[0]["hardware"], fontsize=10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    results = json.loads(arguments.report.read_text())["results"]
    backends = list(dict.fromkeys(r["backend"] for r in results))
    figure = Figure(figsize=(8, 0.6 + 0.9 * len(backends) + 0.22 * len(results)), layout="constrained")
    for backend, axes in zip(backends, figure.subplots(len(backends), squeeze=False)[:, 0], strict=True):
        draw_backend(axes, [r for r in results if r["backend"] == backend])
    handles, names = figure.axes[0].get_legend_handles_labels()
    figure.axes[-1].legend(
        handles, names, loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=4, fontsize=8
    )
    figure.savefig(arguments.picture, dpi=100)


if __name__ == "__main__":
    main()
