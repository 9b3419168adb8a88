"""Shocks in rock and iron, their interface, and the built-in giant impact."""

import json
from pathlib import Path
from typing import Any

import numpy as np

import crksph

from .common import Bench, history_of, radii_of, snapshots_of, spin_of

SI = {"length": 100, "mass": 1000}
IRON = {"name": "iron", "eos": "tillotson", "substance": "iron"}
GRANITE = {"name": "rock", "eos": "tillotson", "substance": "granite"}
FORSTERITE = {"name": "rock", "eos": "table", "file": "ANEOS_forsterite_S19.txt"}

# The material, its state, the plate's speed, and the density and pressure on its Hugoniot. Those of
# forsterite are from Stewart et al. (2019, doi:10.5281/zenodo.3478631).
PLATES = [
    (IRON, {"density": 7800}, 2500, 11538, 150.5e9),
    (GRANITE, {"density": 2680}, 2500, 4409, 42.7e9),
    (FORSTERITE, {"density": 3220, "temperature": 298}, 2255.2, 4456, 59.0e9),
    (FORSTERITE, {"density": 3220, "temperature": 298}, 4451.5, 5424, 157.0e9),
    (FORSTERITE, {"density": 3220, "temperature": 298}, 7490.1, 6392, 364.0e9),
]


def plates(bench: Bench) -> None:
    """A plate hits a wall, in 3D. The means are over the middle half of the shocked part."""
    for number, (material, state, speed, density, pressure) in enumerate(PLATES):
        outward = speed * state["density"] / (density - state["density"])
        end = 0.7 / (speed + outward)
        problem = {
            "units": SI,
            "materials": [material],
            "domain": {"upper": [1, 0.06, 0.06], "boundaries": {"x": ["reflecting", "open"]}},
            "regions": [{"lattice": [100, 6, 6], "velocity": [-speed, 0, 0], **state}],
            "time": {"end": end},
        }
        gas = history_of(bench.run(f"plate_{number}", json.dumps(problem)))[-1]
        shocked = np.abs(gas.position[:, 0] / (outward * end) - 0.5) < 0.25
        errors = gas.density[shocked].mean() / density - 1, gas.pressure[shocked].mean() / pressure - 1
        print(
            f"{material.get('substance', 'forsterite')} at {speed} m/s: "
            f"density {errors[0]:+.2%}, pressure {errors[1]:+.2%}"
        )


def interface(bench: Bench) -> None:
    """A band of iron in rock, at 100 GPa, with about equal masses. Sound crosses the box in 1e-4 s."""

    def problem(speed: float, end: float) -> str:
        wave = f"{speed} / 20 * sin(4 * pi * x) * exp(-(sin(2 * pi * (y - 0.25)) / 0.3)^2)"

        def band(material: str, density: float, rows: int, lower: float, sign: int) -> dict[str, Any]:
            return {
                "material": material,
                "lattice": [2 * rows, rows],
                "lower": [0, lower],
                "upper": [1, lower + 0.5],
                "density": density,
                "pressure": 1e11,
                "velocity": [sign * speed, wave],
            }

        return json.dumps(
            {
                "units": SI,
                "materials": [IRON, GRANITE],
                "domain": {"lower": [0, 0.25], "upper": [1, 1.25]},
                "regions": [band("iron", 10000, 64, 0.25, 1), band("rock", 5000, 45, 0.75, -1)],
                "time": {"end": end},
            }
        )

    still = history_of(bench.run("interface_at_rest", problem(0, 1e-3)))
    moved = np.linalg.norm((still[-1].position - still[0].position + 0.5) % 1 - 0.5, axis=1)
    print(
        f"at rest, the rms speed is {np.sqrt(np.mean(still[-1].velocity ** 2) * 2):.2g} m/s, "
        f"and none has moved over {128 * moved.max():.2f} spacings"
    )
    sheared = history_of(bench.run("interface_sheared", problem(1000, 1e-3)))
    with bench.figure("iron_and_rock", 2) as panels:
        for axes, gas, title in zip(panels, (still[-1], sheared[-1]), ("at rest", "sheared"), strict=True):
            axes.scatter(*gas.position.T, c=gas.material, s=2, cmap="copper")
            axes.set(title=title, aspect="equal", xlabel="x [m]", ylabel="y [m]")


def planet(bench: Bench) -> None:
    """A planet from WoMa, left alone for 5,000 s. Its file must have the second for its unit of time."""
    problem = {
        "initial_conditions": str(bench.given_file()),
        "time": {"end": 5000},
        "output": {"interval": 500},
    }
    history = history_of(bench.run("planet", json.dumps(problem)))
    first, last = history[0], history[-1]
    assert first.setup is not None and first.setup.units is not None
    length, mass, _ = first.setup.units
    escape_speed = np.sqrt(2 * 6.6743e-8 * mass / length**3 * first.mass.sum() / radii_of(first).max())
    speeds = [np.sqrt(np.average(gas.field("speed") ** 2, weights=gas.mass)) for gas in history[1:]]
    change = np.abs(last.density / first.density - 1)
    print(
        "the rms speed, in percent of the escape speed:", np.round(100 * np.array(speeds) / escape_speed, 3)
    )
    print(f"the densities change by {change.mean():.2%} on average, and {change.max():.2%} at most")
    with bench.figure("planet_at_rest", 2) as panels:
        for axes, field in zip(panels, ("density", "pressure"), strict=True):
            for gas in (first, last):
                axes.plot(radii_of(gas), gas.field(field), ".", markersize=2, label=f"{gas.time:.0f} s")
            axes.set(xlabel="radius", ylabel=field)
            axes.legend(markerscale=4)


def draw_impact(axes: Any, snapshot: Path, reach: float) -> None:
    """The lower half, seen from above and about the heaviest body. `reach` is in thousands of kilometres."""
    gas, census = crksph.load_snapshot(snapshot), crksph.find_bodies(snapshot)
    assert census.units is not None
    place = (gas.position - census.bodies[0].position) * census.units[0] / 1e8
    shown = [k for k in np.argsort(place[:, 2]) if place[k, 2] < 0 or np.linalg.norm(place[k]) > 8]
    is_iron = gas.material == gas.material[np.argmin(np.linalg.norm(place, axis=1))]
    colours = np.where(is_iron, "darkorange", "dimgrey")
    axes.scatter(*place[shown, :2].T, c=colours[shown], s=120 / reach, linewidths=0)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="1000 km")
    axes.set_title(f"{gas.time * census.units[2] / 3600:.0f} h")


def impact(bench: Bench) -> None:
    directory = bench.run("impact", "giant_impact")
    census, history = crksph.find_bodies(directory), history_of(directory)
    for body in census.bodies:
        print(
            f"a body of {body.mass / 5.972e24:.4f} Earths, "
            f"with a disc of {body.disc_mass / 7.342e22:.2f} Moons"
        )
    print(f"the angular momentum changes by {spin_of(history[-1]) / spin_of(history[0]) - 1:.1e}")
    with bench.figure("giant_impact", 4, 2.9) as panels:
        for axes, number, reach in zip(panels, (0, 1, 3, 10), (26, 20, 35, 35), strict=True):
            draw_impact(axes, snapshots_of(directory)[number], reach)


STUDIES = (plates, interface, planet, impact)
