"""Reports on the instabilities."""

import numpy as np

from .plan import Plan
from .runs import Run
from .sheet import Sheet, listed, plot_density, sizes


def kelvin_helmholtz(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    times = (0.5, 1.0, 1.5)
    sheet.row(
        f"Kelvin-Helmholtz, mode amplitude at t = 1.5, {sizes(runs)}",
        listed(run.at("mode_amplitude", 1.5) for run in runs),
        "a little under McNally's",
    )
    curves = {"mode_amplitude": "kh_mode_mcnally.txt", "peak_kinetic_energy": "kh_energy_mcnally.txt"}
    with sheet.figure("kelvin_helmholtz", 3, panel=(2.8, 2.5)) as axes:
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
            panel.set(title=name, xlabel="t")
            panel.legend()
        plot_density(axes[2], runs[-1], f"Kelvin-Helmholtz, n = {runs[-1].n}, t = 2", (1, 2))


def rayleigh_taylor(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    layers = "; ".join(f"{run.at('spike_tip'):.3f} to {run.at('bubble_top'):.3f}" for run in runs)
    sheet.row(f"Rayleigh-Taylor, mixing layer at t = 4, {sizes(runs)}", layers, "the same at each size")
    shown = [(runs[-1], 2), (runs[-1], 3), (runs[-1], 4), (runs[0], 4)]
    with sheet.figure("rayleigh_taylor", len(shown), panel=(1.7, 3.4)) as axes:
        for panel, (run, time) in zip(axes, shown, strict=True):
            plot_density(panel, run, f"n = {run.n}, t = {time}", (0.9, 2.1), time)
            panel.set_ylim(0, 1)


def lifetime(run: Run) -> str:
    """When under 2% of the cloud is left for good, in tau_KH; or else what is left at the end."""
    times, mass = run.history["kh_times"], run.history["surviving_mass"]
    last_alive = max(k for k, share in enumerate(mass) if share >= 0.02)
    return f"{mass[-1]:.0%} left" if last_alive == len(mass) - 1 else f"{times[last_alive + 1]:.3g}"


def blob(plan: Plan, sheet: Sheet, dimensions: int, paper: str, shown: int) -> None:
    with sheet.figure(f"blob_{dimensions}d", 1, 1 + len(plan), panel=(5, 1.7)) as axes:
        for panel, (label, runs) in zip(axes[1:], plan.items(), strict=True):
            what = f"Blob {dimensions}D, end of the cloud in tau_KH, {label}, {sizes(runs)}"
            sheet.row(
                what,
                ", ".join(map(lifetime, runs)),
                f"{paper}, at n = 128" if label == "CRKSPH" else "survives",
            )
            for run in runs:
                style = "-" if label == "CRKSPH" else "--"
                axes[0].plot(
                    run.history["kh_times"], run.history["surviving_mass"], style, label=f"{label}, {run.n}"
                )
            plot_density(
                panel,
                runs[-1],
                f"{label}, n = {runs[-1].n}, t = {shown} tau_KH",
                (0.3, 20),
                4 * shown,
                log=True,
            )
        axes[0].set(xlabel="t / tau_KH", ylabel="surviving mass")
        axes[0].legend(loc="center left", bbox_to_anchor=(1, 0.5))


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
    with sheet.figure("triple_point", 2, 2, panel=(4, 1.9)) as axes:
        for snapshot, (panel, time) in enumerate(zip(axes, (1, 3, 5, 7), strict=True), 1):
            plot_density(panel, runs[-1], f"n = {runs[-1].n}, t = {time}", (0.1, 7), snapshot, log=True)
