"""Tidal disruptions, a star from a real profile, a binary and a collision."""

import json

import numpy as np

import crksph
from crksph.bodies import DAY, SUN, YEAR

from .common import Bench, history_of, radii_of, snapshots_of, spin_of

# The fits of Guillochon & Ramirez-Ruiz (2013, ApJ 767, 25) for gamma = 5/3.
PUBLISHED_LOSSES = {0.6: 0.051, 0.7: 0.244, 0.8: 0.534}


def partial(bench: Bench) -> None:
    with bench.figure("partial_disruptions", 1) as axes:
        for side, count in ((14, 1436), (22, 5575), (34, 20579)):
            losses = []
            for beta in PUBLISHED_LOSSES:
                settings = {"constants.n": side, "constants.beta": beta, "output.interval": 0}
                census = crksph.find_bodies(
                    bench.run(f"partial_{count}_{beta}", "tidal_disruption", settings)
                )
                cores = [body.mass + body.disc_mass for body in census.bodies if body.point_mass is None]
                losses.append(1 - max(cores, default=0))
            print(f"{count} particles lose", np.round(losses, 3), flush=True)
            axes.plot(list(PUBLISHED_LOSSES), losses, "o-", label=f"{count:,} particles")
        axes.plot(list(PUBLISHED_LOSSES), list(PUBLISHED_LOSSES.values()), "kx", label="published fit")
        axes.set(xlabel=r"$\beta$", ylabel="share of the mass lost")
        axes.legend()


def fallback(bench: Bench) -> None:
    census = crksph.find_bodies(bench.run("fallback", "tidal_disruption"))
    assert census.fallback is not None and census.units is not None
    days = census.fallback.time * census.units[2] / DAY
    rate = census.fallback.rate * census.units[1] / SUN * YEAR / census.units[2]
    near = rate > 0.85 * rate.max()
    parabola = np.polynomial.Polynomial.fit(np.log(days[near]), rate[near], 2)
    peak = parabola.deriv().roots()[0]
    late = (days > 500) & (rate > 0)
    slope = np.polyfit(np.log(days[late]), np.log(rate[late]), 1)[0]
    print(
        f"the peak is {parabola(peak):.2f} suns a year after {np.exp(peak):.0f} days; "
        f"the late slope is {slope:.2f}"
    )
    with bench.figure("fallback", 2) as axes:
        crksph.plot_fallback(census, axes)


def profile(bench: Bench) -> None:
    """The mean density in ten zones of equal mass, beside that at the start."""
    text = json.dumps({"bodies": [{"profile": str(bench.given_file()), "particles": 20000}]})
    lines: list[str] = []
    crksph.Simulation(crksph.Problem.from_text(text, {"time.end": 0, "bodies.0.relax": False}), lines.append)
    time = float(lines[0].split("dynamical time ")[1].split(";")[0])
    history = history_of(bench.run("profile", text, {"time.end": 10 * time, "output.interval": time}))
    zones = np.array(
        [
            [zone.mean() for zone in np.array_split(gas.density[np.argsort(radii_of(gas))], 10)]
            for gas in history
        ]
    )
    print(
        "the largest change in each zone, in percent:",
        np.round(100 * np.abs(zones / zones[0] - 1).max(axis=0), 1),
    )
    with bench.figure("real_star", 2) as (left, right):
        for gas, label in ((history[0], "at the start"), (history[-1], "after ten dynamical times")):
            left.semilogy(radii_of(gas)[::5], gas.density[::5], ".", markersize=2, label=label)
        left.set(xlabel="radius [cm]", ylabel="density [g cm$^{-3}$]")
        left.legend(markerscale=4)
        right.plot(100 * (zones / zones[0] - 1))
        right.set(xlabel="dynamical times", ylabel="change of density in ten zones [%]")


def binary(bench: Bench) -> None:
    separation = 5
    period = 2 * np.pi * np.sqrt(separation**3 / 1.6)
    problem = {
        "gravity": {"constant": 1},
        "bodies": [
            {"polytrope": 1.5, "mass": mass, "radius": radius, "particles": round(3000 * mass)}
            for mass, radius in ((1, 1), (0.6, 0.8))
        ],
        "orbit": {"pericentre": separation, "eccentricity": 0},
        "time": {"end": 5 * period},
        "output": {"interval": period / 8},
    }
    directory = bench.run("binary", json.dumps(problem))
    pairs = [crksph.find_bodies(path).bodies for path in snapshots_of(directory)]
    offsets = np.array([second.position - first.position for first, second in pairs])
    turns = np.unwrap(np.arctan2(offsets[:, 1], offsets[:, 0])) / (2 * np.pi)
    turns -= turns[0]
    spins = np.array([spin_of(gas) for gas in history_of(directory)])
    print("each period over Kepler's:", np.round(1 / np.diff(turns[::8]), 4))
    print(f"the angular momentum changes by at most {np.abs(spins / spins[0] - 1).max():.1e}")
    with bench.figure("binary", 2) as (left, right):
        left.plot(turns, np.linalg.norm(offsets, axis=1) / separation)
        left.set(xlabel="orbits", ylabel="separation over the first")
        right.plot(turns, 100 * (spins / spins[0] - 1))
        right.set(xlabel="orbits", ylabel="change of angular momentum [%]")


def collision(bench: Bench) -> None:
    directory = bench.run("collision", "stellar_collision")
    census, history = crksph.find_bodies(directory), history_of(directory)
    print(
        f"{len(census.bodies)} body of mass {census.bodies[0].mass:.3f}; {census.unbound_mass:.3f} is unbound"
    )
    print(f"the angular momentum changes by {spin_of(history[-1]) / spin_of(history[0]) - 1:.1e}")


STUDIES = (partial, fallback, profile, binary, collision)
