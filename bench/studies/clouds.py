"""Viscosity, sinks, a planet's gap and turbulence."""

import json
from typing import Any

import numpy as np

import crksph

from .common import Bench, Floats, history_of


def shear_wave(bench: Bench) -> None:
    viscosity = 0.02
    for lattice in ([48, 48], [48, 8, 8]):
        problem = {
            "domain": {"upper": [count / 48 for count in lattice]},
            "regions": [
                {
                    "lattice": lattice,
                    "pressure": 1,
                    "velocity": [0, "0.01 * sin(2 * pi * x)", 0][: len(lattice)],
                }
            ],
            "hydro": {"kinematic_viscosity": viscosity},
            "time": {"end": 1},
        }
        gas = history_of(bench.run(f"shear_wave_{len(lattice)}d", json.dumps(problem)))[-1]
        left = 200 * np.mean(gas.velocity[:, 1] * np.sin(2 * np.pi * gas.position[:, 0]))
        print(f"in {len(lattice)}D, the rate is off by {-np.log(left) / (viscosity * 4 * np.pi**2) - 1:+.1%}")


def orbiting(
    density: str, where: str, rings: int, sound_speed: float, hydro: dict[str, Any], end: float
) -> str:
    return json.dumps(
        {
            "domain": {"lower": [-2, -2], "upper": [2, 2], "boundaries": "open"},
            "gravity": {"plummer": {"gm": 1, "softening": 0}},
            "materials": [{"eos": "isothermal", "sound_speed": sound_speed}],
            "regions": [
                {
                    "rings": rings,
                    "radius": 2,
                    "where": where,
                    "density": density,
                    "velocity": ["-y / r^1.5", "x / r^1.5"],
                }
            ],
            "hydro": hydro,
            "time": {"end": end},
            "output": {"interval": end / 10},
        }
    )


def viscosity_from(history: list[crksph.Gas]) -> float:
    """In a Keplerian disc, the mean fourth power of the specific angular momentum grows at 9 nu G^2 M^2."""
    fourth = [
        np.average(
            (gas.position[:, 0] * gas.velocity[:, 1] - gas.position[:, 1] * gas.velocity[:, 0]) ** 4,
            weights=gas.mass,
        )
        for gas in history
    ]
    return float(np.polyfit([gas.time for gas in history], fourth, 1)[0] / 9)


def ring(bench: Bench) -> None:
    viscosity, width, end = 1e-4, 0.1, 10 * np.pi
    shape = f"exp(-(r - 1)^2 / (2 * {width}^2)) / r^0.75"
    text = orbiting(shape, "abs(r - 1) < 0.35", 160, 0.005, {"kinematic_viscosity": viscosity}, end)
    history = history_of(bench.run("ring", text))
    print(f"the ring spreads at {viscosity_from(history) / viscosity:.3f} of the exact rate")
    with bench.figure("viscous_ring", 1) as axes:
        radius = np.linspace(0.5, 1.5, 200)
        for gas in (history[0], history[-1]):
            mass, edges = np.histogram(gas.field("r"), np.linspace(0.5, 1.5, 21), weights=gas.mass)
            axes.stairs(mass / (np.pi * np.diff(edges**2)), edges)
            # This is the narrow limit of the solution of Lynden-Bell & Pringle (1974).
            spread = width**2 + 6 * viscosity * gas.time
            axes.plot(
                radius,
                width / np.sqrt(spread) * np.exp(-((radius - 1) ** 2) / (2 * spread)) / radius**0.75,
                "k",
            )
        axes.set(xlabel="radius", ylabel="surface density")


def numerical_alpha(bench: Bench) -> None:
    """That of the built-in `disc`, from the orbits of the gas that the star has not swallowed by the end."""
    for side in (64, 96):
        history = history_of(bench.run(f"disc_{side}", "disc", {"constants.n": side, "gravity.constant": 1}))
        first = history[0]
        lost = [first.mass.sum() - gas.mass.sum() for gas in history]
        fourth = []
        for gas, swallowed in zip(history, lost, strict=True):
            assert gas.point_masses is not None
            spin = np.cross(
                gas.position - gas.point_masses.position, gas.velocity - gas.point_masses.velocity
            )[:, 2]
            # Swallowed gas counts with the orbit of the accretion radius.
            fourth.append((gas.mass @ spin**4 + swallowed * 0.8**2) / first.mass.sum())
        viscosity = np.polyfit([gas.time for gas in history], fourth, 1)[0] / 9
        height_speed = np.average(0.05**2 * np.hypot(*first.position.T[:2]) ** 1.5, weights=first.mass)
        print(
            f"{len(first.mass)} particles: alpha is {viscosity / height_speed:.3f}, "
            f"and {lost[-1] / first.mass.sum():.1%} is swallowed"
        )


