"""Reports on the paper's appendices, and on its study of cost."""

import subprocess

import numpy as np

from .panels import plot_against_exact, plot_density, share_colour_bar, share_legend
from .plan import Plan
from .sheet import Sheet, listed, sizes


def rotating_cloud(plan: Plan, sheet: Sheet) -> None:
    with sheet.figure("rotating_cloud", 1) as (axes,):
        for label, runs in plan.items():
            errors = [
                np.abs(np.array(r.history["angular_momentum"]) / r.at("angular_momentum", 0) - 1)
                for r in runs
            ]
            what = f"Rotating cloud, L_z error, {label}, {listed((r.particles for r in runs), 'd')} particles"
            sheet.row(
                what,
                listed((error[-1] for error in errors), ".2%"),
                "under 0.5% at 4,000 and 0.05% at 60,000",
            )
            for run, error in zip(runs, errors, strict=True):
                axes.plot(run.history["time"], 100 * error, label=f"{run.particles:,} particles")
        axes.set(xlabel="t", ylabel="error of the angular momentum [%]")
        axes.legend()


def interpolation(_: Plan, sheet: Sheet) -> None:
    text = subprocess.check_output([sheet.build / "bench_interpolation"], text=True)
    errors = np.genfromtxt(text.splitlines(), delimiter=",", names=True)
    paper = {"value": "RK exact", "gradient": "RK exact", "acceleration": "RK exact, CRK under SPH"}
    colours = {"RK": "C0", "SPH": "C1", "CRK": "C2"}
    with sheet.figure("interpolation", 3) as axes:
        for panel, (quantity, claim) in zip(axes, paper.items(), strict=True):
            columns = [name for name in errors.dtype.names or () if name.endswith(quantity)]
            methods = [name.split("_")[0].upper() for name in columns]
            means = listed((float(np.mean(np.abs(errors[name]))) for name in columns), ".2g")
            sheet.row(
                f"Linear field on 50 disordered points, mean error of the {quantity}: {', '.join(methods)}",
                means,
                claim,
            )
            for name, method in zip(columns, methods, strict=True):
                panel.plot(
                    errors["x"], errors[name], ".-", color=colours[method], linewidth=0.8, label=method
                )
            panel.set(ylabel=f"error of the {quantity}", xlabel="x")
        share_legend(axes[-1])


def kernel_row(plan: Plan, sheet: Sheet, what: str, key: str, paper: str, time: float | None = None) -> None:
    runs = [run for (run,) in plan.values()]
    sheet.row(f"Six kernels, {what}, {sizes(runs[:1])}", listed(run.at(key, time) for run in runs), paper)


def sedov_kernels(plan: Plan, sheet: Sheet) -> None:
    kernel_row(plan, sheet, "Sedov 2D, L1(rho)", "density.l1", "alike; Wendland's a little more diffuse")
    with sheet.figure("sedov_kernels", 3, 2, height=6) as axes:
        for panel, (kernel, (run,)) in zip(axes, plan.items(), strict=True):
            plot_against_exact(panel, run, "density", "r", kernel)
            panel.set(xlim=(0.4, 0.95), ylim=(0, 4.4))
            panel.label_outer()
        share_legend(axes[0])


def kelvin_helmholtz_kernels(plan: Plan, sheet: Sheet) -> None:
    kernel_row(
        plan,
        sheet,
        "Kelvin-Helmholtz, mode amplitude at t = 1.5",
        "mode_amplitude",
        "alike; bspline7 the largest",
        1.5,
    )
    with sheet.figure("kelvin_helmholtz_kernels", 3, 2, height=6.2) as axes:
        for panel, (kernel, (run,)) in zip(axes, plan.items(), strict=True):
            plot_density(panel, run, kernel, (1, 2))
        share_colour_bar(axes)


def rayleigh_taylor_kernels(plan: Plan, sheet: Sheet) -> None:
    kernel_row(plan, sheet, "Rayleigh-Taylor, tip of the spikes at t = 4", "spike_tip", "alike")
    with sheet.figure("rayleigh_taylor_kernels", 3, 2, height=9) as axes:
        for panel, (kernel, (run,)) in zip(axes, plan.items(), strict=True):
            plot_density(panel, run, kernel, (0.8, 2.4), box=(0, 0.5, 0.05, 0.85))
        share_colour_bar(axes)


def noh_cost(plan: Plan, sheet: Sheet) -> None:
    with sheet.figure("noh_cost", 2) as axes:
        for label, runs in plan.items():
            scheme, dimensions = label.split(", ")
            seconds, errors = [run.seconds for run in runs], [run.at("velocity.l1") for run in runs]
            ours = ", ".join(
                f"{error:.3f} in {time:.2g} s" if time < 99 else f"{error:.3f} in {time:.0f} s"
                for error, time in zip(errors, seconds, strict=True)
            )
            sheet.row(
                f"Noh {dimensions}, L1(v) and processor time, {scheme}, {sizes(runs)}",
                ours,
                "both on about one line",
            )
            panel = axes[int(dimensions == "3D")]
            panel.loglog(seconds, errors, "o-", label=scheme)
            for run, place in zip(runs, zip(seconds, errors, strict=True), strict=True):
                panel.annotate(run.n, place, xytext=(4, 4), textcoords="offset points", fontsize=9)
            panel.margins(0.12)
            panel.set(
                title=f"Noh {dimensions}", xlabel="processor seconds", ylabel="L1 error of the velocity"
            )
            panel.legend()
