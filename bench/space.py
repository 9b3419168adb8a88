#!/usr/bin/env python3
"""Measures bodies in empty space with the default settings: stars, a disruption, a merger and clouds.

It needs the crksph package, as PYTHONPATH=build/python gives it. On two cores the studies take about ten
minutes together. `large` adds the stars with ten times the particles, which take a quarter of an hour.
"""

import argparse
import json
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import crksph

Floats = NDArray[np.float64]
Settings = dict[str, Any]

# For G = M = R = 1: the central density, K, and a fit to the solution of the Lane-Emden equation.
POLYTROPES = {
    1.5: (1.4302, 0.42422, "(1 - r^2) * (1 - 1.21315 * r^2 + 0.88684 * r^4 - 0.31565 * r^6)"),
    3.0: (
        12.9351,
        0.363939,
        "(1 - r^2) / (1.000014 + 6.92659 * r^2 - 1.626403 * r^4 + 0.7419739 * r^6"
        " - 0.2657687 * r^8 + 0.05816828 * r^10)",
    ),
}


def star(index: float, side: int, settings: Settings) -> Settings:
    density, constant, shape = POLYTROPES[index]
    region = {
        "lattice": [side] * 3,
        "lower": [-1] * 3,
        "upper": [1] * 3,
        "placement": "glass",
        "equal_mass": "r",
        "density": f"{density} * max(0, {shape})^{index}",
        "pressure": f"{constant} * rho^(1 + 1 / {index})",
    }
    return in_space(side, settings) | {"regions": [region]}


def in_space(side: int, settings: Settings, reach: float = 1) -> Settings:
    return {
        "domain": {"lower": [-reach] * 3, "upper": [reach] * 3, "boundaries": "open"},
        "gravity": {"constant": 1, "self": {"softening": 0.45 / side}},
        "hydro": settings,
        "time": {"end": 100},
    }


def problem_of(settings: Settings) -> crksph.Problem:
    return crksph.Problem.from_text(json.dumps(settings))


def entropy_of(gas: crksph.Gas) -> Floats:
    return np.asarray(gas.pressure / gas.density ** (5 / 3))


def keep_still(index: float, side: int, preset: str) -> None:
    simulation = crksph.Simulation(problem_of(star(index, side, {"preset": preset})))
    rows = []
    for now in np.linspace(0, 20, 41):
        simulation.advance(now)
        gas = simulation.gas()
        offset = gas.position - np.average(gas.position, axis=0, weights=gas.mass)
        radius = np.linalg.norm(offset, axis=1)
        radial = np.sum(offset * gas.velocity, axis=1) / radius
        core = entropy_of(gas)[radius < (0.3 if index < 2 else 0.15)].mean()
        rows.append([radius.max(), gas.mass @ radius**2, core, np.sqrt(np.mean(radial**2))])
    outermost, inertia, core, speed = np.array(rows).T
    print(
        f"n = {index}, {len(radius)} particles, {preset}: outermost radius {outermost.max():.2f}; "
        f"moment of inertia {inertia[-1] / inertia[0]:.3f}, from {inertia.min() / inertia[0]:.3f} to "
        f"{inertia.max() / inertia[0]:.3f}; core's entropy {core[-1] / core[0]:.3f}; "
        f"rms radial speed {speed[-1]:.4f}, at most {speed.max():.4f}"
    )


def stars() -> None:
    for index in POLYTROPES:
        for preset in ("fast", "paper"):
            keep_still(index, 17, preset)


def large() -> None:
    for index in POLYTROPES:
        keep_still(index, 36, "fast")


def disruption() -> None:
    """A parabola that touches the tidal radius of a point mass a million times as heavy."""
    mass, near, far = 1e6, 100, 500
    aside, unit = 2 * np.sqrt(near * (far - near)), np.sqrt(mass / (2 * near))
    hole = {
        "mass": mass,
        "accretion_radius": 3,
        "position": [far - 2 * near, float(aside), 0],
        "velocity": [float(-unit * aside / far), float(-unit * 2 * near / far), 0],
    }
    for scheme in ("crksph", "compsph"):
        problem = star(1.5, 18, {"preset": "fast", "scheme": scheme}) | {"point_masses": [hole]}
        problem["domain"] = in_space(18, {}, 600)["domain"]
        simulation = crksph.Simulation(problem_of(problem))
        simulation.advance(10)
        gas = simulation.gas()
        point = gas.point_masses
        assert point is not None
        energy = np.sum((gas.velocity - point.velocity) ** 2, axis=1) / 2
        energy -= mass / np.linalg.norm(gas.position - point.position, axis=1)
        cooled = np.average(entropy_of(gas) < 0.7 * POLYTROPES[1.5][1], weights=gas.mass)
        print(
            f"{scheme}: orbital energies from {energy.min():.0f} to {energy.max():.0f}; {cooled:.2%} cooled"
        )


