"""Runs SWIFT and crksph on the same particles, in turn and on one thread each, and prints two tables.

The first gives updates a second in a box where every particle is active. The second gives the error against
the processor time on a Sedov blast. Name each SWIFT binary as SCHEME=PATH, for instance
sphenix=/opt/sphenix/swift remix=/opt/remix/swift. It needs NumPy, h5py and the crksph package.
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

import h5py
import numpy as np
from numpy.typing import NDArray

import crksph

Floats = NDArray[np.float64]

BLAST_END = 0.05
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


def write_particles(path: Path, side: int, blast: bool) -> None:
    count = side**3
    places = (np.indices((side,) * 3).reshape(3, count).T + 0.5) / side
    velocity, energy = np.zeros((count, 3)), np.full(count, 1.5e-6)
    if blast:
        energy[np.argsort(np.linalg.norm(places - 0.5, axis=1))[:8]] = count / 8
    else:
        places += np.random.default_rng(1).uniform(-0.25, 0.25, places.shape) / side
        velocity, energy = 0.1 * np.sin(2 * np.pi * np.roll(places, -1, axis=1)), np.full(count, 1.5)
    with h5py.File(path, "w") as file:
        header = file.create_group("Header").attrs
        header["BoxSize"], header["Dimension"], header["Flag_Entropy_ICs"] = 1.0, 3, 0
        header["NumPart_Total"] = header["NumPart_ThisFile"] = [count, 0, 0, 0, 0, 0]
        header["NumPart_Total_HighWord"], header["NumFilesPerSnapshot"] = [0] * 6, 1
        gas = file.create_group("PartType0")
        gas["Coordinates"], gas["Velocities"], gas["InternalEnergy"] = places, velocity, energy
        gas["Masses"], gas["Density"] = np.full(count, 1 / count), np.ones(count)
        gas["SmoothingLength"] = np.full(count, 1.3 / side)
        gas["MaterialIDs"] = np.zeros(count, dtype=np.int32)
        gas["ParticleIDs"] = np.arange(1, count + 1, dtype=np.uint64)


def seconds_of(command: list[str], directory: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=directory, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"failed: {' '.join(command)}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_swift(scheme: str, binary: Path, particles: Path, blast: bool, directory: Path) -> Outcome:
    end = BLAST_END if blast else BOX_STEPS * BOX_STEP
    units = ("Mass", "Length", "Velocity", "Current", "Temp")
    parameters: dict[str, dict[str, object]] = {
        "InternalUnitSystem": {f"Unit{name}_in_cgs": 1 for name in units},
        "TimeIntegration": {
            "time_begin": 0,
            "time_end": end,
            "dt_min": 1e-10,
            "dt_max": 0.01 if blast else BOX_STEP,
        },
        "Snapshots": {"basename": "snapshot", "time_first": end, "delta_time": 1},
        "Statistics": {"delta_time": 1},
        "Restarts": {"enable": 0},
        # Each scheme's usual resolution: 48 neighbours, or 100 for REMIX.
        "SPH": {"resolution_eta": 1.487 if "remix" in scheme.lower() else 1.2348, "CFL_condition": 0.1},
        # REMIX needs the planetary equations of state, whose material 0 is an ideal gas.
        "EoS": {"planetary_use_idg_def": 1},
        "InitialConditions": {"file_name": particles, "periodic": 1},
    }
    lines = [
        f"{section}:\n" + "".join(f"  {key}: {value}\n" for key, value in keys.items())
        for section, keys in parameters.items()
    ]
    (directory / "parameters.yml").write_text("".join(lines))
    # The limiter wakes particles that take long steps. The box has none, and SWIFT is faster without it.
    limiter = ["--limiter"] if blast else []
    seconds = seconds_of([str(binary), "--hydro", *limiter, "--threads=1", "parameters.yml"], directory)
    # The columns are updates and milliseconds. The first row is the start, and the last has an output.
    steps = np.loadtxt(next(directory.glob("timesteps*.txt")), usecols=(7, 12))[1:]
    rate = 1000 * steps[:-1, 0].sum() / steps[:-1, 1].sum()
    return Outcome(seconds, int(steps[:, 0].sum()), rate, max(directory.glob("snapshot_*.hdf5")))


def run_crksph(settings: str, binary: Path, particles: Path, blast: bool, directory: Path) -> Outcome:
    time = f"{{end: {BLAST_END}}}" if blast else f"{{end: 1, max_steps: {BOX_STEPS}}}"
    problem = f"initial_conditions: {json.dumps(str(particles))}\ntime: {time}\nhydro: {{{settings}}}\n"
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
    arguments = parser.parse_args()
    for named in arguments.swift:
        if not os.access(named.partition("=")[2], os.X_OK):
            parser.error(f"{named}: expected SCHEME=PATH, with the path of a program")
    if any(side % 2 for side in arguments.sedov):
        parser.error("--sedov: the sides must be even, so that eight particles lie round the centre")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    codes: list[tuple[str, Callable[[str, Path, Path, bool, Path], Outcome], str, Path]] = []
    for named in arguments.swift:
        scheme, path = named.split("=", 1)
        codes.append((f"SWIFT, {scheme}", run_swift, scheme, Path(path)))
    for settings in arguments.ours:
        codes.append((f"crksph, {settings}", run_crksph, settings, arguments.crksph))
    titles = {
        False: "| Box | Code | Updates a second |\n|---|---|--:|",
        True: "| Sedov | Code | Density error | Seconds | Updates | Energy error |\n"
        "|---|---|--:|--:|--:|--:|",
    }
    with tempfile.TemporaryDirectory() as scratch:
        particles = Path(scratch, "particles.hdf5")
        for blast, sides in ((False, arguments.box), (True, arguments.sedov)):
            print(f"\n{titles[blast]}")
            for side in sides:
                write_particles(particles, side, blast)
                for name, run, choice, binary in codes:
                    found = run(
                        choice, binary.resolve(), particles, blast, Path(tempfile.mkdtemp(dir=scratch))
                    )
                    figures = f"{round(found.rate, -3):,.0f}"
                    if blast:
                        kept = total_energy(found.snapshot, "InternalEnergies")
                        drift = abs(kept / total_energy(particles, "InternalEnergy") - 1)
                        figures = f"{density_error(found.snapshot):.3f} | {found.seconds:.1f} | "
                        figures += f"{found.updates / 1e6:.2f} M | {drift:.0e}"
                    print(f"| {side}^3 | {name} | {figures} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