def singular_sphere(bench: Bench) -> None:
    """Shu (1977, ApJ 214, 488): with rho = A c^2 / (4 pi G r^2) and A = 3, the rate is 3.18 c^3 / G."""
    problem = {
        "domain": {"lower": [-1] * 3, "upper": [1] * 3, "boundaries": "open"},
        "gravity": {"constant": 1, "self": {"softening": 0.01}},
        "materials": [{"eos": "isothermal", "sound_speed": 1}],
        "regions": [
            {"lattice": [36] * 3, "placement": "glass", "equal_mass": "r", "density": "3 / (4 * pi * r^2)"}
        ],
        "sink_formation": {"density": 200, "accretion_radius": 0.04},
        "time": {"end": 0.3},
    }
    table = np.genfromtxt(
        bench.run("singular_sphere", json.dumps(problem)) / "sinks.csv", delimiter=",", names=True
    )
    late = table["time"] > 0.1
    print(
        f"{len(set(table['id']))} sink, "
        f"fed at {np.polyfit(table['time'][late], table['mass'][late], 1)[0]:.2f}"
    )
    with bench.figure("singular_sphere", 1) as axes:
        axes.plot(table["time"], table["mass"], label="the sink")
        axes.plot(table["time"], 3.18 * table["time"], "k:", label="Shu's solution")
        axes.set(xlabel="time", ylabel="mass")
        axes.legend()


def cloud(bench: Bench) -> None:
    directory = bench.run("cloud", "cloud_collapse")
    table = np.genfromtxt(directory / "sinks.csv", delimiter=",", names=True)
    free_fall, sun = 1.075e12, 1.98841e33
    history = history_of(directory)
    with bench.figure("cloud_collapse", 2) as (left, right):
        for sink in np.unique(table["id"]):
            rows = table[table["id"] == sink]
            print(
                f"a sink forms at {rows['time'][0] / free_fall:.3f} free falls, "
                f"and has {rows['mass'][-1] / sun:.3f} suns at {rows['time'][-1] / free_fall:.2f}"
            )
            right.plot(rows["time"] / free_fall, rows["mass"] / sun)
        right.set(xlabel="time, in free falls", ylabel="masses of the sinks, in suns")
        shown = history[-2]
        assert shown.point_masses is not None
        crksph.plot_slice(
            shown,
            axes=left,
            project=True,
            log=True,
            box=(-500, 500, -500, 500),
            length_unit="AU",
            time_unit="kyr",
            vmin=0.3,
        )
        left.plot(*shown.point_masses.position.T[:2] / 1.496e13, "c*")


def gap(bench: Bench) -> None:
    """Kanagawa et al. (2015, ApJ 806, L15) give a depth of 1 / (1 + 0.04 q^2 / (alpha (H / r)^5))."""
    history = history_of(bench.run("gap", "planet_disc"))
    control = history_of(bench.run("no_gap", "planet_disc", {"constants.q": 1e-9}))

    def depth(gas: crksph.Gas) -> float:
        assert gas.point_masses is not None
        planet = gas.point_masses.position[1]
        far_side = (np.abs(gas.field("r") - 1) < 0.1) & (gas.position @ planet < 0)
        return float(gas.mass[far_side].sum() / (0.2 * np.pi * 1e-6))

    print("the depth every five orbits:", np.round([depth(gas) for gas in history], 3))
    print("the same without a planet:", np.round([depth(gas) for gas in control], 3))
    print(f"the law gives {1 / (1 + 0.04 * 2e-3**2 / (0.02 * 0.08**5)):.3f}")
    with bench.figure("planet_gap", 1) as axes:
        crksph.plot_slice(history[-1], axes=axes, box="domain", vmin=0, vmax=1.5e-6)


def turbulence(bench: Bench) -> None:
    with bench.figure("turbulence", 1) as axes:
        for scheme in ("crksph", "compsph"):
            history = history_of(bench.run(f"turbulence_{scheme}", "turbulence", {"hydro.scheme": scheme}))[
                3:
            ]
            spectra = [crksph.power_spectrum(gas) for gas in history]
            power: Floats = np.mean([spectrum.power for spectrum in spectra], axis=0)
            mach = [np.sqrt(np.mean(gas.field("speed") ** 2)) for gas in history]
            print(f"{scheme}: Mach {np.round(mach, 3)}; power at 2, 4, 6 and 8: {power[[1, 3, 5, 7]]}")
            axes.loglog(
                spectra[0].wavenumber, power, label={"crksph": "CRKSPH", "compsph": "compSPH"}[scheme]
            )
        axes.loglog([2, 10], 0.05 * np.array([1, 5]) ** (-5 / 3), ":", color="grey", label="$k^{-5/3}$")
        axes.set(xlabel="waves across the box", ylabel="power of the velocity")
        axes.legend()


STUDIES = (shear_wave, ring, numerical_alpha, singular_sphere, cloud, gap, turbulence)