def merger() -> None:
    """Two stars start 2.2 radii apart, with 0.85 of a circular orbit's speed."""
    one = crksph.Simulation(problem_of(star(1.5, 17, {}))).gas()
    offset, velocity = np.array([1.1, 0, 0]), np.array([0, 0.85 * np.sqrt(2 / 2.2) / 2, 0])
    for corrections in ("blended", "interior"):
        problem = crksph.Problem.from_arrays(
            in_space(17, {"preset": "fast", "corrections": corrections}, 3),
            position=np.vstack([one.position + offset, one.position * [1, -1, 1] - offset]),
            velocity=np.vstack([one.velocity + velocity, one.velocity - velocity]),
            mass=np.tile(one.mass, 2),
            internal_energy=np.tile(one.internal_energy, 2),
        )
        simulation = crksph.Simulation(problem)
        first, changes = simulation.statistics.angular_momentum[2], []
        for now in range(5, 31, 5):
            simulation.advance(now)
            changes.append(abs(simulation.statistics.angular_momentum[2] / first - 1))
        print(f"{corrections}: the angular momentum changes by at most {max(changes):.2%}")


def heat_of_clouds(mach: float, gap: float, settings: Settings) -> float:
    regions = [
        {
            "lattice": [14] * 3,
            "lower": [side * (gap + 1) / 2 - 0.5, -0.5, -0.5],
            "upper": [side * (gap + 1) / 2 + 0.5, 0.5, 0.5],
            "where": f"(x - ({side * (gap + 1) / 2}))^2 + y^2 + z^2 < 0.25",
            "pressure": 0.6 / mach**2,
            "velocity": [-side, 0, 0],
        }
        for side in (-1, 1)
    ]
    domain = {"lower": [-9, -1, -1], "upper": [9, 1, 1], "boundaries": "open"}
    problem = {"domain": domain, "regions": regions, "hydro": settings, "time": {"end": gap / 2 + 1}}
    simulation = crksph.Simulation(problem_of(problem))
    if "cfl" in settings:
        # These steps are short before the clouds meet too, so they owe nothing to looking ahead.
        for now in np.arange(0.02, gap / 2 + 1, 0.02):
            simulation.advance(now)
    simulation.advance(gap / 2 + 1)
    return float(simulation.statistics.thermal_energy)


def clouds() -> None:
    """Two balls of unit diameter meet head on."""
    for preset in ("fast", "paper"):
        for mach in (10, 100, 1000, np.inf):
            for gap in (1, 10):
                ratio = heat_of_clouds(mach, gap, {"preset": preset})
                ratio /= heat_of_clouds(mach, gap, {"preset": preset, "cfl": 0.1})
                print(f"{preset}, Mach {mach}, a gap of {gap}: {ratio:.3f} of the heat with short steps")


def column_density() -> None:
    gas = crksph.Simulation(crksph.Problem("polytrope", {"constants.n": 58, "hydro.preset": "fast"})).gas()
    started = time.perf_counter()
    image = crksph.interpolate(gas, "rho", project=True, size=512, box=(-1.2, 1.2, -1.2, 1.2))
    seconds = time.perf_counter() - started
    share = np.nansum(image.pixels) * (2.4 / 512) ** 2 / gas.mass.sum()
    print(f"{len(gas.mass)} particles at 512^2: {share:.6f} of the mass, in {seconds:.2f} s")


STUDIES: dict[str, Callable[[], None]] = {
    study.__name__: study for study in (stars, disruption, merger, clouds, column_density, large)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"some of {', '.join(STUDIES)}")
    chosen = parser.parse_args().studies or list(STUDIES)[:-1]
    for name in chosen:
        if name not in STUDIES:
            parser.error(f"there is no study '{name}'")
    for name in chosen:
        print(f"== {name}", flush=True)
        STUDIES[name]()


if __name__ == "__main__":
    main()
