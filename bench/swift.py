"""Runs SWIFT and crksph on the same particles, in turn and on one thread each, and prints up to four tables.

The first gives updates a second in a box where every particle is active. The second gives the error against
the processor time on a Sedov blast. The third does so for Evrard's collapse, given a table of its radius and
density at t = 0.8. A fourth compares what is left of a giant impact, given its particles from WoMa.
Name each SWIFT binary as SCHEME=PATH, for instance
sphenix=/opt/sphenix/swift remix=/opt/remix/swift. It needs NumPy, h5py, matplotlib and the crksph package.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import h5py
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from studies.planets import draw_impact

import crksph

Floats = NDArray[np.float64]

Case = Literal["box", "blast", "evrard", "impact"]

BLAST_END = 0.05
EVRARD_END = 0.8
EVRARD_SOFTENING = 0.02
# SWIFT needs a box round the sphere.
EVRARD_BOX = 10.0
IMPACT_END = 36000
IRON_ID = 402
# In grams.
EARTH, MOON = 5.972e27, 7.342e25
BOX_STEPS = 8
# Far below what any particle of the box needs, so that all take the same steps.
BOX_STEP = 2.0**-14
BLAST = (
    "domain: {upper: [1, 1, 1]}\nregions: [{lattice: [2, 2, 2]}]\ntime: {end: 1}\n"
    "solution: {sedov: {at: [0.5, 0.5, 0.5], energy: 1}}\n"
)


@dataclass
class Outcome:
    """`seconds` is the whole process's processor time, and `rate` leaves the start and the outputs out."""

    seconds: float
    updates: int
    rate: float
    snapshot: Path


def write_particles(path: Path, side: int, case: Case) -> None:
    count = side**3
    places = (np.indices((side,) * 3).reshape(3, count).T + 0.5) / side
    velocity, energy = np.zeros((count, 3)), np.full(count, 1.5e-6)
    mass, h = np.full(count, 1 / count), np.full(count, 1.3 / side)
    if case == "evrard":
        gas = crksph.Simulation(crksph.Problem("evrard", {"constants.n": side})).gas()
        count, places, velocity = len(gas.id), gas.position + EVRARD_BOX / 2, gas.velocity
        energy, mass, h = gas.internal_energy, gas.mass, 1.3 * np.cbrt(gas.mass / gas.density)
    elif case == "blast":
        energy[np.argsort(np.linalg.norm(places - 0.5, axis=1))[:8]] = count / 8
    else:
        places += np.random.default_rng(1).uniform(-0.25, 0.25, places.shape) / side
        velocity, energy = 0.1 * np.sin(2 * np.pi * np.roll(places, -1, axis=1)), np.full(count, 1.5)
    with h5py.File(path, "w") as file:
        header = file.create_group("Header").attrs
        header["BoxSize"], header["Dimension"], header["Flag_Entropy_ICs"] = (
            EVRARD_BOX if case == "evrard" else 1.0,
            3,
            0,
        )
        header["NumPart_Total"] = header["NumPart_ThisFile"] = [count, 0, 0, 0, 0, 0]
        header["NumPart_Total_HighWord"], header["NumFilesPerSnapshot"] = [0] * 6, 1
        group = file.create_group("PartType0")
        group["Coordinates"], group["Velocities"], group["InternalEnergy"] = places, velocity, energy
        group["Masses"], group["Density"], group["SmoothingLength"] = mass, np.ones(count), h
        group["MaterialIDs"] = np.zeros(count, dtype=np.int32)
        group["ParticleIDs"] = np.arange(1, count + 1, dtype=np.uint64)


