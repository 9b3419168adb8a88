"""Reports on the instabilities."""

from typing import Any

import numpy as np

import crksph

from .panels import plot_density, share_colour_bar
from .plan import Plan
from .runs import Run
from .sheet import Sheet, listed, sizes


def kelvin_helmholtz(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    times = (0.5, 1.0, 1.5)
    sheet.row(
        f"Kelvin-Helmholtz, mode amplitude at t = 1.5, {sizes(runs)}",
        listed(run.at("mode_amplitude", 1.5) for run in runs),
        "a little under McNally's",
    )
    curves = {"mode_amplitude": "kh_mode_mcnally.txt", "peak_kinetic_energy": "kh_energy_mcnally.txt"}
    with sheet.figure("kelvin_helmholtz", 2, 2, height=7.6) as axes:
        for panel, (key, file) in zip(axes[:2], curves.items(), strict=True):
            name = key.replace("_", " ")
            for run in runs:
                panel.semilogy(run.history["time"], run.history[key], label=f"n = {run.n}")
            reference = sheet.reference(file)
            if reference is not None:
                panel.semilogy(reference[0], reference[1], "k--", label="McNally et al.")
                ratios = (
                    runs[-1].at(key, t) / float(np.interp(t, reference[0], reference[1])) for t in times
                )
                sheet.row(
                    f"Kelvin-Helmholtz, {name} over McNally's at t = {listed(times)}",
                    listed(ratios, ".2f"),
                    "near 1, lower after t = 1",
                )
            panel.set(ylabel=name, xlabel="t")
            panel.legend()
        for panel, run in zip(axes[2:], runs[-2:], strict=True):
            plot_density(panel, run, f"n = {run.n}, t = 2", (1, 2))
        share_colour_bar(axes[2:])


def rayleigh_taylor(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    layers = "; ".join(f"{run.at('spike_tip'):.3f} to {run.at('bubble_top'):.3f}" for run in runs)
    sheet.row(f"Rayleigh-Taylor, mixing layer at t = 4, {sizes(runs)}", layers, "the same at each size")
    shown = [(runs[-1], 2), (runs[-1], 3), (runs[-1], 4), (runs[0], 4)]
    with sheet.figure("rayleigh_taylor", len(shown), height=4.8) as axes:
        for panel, (run, time) in zip(axes, shown, strict=True):
            plot_density(panel, run, f"n = {run.n}, t = {time}", (0.8, 2.4), time, box=(0, 0.5, 0, 1))
        share_colour_bar(axes)


def lifetime(run: Run) -> str:
    """When under 2% of the cloud is left for good, in tau_KH; or else what is left at the end."""
    times, mass = run.history["kh_times"], run.history["surviving_mass"]
    last_alive = max(k for k, share in enumerate(mass) if share >= 0.02)
    return f"{mass[-1]:.0%} left" if last_alive == len(mass) - 1 else f"{times[last_alive + 1]:.3g}"


def plot_wind(axes: Any, run: Run, title: str, snapshot: int) -> None:
    """The 3D wind blows along z, which would stand upright."""
    gas = run.gas(snapshot)
    is_3d = gas.dimensions == 3
    image = crksph.interpolate(gas, axis="y" if is_3d else "z", box="domain", size=800)
    pixels, box = (image.pixels.T, image.box[2:] + image.box[:2]) if is_3d else image
    axes.imshow(pixels, origin="lower", extent=box, cmap="inferno", norm="log", vmin=0.3, vmax=20)
    axes.set(title=title, xlabel="z" if is_3d else "x", ylabel="x" if is_3d else "y")


def blob(plan: Plan, sheet: Sheet, dimensions: int, paper: str, shown: int) -> None:
    with sheet.figure(f"blob_{dimensions}d", 1, 1 + len(plan), height=8) as axes:
        for panel, (label, runs) in zip(axes[1:], plan.items(), strict=True):
            what = f"Blob {dimensions}D, end of the cloud in tau_KH, {label}, {sizes(runs)}"
            claim = f"{paper}, at n = 128" if label == "CRKSPH" else "survives"
            sheet.row(what, ", ".join(map(lifetime, runs)), claim)
            for k, run in enumerate(runs):
                style = f"C{k}-" if label == "CRKSPH" else f"C{k}--"
                history = run.history["kh_times"], run.history["surviving_mass"]
                axes[0].plot(*history, style, label=f"{label}, n = {run.n}")
            title = rf"{label}, n = {runs[-1].n}, t = {shown} $\tau_{{KH}}$"
            plot_wind(panel, runs[-1], title, 4 * shown)
        share_colour_bar(axes[1:])
        axes[0].set(xlabel=r"t / $\tau_{KH}$", ylabel="share of the cloud left")
        axes[0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)


def blob_2d(plan: Plan, sheet: Sheet) -> None:
    blob(plan, sheet, 2, "6.5", 4)


def blob_3d(plan: Plan, sheet: Sheet) -> None:
    blob(plan, sheet, 3, "3.5", 2)


def triple_point(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    sheet.row(
        f"Triple point, top of the dense gas at t = 5, {sizes(runs)}",
        listed(run.at("dense_top", 5) for run in runs),
        "pictures only",
    )
    with sheet.figure("triple_point", 2, 2, height=4.6) as axes:
        for snapshot, (panel, time) in enumerate(zip(axes, (1, 3, 5, 7), strict=True), 1):
            plot_density(panel, runs[-1], f"n = {runs[-1].n}, t = {time}", (0.1, 7), snapshot, log=True)
        share_colour_bar(axes)
