"""Reports on the shock problems."""

from typing import Any

import numpy as np

from .plan import Plan
from .runs import Run
from .sheet import Sheet, listed, orders, plot_convergence, plot_profile, sizes


def sod_3d(plan: Plan, sheet: Sheet) -> None:
    (run,) = plan["CRKSPH"]
    sheet.row(
        f"Sod 3D, largest transverse speed over largest v_x, n = {run.n}",
        f"{run.at('transverse_ratio'):.1e}",
        "under 1e-3",
    )
    x, v = run.field("Positions")[:, 0], run.field("Velocities")
    curves = {"density": run.field("Densities"), "v_x": v[:, 0], "v_y": v[:, 1]}
    with sheet.figure("sod_3d", 3, panel=(2.6, 2)) as axes:
        for panel, (name, values) in zip(axes, curves.items(), strict=True):
            panel.plot(x, values, ".", markersize=1)
            panel.set(title=f"Sod 3D, {name}", xlabel="x")


def shocks(plan: Plan, sheet: Sheet) -> None:
    for label, runs in plan.items():
        paper = "1" if label.endswith("1D") else "not given"
        sheet.row(f"{label}, order of L1(rho), {sizes(runs)}", orders(runs, "density.l1"), paper)
        if not label.startswith("Sod"):
            positions = listed((run.at("shock_position") for run in runs), ".3f")
            sheet.row(f"{label}, shock position", positions, "0.2" if label.startswith("Noh") else "0.8")
    sheet.row("Noh 3D, plateau", listed(run.at("plateau") for run in plan["Noh 3D"]), "64, at n = 100")
    with sheet.figure("shocks", 3, panel=(2.9, 2.7)) as axes:
        for label, runs in plan.items():
            plot_convergence(axes[0], runs, "density.l1", label)
        axes[0].set(title="L1(rho)", xlim=(10, 1e7))
        for panel, label, shock, peak in zip(
            axes[1:], ("Sedov 3D", "Noh 3D"), (0.8, 0.2), (4, 64), strict=True
        ):
            plot_profile(panel, plan[label][-1], f"{label}, density, n = {plan[label][-1].n}")
            panel.plot([0, shock, shock], [peak, peak, 0], "k:", linewidth=0.8)
            panel.set_xlim(0, 1.5 * shock)


def density_along(run: Run, x: Any) -> Any:
    position = run.field("Positions")[:, 0]
    ascending = np.argsort(position)
    return np.interp(x, position[ascending], run.field("Densities")[ascending])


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
    with sheet.figure("double_blast", 1, panel=(4, 2.4)) as (axes,):
        axes.plot(x, density, "k", linewidth=0.8, label=name)
        for run in runs[::2]:
            axes.plot(x, density_along(run, x), linewidth=0.8, label=f"n = {run.n}")
        axes.set(title="Double blast, t = 0.038", xlabel="x", ylabel="density", xlim=(0.5, 0.95))
        axes.legend()


def shearing_noh(plan: Plan, sheet: Sheet) -> None:
    paper = ("near 0.2", "further", "further", "nearly 0.25", "nearly 0.4", "0.3")
    with sheet.figure("shearing_noh", 2) as axes:
        for (label, (run,)), position in zip(plan.items(), paper, strict=True):
            scheme, shear = label.split(", ")
            sheet.row(
                f"Shearing Noh, shock position, v_s = {shear}, {scheme}",
                f"{run.at('shock_position'):.3f}",
                position,
            )
            panel = axes[int(shear != "1")]
            panel.plot(run.field("Positions")[:, 1], run.field("Densities"), ".", markersize=2, label=scheme)
            panel.set(title=f"Shearing Noh, v_s = {shear}", xlabel="y", ylabel="density", xlim=(0, 0.5))
        for panel in axes:
            panel.plot([0, 0.2, 0.2, 0.4], [4, 4, 1, 1], "k", linewidth=0.8)
            panel.legend(loc="lower left")