def seconds_of(command: list[str], directory: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=directory, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"failed: {' '.join(command)}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def impact_parameters() -> dict[str, dict[str, object]]:
    """For WoMa's usual units, and its ANEOS iron and forsterite, which must be in CRKSPH_TABLES."""
    tables = {"forsterite": "ANEOS_forsterite_S19.txt", "Fe85Si15": "ANEOS_Fe85Si15_S20.txt"}
    folder = Path(os.environ["CRKSPH_TABLES"]).resolve()
    return {
        "InternalUnitSystem": {"UnitMass_in_cgs": 1e27, "UnitLength_in_cgs": 1e8, "UnitVelocity_in_cgs": 1e8},
        "TimeIntegration": {"dt_min": 1e-6, "dt_max": 1000},
        "Statistics": {"delta_time": 1000},
        "Snapshots": {"delta_time": IMPACT_END},
        "SPH": {"h_max": 2.5},
        "Gravity": {"theta_cr": 0.5, "max_physical_baryon_softening": 0.25},
        "Scheduler": {"max_top_level_cells": 64},
        "PhysicalConstants": {"G": 6.6743e-5},
        "EoS": {f"planetary_use_ANEOS_{name}": 1 for name in tables}
        | {f"planetary_ANEOS_{name}_table_file": folder / file for name, file in tables.items()},
    }


def run_swift(scheme: str, binary: Path, particles: Path, case: Case, directory: Path) -> Outcome:
    end = {"box": BOX_STEPS * BOX_STEP, "blast": BLAST_END, "evrard": EVRARD_END, "impact": IMPACT_END}[case]
    units = ("Mass", "Length", "Velocity", "Current", "Temp")
    parameters: dict[str, dict[str, object]] = {
        "InternalUnitSystem": {f"Unit{name}_in_cgs": 1 for name in units},
        "TimeIntegration": {
            "time_begin": 0,
            "time_end": end,
            "dt_min": 1e-10,
            "dt_max": BOX_STEP if case == "box" else 0.01,
        },
        "Snapshots": {"basename": "snapshot", "time_first": end, "delta_time": 1},
        "Statistics": {"delta_time": 1},
        "Restarts": {"enable": 0},
        # Each scheme's usual resolution: 48 neighbours, or 100 for REMIX.
        "SPH": {"resolution_eta": 1.487 if "remix" in scheme.lower() else 1.2348, "CFL_condition": 0.1},
        # REMIX needs the planetary equations of state, whose material 0 is an ideal gas.
        "EoS": {"planetary_use_idg_def": 1},
        "InitialConditions": {"file_name": particles, "periodic": int(case in ("box", "blast"))},
        "PhysicalConstants": {"G": 1},
        # Those of SWIFT's own example of the collapse, but for the softening.
        "Gravity": {
            "eta": 0.025,
            "MAC": "adaptive",
            "epsilon_fmm": 0.001,
            "theta_cr": 0.7,
            "max_physical_baryon_softening": EVRARD_SOFTENING,
        },
    }
    for section, keys in impact_parameters().items() if case == "impact" else ():
        parameters.setdefault(section, {}).update(keys)
    lines = [
        f"{section}:\n" + "".join(f"  {key}: {value}\n" for key, value in keys.items())
        for section, keys in parameters.items()
    ]
    (directory / "parameters.yml").write_text("".join(lines))
    # The limiter wakes particles that take long steps. The box has none, and SWIFT is faster without it.
    options = {"box": [], "blast": ["--limiter"]}.get(case, ["--limiter", "--self-gravity"])
    seconds = seconds_of([str(binary), "--hydro", *options, "--threads=1", "parameters.yml"], directory)
    # The columns are updates and milliseconds. The first row is the start, and the last has an output.
    steps = np.loadtxt(next(directory.glob("timesteps*.txt")), usecols=(7, 12))[1:]
    rate = 1000 * steps[:-1, 0].sum() / steps[:-1, 1].sum()
    return Outcome(seconds, int(steps[:, 0].sum()), rate, max(directory.glob("snapshot_*.hdf5")))


def run_crksph(settings: str, binary: Path, particles: Path, case: Case, directory: Path) -> Outcome:
    problem = (
        f"initial_conditions: {json.dumps(str(particles))}\nhydro: {{{settings}}}\n"
        + {
            "box": f"time: {{end: 1, max_steps: {BOX_STEPS}}}\n",
            "blast": f"time: {{end: {BLAST_END}}}\n",
            "impact": f"time: {{end: {IMPACT_END}}}\n",
            "evrard": f"time: {{end: {EVRARD_END}}}\ndomain: {{boundaries: open}}\n"
            f"gravity: {{constant: 1, self: {{softening: {EVRARD_SOFTENING}}}}}\n",
        }[case]
    )
    (directory / "problem.yml").write_text(problem)
    seconds = seconds_of([str(binary), "run", "problem.yml", "--backend", "cpu", "--threads", "1"], directory)
    summary = json.loads((directory / "out/summary.json").read_text())
    snapshot = max(directory.glob("out/snapshot_*.hdf5"))
    return Outcome(seconds, summary["particle_updates"], summary["particle_steps_per_second"], snapshot)


def read_gas(path: Path, *names: str) -> list[Floats]:
    with h5py.File(path) as file:
        return [np.asarray(file["PartType0"][name], dtype=np.float64) for name in names]


def total_energy(path: Path, energy_name: str) -> float:
    mass, velocity, energy = read_gas(path, "Masses", "Velocities", energy_name)
    return float(np.sum(mass * (energy + np.sum(velocity**2, axis=1) / 2)))


def density_error(snapshot: Path) -> float:
    """The mean over all particles of |density - exact|."""
    position, density = read_gas(snapshot, "Coordinates", "Densities")
    return float(
        np.mean(np.abs(density - crksph.Problem.from_text(BLAST).solution(position, BLAST_END).density))
    )


def collapse_error(snapshot: Path, reference: Path) -> float:
    """The mean of |density / reference - 1| inside a radius of 0.8."""
    position, density = read_gas(snapshot, "Coordinates", "Densities")
    radius = np.linalg.norm(position - EVRARD_BOX / 2, axis=1)
    expected = np.interp(radius, *np.loadtxt(reference, usecols=(0, 1), unpack=True))
    return float(np.mean(np.abs(density / expected - 1)[radius < 0.8]))


def collapse_drift(directory: Path) -> float:
    """By each code's own statistics."""
    if (directory / "out").exists():
        return float(json.loads((directory / "out/summary.json").read_text())["energy_drift"])
    first, last = np.loadtxt(directory / "statistics.txt", usecols=(13, 14, 15)).sum(axis=1)[[0, -1]]
    return float(abs(last / first - 1))


def impact_figures(found: Outcome, particles: Path, directory: Path) -> str:
    """Each code's last state is weighed as the start of a run of ours. Moonlets count with the disc."""
    start = {"initial_conditions": particles, "time.end": IMPACT_END}
    states = []
    for source in (particles, found.snapshot):
        settings = start | {
            "initial_conditions": source,
            "gravity.self.softening": 0.2,
            "domain.boundaries": "open",
        }
        with crksph.Simulation(crksph.Problem.from_text("{}", settings)) as simulation:
            simulation.write_snapshot(directory / "last.hdf5")
            gas = simulation.gas()
        offsets = gas.position - np.average(gas.position, axis=0, weights=gas.mass)
        states.append(gas.mass @ np.cross(offsets, gas.velocity)[:, 2])
    census = crksph.find_bodies(directory / "last.hdf5")
    orbits = [number for number, body in enumerate(census.bodies) if body.host is not None]
    in_disc = ((census.body_of == 0) & census.in_disc) | np.isin(census.body_of, orbits)
    disc, planet = gas.mass[in_disc].sum(), census.bodies[0].mass
    iron = gas.mass[in_disc & (gas.material == IRON_ID)].sum() / disc
    assert census.units is not None
    grams = census.units[1]
    return (
        f"{planet * grams / EARTH:.3f} | {disc * grams / MOON:.2f} | {iron:.0%} | "
        f"{(gas.mass.sum() - planet - disc) * grams / MOON:.2f} | {collapse_drift(directory):.0e} | "
        f"{states[1] / states[0] - 1:+.2%} | {found.seconds:.0f} | {found.updates / 1e6:.1f} M"
    )


def draw_impacts(runs: dict[str, Path], path: Path) -> None:
    figure = Figure(figsize=(4.2 * len(runs), 4.2), layout="constrained")
    for axes, (name, directory) in zip(
        figure.subplots(1, len(runs), squeeze=False)[0], runs.items(), strict=True
    ):
        draw_impact(axes, directory / "last.hdf5", 60)
        axes.set_title(name)
    figure.savefig(path, dpi=80)


def figures_of(case: Case, found: Outcome, particles: Path, directory: Path, reference: Path) -> str:
    if case == "box":
        return f"{round(found.rate, -3):,.0f}"
    if case == "impact":
        return impact_figures(found, particles, directory)
    if case == "blast":
        kept = total_energy(found.snapshot, "InternalEnergies")
        error, drift = (
            density_error(found.snapshot),
            abs(kept / total_energy(particles, "InternalEnergy") - 1),
        )
    else:
        error, drift = collapse_error(found.snapshot, reference), collapse_drift(directory)
    return f"{error:.3f} | {found.seconds:.1f} | {found.updates / 1e6:.2f} M | {drift:.0e}"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("swift", nargs="*", metavar="SCHEME=PATH")
    parser.add_argument("--crksph", type=Path, default=Path(crksph.__file__).parent / "crksph")
    parser.add_argument(
        "--ours",
        nargs="*",
        default=["preset: paper", "preset: fast"],
        metavar="SETTINGS",
        help="the keys of hydro for each run of crksph",
    )
    parser.add_argument("--box", type=int, nargs="*", default=[48], metavar="SIDE")
    parser.add_argument("--sedov", type=int, nargs="*", default=[32, 48], metavar="SIDE")
    parser.add_argument("--evrard", type=Path, metavar="TABLE", help="runs the collapse, against this table")
    parser.add_argument("--impact", type=Path, metavar="FILE", help="runs this impact for ten hours")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keeps the runs, and a picture of the impacts"
    )
    arguments = parser.parse_args()
    for named in arguments.swift:
        if not os.access(named.partition("=")[2], os.X_OK):
            parser.error(f"{named}: expected SCHEME=PATH, with the path of a program")
    if any(side % 2 for side in arguments.sedov):
        parser.error("--sedov: the sides must be even, so that eight particles lie round the centre")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    codes: list[tuple[str, Callable[[str, Path, Path, Case, Path], Outcome], str, Path]] = []
    for named in arguments.swift:
        scheme, path = named.split("=", 1)
        codes.append((f"SWIFT, {scheme}", run_swift, scheme, Path(path)))
    for settings in arguments.ours:
        codes.append((f"crksph, {settings or 'defaults'}", run_crksph, settings, arguments.crksph))
    errors = "Density error | Seconds | Updates | Energy error |\n|---|---|--:|--:|--:|--:|"
    tables: list[tuple[Case, list[int], str]] = [
        ("box", arguments.box, "| Box | Code | Updates a second |\n|---|---|--:|"),
        ("blast", arguments.sedov, f"| Sedov | Code | {errors}"),
        ("evrard", [38] if arguments.evrard else [], f"| Evrard | Code | {errors}"),
        (
            "impact",
            [0] if arguments.impact else [],
            "| Impact | Code | Planet, in Earths | Disc, in Moons | Its iron | Escaping, in Moons "
            "| Energy error "
            "| Angular momentum | Seconds | Updates |\n|---|---|" + "--:|" * 8,
        ),
    ]
    last_runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for case, sides, title in (table for table in tables if table[1]):
            print(f"\n{title}")
            for side in sides:
                particles = (
                    arguments.impact.resolve() if case == "impact" else Path(scratch, "particles.hdf5")
                )
                if case != "impact":
                    write_particles(particles, side, case)
                for name, run, choice, binary in codes:
                    directory = Path(tempfile.mkdtemp(prefix=f"{case}-", dir=arguments.keep or scratch))
                    last_runs[name] = directory
                    found = run(choice, binary.resolve(), particles, case, directory)
                    figures = figures_of(case, found, particles, directory, arguments.evrard)
                    print(f"| {f'{side}^3' if side else particles.name} | {name} | {figures} |", flush=True)
    if arguments.impact and arguments.keep:
        draw_impacts(last_runs, arguments.keep / "impact.png")
    return 0


if __name__ == "__main__":
    sys.exit(main())
