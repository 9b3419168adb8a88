"""Reports on the flows without shocks or mixing."""

import crksph

from .panels import (
    add_slope,
    legend_below,
    plot_against_exact,
    plot_convergence,
    plot_density,
    share_colour_bar,
    share_legend,
)
from .plan import Plan
from .sheet import Sheet, listed, order, orders, sizes


def kidder(plan: Plan, sheet: Sheet) -> None:
    with sheet.figure("kidder", 2, height=4.2) as (left, right):
        plot_against_exact(left, plan["compatible"][0], "density", "x", "Density, compatible energy")
        for (label, (run,)), paper in zip(plan.items(), ("0.4%", "0.9%"), strict=True):
            sheet.row(f"Kidder, entropy spread, {label}", f"{run.at('entropy_spread'):.2%}", paper)
            first, last = (gas.pressure / gas.density**3 for gas in (run.gas(0), run.gas()))
            right.plot(run.gas().position, last / first, label=label)
        right.axhline(1, color="k", linewidth=1, label="exact")
        right.set(title="Entropy", xlabel="x", ylabel="final over initial value")
        for panel in left, right:
            panel.locator_params("x", nbins=4)
            legend_below(panel, columns=3)


def sound_wave(plan: Plan, sheet: Sheet) -> None:
    with sheet.figure("sound_wave", 1, height=4.6) as (axes,):
        for label, runs in plan.items():
            sheet.row(
                f"Sound wave, order, {label}", orders(runs, "wave_error"), "1" if label == "compSPH" else "2"
            )
            plot_convergence(axes, runs, "wave_error", label)
        add_slope(axes, plan["compSPH"], "wave_error", 1, 2.5)
        add_slope(axes, plan["CRKSPH"], "wave_error", 2, 0.2)
        axes.set(
            ylabel="L1 error of the density, over the amplitude", xticks=[20, 50, 100, 200, 500, 1000, 2000]
        )
        axes.legend(title="scheme: fitted order", loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def hydrostatic_box(plan: Plan, sheet: Sheet) -> None:
    paper = ("square", "round", "square", "corners round a little", "nearly square, diffuse")
    with sheet.figure("hydrostatic_box", 3, 2, height=6.2) as axes:
        plot_density(axes[0], plan["CRKSPH"][0], "The start, and the exact answer", (1, 4), 0)
        for panel, (label, (run,)), shape in zip(axes[1:], plan.items(), paper, strict=True):
            sheet.row(f"Box, corner reach at t = 7, {label}", f"{run.at('corner_reach'):.3f}", shape)
            plot_density(panel, run, label, (1, 4))
        share_colour_bar(axes)


def gresho(plan: Plan, sheet: Sheet) -> None:
    paper = ("best", "nearly stopped", "second, noisy", "like compSPH + CD")
    with sheet.figure("gresho", len(plan), 2, height=5.6) as axes:
        for k, ((label, (run,)), rank) in enumerate(zip(plan.items(), paper, strict=True)):
            errors = listed(run.at("azimuthal_error", time) for time in (3, 5))
            sheet.row(f"Gresho, L1(v_phi) at t = 3 and 5, {label}", errors, rank)
            for panel, (snapshot, time) in zip(axes[k :: len(plan)], ((1, 3), (2, 5)), strict=True):
                plot_against_exact(panel, run, "azimuthal_velocity", "r", f"{label}, t = {time}", snapshot)
                panel.set_ylim(-0.25, 1.1)
                panel.label_outer()
        share_legend(axes[0])


def yee(plan: Plan, sheet: Sheet) -> None:
    runs = plan["CRKSPH"]
    norms = {"l1": "L1", "l2": "L2", "linf": "L-infinity"}
    with sheet.figure("yee", 3, height=4.9) as axes:
        gas = runs[1].gas()
        crksph.plot_profile(gas, against="r", exact=runs[1].exact, axes=axes[0])
        axes[0].set(title=f"Density at n = {runs[1].n}", xlim=(0, 5))
        legend_below(axes[0])
        for panel, quantity, paper in zip(
            axes[1:], ("density", "velocity"), ("2", "2.1 to 2.7"), strict=True
        ):
            orders = listed((order(runs, f"{quantity}.{norm}") for norm in norms), ".2f")
            sheet.row(f"Yee, order of L1, L2, L-infinity in {quantity}, {sizes(runs)}", orders, paper)
            for norm, name in norms.items():
                plot_convergence(panel, runs, f"{quantity}.{norm}", name)
            add_slope(panel, runs, f"{quantity}.l1", 2, 0.3)
            panel.set(title=f"Error of the {quantity}", ylabel="error")
            legend_below(panel, "norm: fitted order")
