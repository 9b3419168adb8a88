"""Reports on the flows without shocks or mixing."""

import numpy as np

from .plan import Plan
from .sheet import Sheet, listed, order, orders, plot_convergence, plot_density, sizes


def kidder(plan: Plan, sheet: Sheet) -> None:
    with sheet.figure("kidder", 1) as (axes,):
        for (label, (run,)), paper in zip(plan.items(), ("0.4%", "0.9%"), strict=True):
            sheet.row(f"Kidder, entropy spread, {label}", f"{run.at('entropy_spread'):.2%}", paper)
            first, last = (run.field("Pressures", k) / run.field("Densities", k) ** 3 for k in (0, -1))
            axes.plot(run.field("Positions")[:, 0], last / first, label=label)
        axes.set(title="Kidder, t = 0.99 tau", xlabel="x", ylabel="entropy / exact")
        axes.legend()


def sound_wave(plan: Plan, sheet: Sheet) -> None:
    with sheet.figure("sound_wave", 1, panel=(3.6, 2.8)) as (axes,):
        for label, runs in plan.items():
            sheet.row(
                f"Sound wave, order, {label}", orders(runs, "wave_error"), "1" if label == "compSPH" else "2"
            )
            plot_convergence(axes, runs, "wave_error", label)
        axes.set(title="Sound wave, t = 5", ylabel="L1(rho) / amplitude")


def hydrostatic_box(plan: Plan, sheet: Sheet) -> None:
    paper = ("square", "round", "square", "corners round a little", "nearly square, diffuse")
    with sheet.figure("hydrostatic_box", len(plan), panel=(1.7, 1.9)) as axes:
        for panel, (label, (run,)), shape in zip(axes, plan.items(), paper, strict=True):
            sheet.row(f"Box, corner reach at t = 7, {label}", f"{run.at('corner_reach'):.3f}", shape)
            plot_density(panel, run, label, (1, 4))


def gresho(plan: Plan, sheet: Sheet) -> None:
    paper = ("best", "nearly stopped", "second, noisy", "like compSPH + CD")
    with sheet.figure("gresho", len(plan), panel=(2.1, 2)) as axes:
        for panel, (label, (run,)), rank in zip(axes, plan.items(), paper, strict=True):
            errors = listed(run.at("azimuthal_error", time) for time in (3, 5))
            sheet.row(f"Gresho, L1(v_phi) at t = 3 and 5, {label}", errors, rank)
            x, v = run.field("Positions"), run.field("Velocities")
            radius = np.hypot(x[:, 0], x[:, 1])
            panel.plot(radius, (x[:, 0] * v[:, 1] - x[:, 1] * v[:, 0]) / radius, ".", markersize=1)
            panel.plot([0, 0.2, 0.4, 0.7], [0, 1, 0, 0], "k", linewidth=0.8)
            panel.set(title=f"{label}, t = 5", xlabel="r", ylim=(-0.2, 1.1))
        axes[0].set_ylabel("v_phi")


def yee(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    norms = ("l1", "l2", "linf")
    with sheet.figure("yee", 2) as axes:
        for panel, quantity, paper in zip(axes, ("density", "velocity"), ("2", "2.1 to 2.7"), strict=True):
            orders = listed((order(runs, f"{quantity}.{norm}") for norm in norms), ".2f")
            sheet.row(f"Yee, order of L1, L2, L-infinity in {quantity}, {sizes(runs)}", orders, paper)
            for norm in norms:
                plot_convergence(panel, runs, f"{quantity}.{norm}", norm)
            panel.set_title(f"Yee vortex, error in {quantity}")
