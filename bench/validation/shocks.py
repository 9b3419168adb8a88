"""Reports on the shock problems."""

from typing import Any

import numpy as np

from .panels import add_slope, legend_below, plot_against_exact, plot_convergence, share_legend
from .plan import Plan
from .runs import Run
from .sheet import Sheet, listed, orders, sizes


def sod_3d(plan: Plan, sheet: Sheet) -> None:
    (run,) = plan["CRKSPH"]
    sheet.row(
        f"Sod 3D, largest transverse speed over largest v_x, n = {run.n}",
        f"{run.at('transverse_ratio'):.1e}",
        "under 1e-3",
    )
    with sheet.figure("sod_3d", 2, 2, height=6.2) as axes:
        for panel, field in zip(axes, ("density", "pressure", "velocity_x", "velocity_y"), strict=True):
            plot_against_exact(panel, run, field, "x", "")
            panel.set_xlim(-0.4, 0.4)
        share_legend(axes[0])


def draw_profiles(plan: Plan, sheet: Sheet) -> None:
    with sheet.figure("shocks", 3, 2, height=6.4) as axes:
        labels = (f"{name} {d}D" for name in ("Sedov", "Noh") for d in (1, 2, 3))
        for panel, label in zip(axes, labels, strict=True):
            run = plan[label][-1]
            plot_against_exact(panel, run, "density", "r", f"{label}, n = {run.n}")
            panel.set(xlim=(0, 0.3 if label.startswith("Noh") else 1), ylim=(0, None))
        share_legend(axes[-1])


def draw_convergence(plan: Plan, sheet: Sheet) -> None:
    colours = {"Sedov": "C0", "Noh": "C1", "Sod": "C2", "Sedov, spread spike": "C3"}
    with sheet.figure("shock_convergence", 3, height=5.2) as axes:
        for d, panel in enumerate(axes, 1):
            for label, runs in plan.items():
                if f"{d}D" in label:
                    name = label.replace(f" {d}D", "")
                    plot_convergence(panel, runs, "density.l1", name, color=colours[name])
            add_slope(panel, plan[f"Noh {d}D"], "density.l1", 1)
            panel.set(title=f"{d}D", ylabel="L1 error of the density")
            panel.set_xticks(sorted({run.n for name in ("Sedov", "Noh") for run in plan[f"{name} {d}D"]}))
            legend_below(panel, "problem: fitted order")


def shocks(plan: Plan, sheet: Sheet) -> None:
    for label, runs in plan.items():
        paper = "1" if label.endswith("1D") else "not given"
        sheet.row(f"{label}, order of L1(rho), {sizes(runs)}", orders(runs, "density.l1"), paper)
        if not label.startswith("Sod"):
            positions = listed((run.at("shock_position") for run in runs), ".3f")
            sheet.row(f"{label}, shock position", positions, "0.2" if label.startswith("Noh") else "0.8")
    sheet.row("Noh 3D, plateau", listed(run.at("plateau") for run in plan["Noh 3D"]), "64, at n = 100")
    draw_profiles(plan, sheet)
    draw_convergence(plan, sheet)


def density_along(run: Run, x: Any) -> Any:
    gas = run.gas()
    ascending = np.argsort(gas.field("x"))
    return np.interp(x, gas.field("x")[ascending], gas.density[ascending])


def double_blast(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    reference = sheet.reference("double_blast_arepo.txt")
    if reference is None:
        x = np.linspace(0, 1, 1000)
        name, density, runs = f"our n = {runs[-1].n}", density_along(runs[-1], x), runs[:-1]
    else:
        name, x, density = "AREPO's run", reference[0], reference[1]
    errors = [float(np.mean(np.abs(density_along(run, x) - density))) for run in runs]
    sheet.row(
        f"Double blast, L1(rho) against {name}, {sizes(runs)}",
        listed(errors),
        "close to ATHENA's at n = 1000",
    )
    with sheet.figure("double_blast", 1, height=4.2) as (axes,):
        axes.plot(x, density, "k", linewidth=1.2, label=name)
        for run in runs[::2]:
            axes.plot(x, density_along(run, x), linewidth=1.2, label=f"n = {run.n}")
        axes.set(xlabel="x", ylabel="density", xlim=(0.5, 0.95))
        axes.legend()


def shearing_noh(plan: Plan, sheet: Sheet) -> None:
    paper = ("near 0.2", "further", "further", "nearly 0.25", "nearly 0.4", "0.3")
    with sheet.figure("shearing_noh", 2, height=4.4) as axes:
        for (label, (run,)), position in zip(plan.items(), paper, strict=True):
            scheme, shear = label.split(", ")
            sheet.row(
                f"Shearing Noh, shock position, v_s = {shear}, {scheme}",
                f"{run.at('shock_position'):.3f}",
                position,
            )
            panel = axes[int(shear != "1")]
            gas = run.gas()
            panel.plot(
                gas.field("y"),
                gas.density,
                ".",
                markersize=3,
                label=scheme,
                zorder=1 if "CD" in scheme else 2,
            )
            panel.set(title=f"Shear speed {shear}", xlabel="y", ylabel="density", xlim=(0, 0.55))
        for panel in axes:
            panel.plot([0, 0.2, 0.2, 0.4], [4, 4, 1, 1], "k", linewidth=1, label="exact")
        share_legend(axes[0])
