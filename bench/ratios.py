"""Measures the CPU backend's speed and memory against their targets. Exits with 1 if one is missed.

Machines are noisy, so each speed is a ratio of two timings taken one after the other, and the median of
several such rounds. The comparison with PySPH needs Debian's python3-pysph, python3-h5py and python3-scipy,
those from a file need h5py, those of ticks, driving and stirring need the crksph package, and those on ranks
need Open MPI's mpirun.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
UNIFORM_BOX = BENCH.parent / "src/cli/uniform_box.yml"


@dataclass
class Figure:
    name: str
    values: list[float]
    least: float = 0
    most: float = float("inf")

    def report(self) -> bool:
        value = statistics.median(self.values)
        met = self.least <= value <= self.most
        target = f"at least {self.least:g}" if self.least else f"at most {self.most:g}"
        spread = f"{min(self.values):.3g} to {max(self.values):.3g}"
        print(
            f"{self.name}: {value:.3g} ({spread}); target {target}: {'met' if met else 'MISSED'}", flush=True
        )
        return met


@dataclass
class Runner:
    crksph: Path
    scratch: Path
    rounds: int
    release: Path | None = None

    def command(self, ranks: int) -> list[str]:
        return [*(["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []), str(self.crksph)]

    def bench(
        self,
        size: int = 48,
        threads: int = 1,
        workload: str = "uniform",
        pair_work: str = "recompute",
        ranks: int = 1,
        preset: str | None = None,
    ) -> Any:
        report = self.scratch / f"bench_{threading.get_ident()}.json"
        options = f"--backend cpu --precision mixed --steps 8 --repeats 1 --size {size} --threads {threads}"
        choices = ["--workload", workload, "--pair-work", pair_work, "--output", str(report)]
        choices += ["--preset", preset] if preset else []
        subprocess.run(
            [*self.command(ranks), "bench", *options.split(), *choices], check=True, stdout=subprocess.DEVNULL
        )
        return json.loads(report.read_text())["results"]

    def rate(self, size: int = 48, threads: int = 1) -> float:
        return float(self.bench(size, threads)[0]["particle_steps_per_second"])

    def run_box(self, size: int, steps: int, ranks: int = 1) -> tuple[Any, int]:
        return self.run(str(UNIFORM_BOX), ranks, f"constants.n={size}", f"time.max_steps={steps}")

    def run(self, problem: str, ranks: int, *settings: str) -> tuple[Any, int]:
        """Returns the run's summary, and the most bytes that any of its processes held."""
        command = [
            *self.command(ranks),
            "run",
            problem,
            "--backend",
            "cpu",
            "--output",
            str(self.scratch),
            "--overwrite",
        ]
        command += [f"--set={setting}" for setting in settings]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"failed: {' '.join(command)}")
        return json.loads((self.scratch / "summary.json").read_text()), 1024 * usage.ru_maxrss


def against_pysph(runner: Runner) -> list[Figure]:
    summary, _ = runner.run_box(size=48, steps=0)
    command = [sys.executable, str(BENCH / "pysph_step.py"), str(runner.scratch / "snapshot_0000.hdf5")]
    command += ["--neighbours", str(summary["mean_neighbours"]), "--steps", "1"]
    figures = [Figure("recompute over PySPH", [], least=40), Figure("fused over PySPH", [], least=55)]
    for _ in range(runner.rounds):
        printed = subprocess.check_output(command, env={**os.environ, "OMP_NUM_THREADS": "1"})
        theirs = json.loads(printed.splitlines()[-1])["particle_steps_per_second"]
        ours = [result["particle_steps_per_second"] for result in runner.bench(pair_work="recompute,fused")]
        print(f"  particle-steps a second: PySPH {theirs:.0f}, recompute {ours[0]:.0f}, fused {ours[1]:.0f}")
        for figure, rate in zip(figures, ours, strict=True):
            figure.values.append(rate / theirs)
    return figures


def against_release(runner: Runner) -> list[Figure]:
    """The first release had no presets, so ours is set against its default."""
    if runner.release is None:
        print("the release: left out, since --release was not given")
        return []
    old = Runner(runner.release, runner.scratch, runner.rounds)
    figures = [
        Figure("recompute over the release's", [], least=1.5),
        Figure("fused over the release's", [], least=1.5),
        Figure("the fast preset over the release's default", [], least=4),
    ]
    for _ in range(runner.rounds):
        results = [code.bench(pair_work=way)[0] for way in ("fused", "recompute") for code in (runner, old)]
        results += runner.bench(pair_work="fused", preset="fast")
        fused, old_fused, recompute, old_recompute, fast = (r["particle_steps_per_second"] for r in results)
        print(f"  updates a second: recompute {recompute:.0f}, fused {fused:.0f}, fast {fast:.0f}")
        ratios = (recompute / old_recompute, fused / old_fused, fast / old_recompute)
        for figure, ratio in zip(figures, ratios, strict=True):
            figure.values.append(ratio)
    return figures


def threads(runner: Runner) -> list[Figure]:
    """Two separate processes show what two cores can give, which is less than double if they are shared."""
    plain = Figure("two threads over one", [], least=1.8)
    fair = Figure("two threads over one of two side-by-side processes", [], least=1.8)
    for _ in range(runner.rounds):
        alone, together = runner.rate(threads=1), runner.rate(threads=2)
        with ThreadPoolExecutor(2) as pool:
            side_by_side = statistics.mean(pool.map(runner.rate, [48, 48]))
        plain.values.append(together / alone)
        fair.values.append(together / side_by_side)
    return [plain, fair]


def size(runner: Runner) -> list[Figure]:
    costs = [runner.rate(size=32) / runner.rate(size=69) for _ in range(runner.rounds)]
    return [Figure("time per particle, 69^3 over 32^3", costs, most=1.25)]


def uneven(runner: Runner) -> list[Figure]:
    figures = [Figure(f"time per pair, {name} over uniform", [], most=1.5) for name in ("Sedov", "clump")]
    for _ in range(runner.rounds):
        results = runner.bench(size=32, workload="sedov,uniform,clump")
        sedov, uniform, clump = (r["particle_steps_per_second"] * r["mean_neighbours"] for r in results)
        figures[0].values.append(uniform / sedov)
        figures[1].values.append(uniform / clump)
    return figures


def memory(runner: Runner) -> list[Figure]:
    summary, process_bytes = runner.run_box(size=100, steps=2)
    particles = summary["particles"]
    return [
        Figure("backend bytes a particle at 100^3", [summary["peak_bytes"] / particles], most=700),
        Figure("process bytes a particle at 100^3", [process_bytes / particles], most=950),
    ]


def write_gas(path: Path, side: int, lattice: bool, with_h: bool) -> None:
    import h5py
    import numpy as np

    count = side**3
    places = np.random.default_rng(1).random((count, 3))
    if lattice:
        places = (np.indices((side,) * 3).reshape(3, count).T + 0.25 + places / 2) / side
    with h5py.File(path, "w") as file:
        file.create_group("Header").attrs["BoxSize"] = 1.0
        gas = file.create_group("PartType0")
        gas["Coordinates"], gas["Velocities"] = places, np.zeros((count, 3))
        gas["Masses"], gas["InternalEnergy"] = np.full(count, 1 / count), np.ones(count)
        if with_h:
            gas["SmoothingLength"] = np.full(count, 2 / side)


def memory_from_file(runner: Runner) -> list[Figure]:
    """The peak includes the start, when h is still being solved for."""
    problem = runner.scratch / "from_file.yml"
    problem.write_text("initial_conditions: gas.hdf5\ntime: {end: 1, max_steps: 2}\n")
    figures = []
    for lattice, with_h in ((True, True), (True, False), (False, False)):
        write_gas(runner.scratch / "gas.hdf5", 100, lattice, with_h)
        dry_run = [*runner.command(1), "run", str(problem), "--backend", "cpu", "--dry-run"]
        planned = re.findall(r"(\d+) bytes a particle", subprocess.check_output(dry_run, text=True))[0]
        summary, _ = runner.run(str(problem), 1)
        held = summary["peak_bytes"] / summary["particles"]
        case = f"{'a jittered lattice' if lattice else 'random points'} {'with' if with_h else 'without'} h"
        figures.append(Figure(f"backend bytes a particle at 100^3, a file of {case}", [held], most=700))
        figures.append(Figure("that over the plan", [held / int(planned)], most=1.15))
    return figures


def ticks(runner: Runner) -> list[Figure]:
    """A tick that lands on a time has every particle active."""
    import crksph

    sparse = Figure("a tick with 1% of 100^3 active, over a full one", [], most=0.05)
    with crksph.Simulation(
        crksph.Problem(BENCH / "hot_ball.yml", {"compute.threads": 1, "compute.backend": "cpu"})
    ) as simulation:

        def tick(until: float | None = None) -> tuple[float, int]:
            before = simulation.statistics.step_seconds
            simulation.step(until)
            return simulation.statistics.step_seconds - before, simulation.statistics.active_particles

        for _ in range(32):
            tick()
        for _ in range(runner.rounds):
            seconds = [cost for cost, active in (tick() for _ in range(12)) if 9500 < active < 10500]
            full, _ = tick(simulation.time + 0.9 * simulation.statistics.dt)
            sparse.values.append(statistics.median(seconds) / full)
    return [sparse]


def clocks(runner: Runner) -> list[Figure]:
    """In the uniform box all particles take the same step."""
    cost = Figure("individual steps over global ones where all are active", [], most=1.15)

    def run(size: int, count: int, steps: str) -> Any:
        settings = [
            "hydro.preset=fast",
            "compute.threads=1",
            f"time.steps={steps}",
            f"time.max_steps={count}",
        ]
        return runner.run(str(UNIFORM_BOX), 1, f"constants.n={size}", *settings)[0]

    for _ in range(runner.rounds):
        one, many = (run(48, 16, steps) for steps in ("global", "individual"))
        cost.values.append(one["particle_steps_per_second"] / many["particle_steps_per_second"])
    one, many = (run(100, 1, steps) for steps in ("global", "individual"))
    more = (many["peak_bytes"] - one["peak_bytes"]) / one["particles"]
    return [cost, Figure("their further bytes a particle at 100^3", [more], most=100)]


def gravity(runner: Runner) -> list[Figure]:
    """Of Evrard's sphere. Gravity's time is what the phase `force` gains by it.

    The runs take minutes, in which the machine's speed wanders. So the growth is measured against the
    volume and corrections of the same run, whose own growth is the figure `size`.
    """

    def force(across: int, *settings: str) -> tuple[float, float]:
        common = ["hydro.preset=fast", "hydro.initial_h=keep", "time.steps=global", "time.max_steps=2"]
        summary, _ = runner.run("evrard", 1, f"constants.n={across}", "compute.threads=1", *common, *settings)
        phases = summary["phase_seconds"]
        yardstick = phases["volume"] + phases["corrections"]
        return phases["force"] / yardstick, yardstick / summary["particle_updates"]

    def cost(across: int) -> tuple[float, float]:
        with_it, seconds = force(across)
        without, _ = force(across, "gravity={uniform: [0, 0, 0]}", "hydro.density=volume")
        return with_it - without, (with_it - without) * seconds

    growth = Figure("self-gravity's time per particle, at a million over 100,000", [], most=1.4)
    share = Figure("self-gravity at 100,000 over the release's default step", [], most=1)
    for _ in range(runner.rounds):
        (small, seconds), (large, _) = cost(58), cost(124)
        print(f"  microseconds a particle at 100,000: {1e6 * seconds:.2f}")
        growth.values.append(large / small)
        if runner.release is not None:
            share.values.append(seconds * Runner(runner.release, runner.scratch, 1).rate(size=46))
    return [growth, share] if share.values else [growth]


def accretion(runner: Runner) -> list[Figure]:
    """A sink swallows a whole self-gravitating cube in one step, or none of it."""
    problem = runner.scratch / "gulp.yml"
    problem.write_text(
        "domain: {lower: [-1, -1, -1], upper: [1, 1, 1], boundaries: open}\n"
        "regions: [{lattice: [40, 40, 40], pressure: 0.01, jitter: 0.2}]\n"
        "gravity: {constant: 1, self: {softening: 0.01}}\npoint_masses: [{mass: 10}]\n"
        "hydro: {preset: fast, initial_h: keep}\ntime: {end: 1, max_steps: 1}\ncompute: {threads: 1}\n"
    )

    def seconds(radius: float) -> float:
        summary, _ = runner.run(str(problem), 1, f"point_masses.0.accretion_radius={radius}")
        return float(summary["step_seconds"])

    costs = [seconds(3) / seconds(1e-3) for _ in range(runner.rounds)]
    return [Figure("a step that swallows 40^3 particles, over one that swallows none", costs, most=2)]


def lists(runner: Runner) -> list[Figure]:
    """Whole runs that take no step, so that their time goes into reading and recording the settings."""
    problem = runner.scratch / "long.yml"
    gas = "regions: [{lattice: [4, 4], pressure: 1}]\n"
    kinds: dict[str, tuple[int, str, Callable[[float, float], str]]] = {
        "output times": (5000, gas + "output:\n times:\n", lambda start, end: f"{end}"),
        "regions": (
            500,
            "regions:\n",
            lambda start, end: f"{{lower: [{start}, 0], upper: [{end}, 1], lattice: [1, 1]}}",
        ),
        "point masses": (
            500,
            gas + "gravity: {constant: 1}\npoint_masses:\n",
            lambda start, end: f"{{mass: 1e-6, position: [{start}, 0]}}",
        ),
    }

    def seconds(count: int, head: str, item: Callable[[float, float], str]) -> float:
        items = "".join(f"  - {item(k / count, (k + 1) / count)}\n" for k in range(count))
        box = "domain: {upper: [1, 1], boundaries: open}\ntime: {end: 2, max_steps: 0}\n"
        problem.write_text(box + head + items)
        began = time.perf_counter()
        runner.run(str(problem), 1, "compute.threads=1", "hydro.initial_h=keep", "hydro.h_max=0.01")
        return time.perf_counter() - began

    figures = []
    for name, (count, head, item) in kinds.items():
        costs = [seconds(4 * count, head, item) / seconds(count, head, item) for _ in range(runner.rounds)]
        figures.append(Figure(f"a run with {4 * count} {name}, over one with {count}", costs, most=6))
    return figures


def driving(runner: Runner) -> list[Figure]:
    """A gentle write against a step, and what a glass adds to the start of a run."""
    import crksph

    def start(size: int, **more: str) -> tuple[crksph.Simulation, float]:
        settings = {"constants.n": size, "compute.threads": 1, "compute.backend": "cpu", **more}
        began = time.perf_counter()
        return crksph.Simulation(crksph.Problem(UNIFORM_BOX, settings)), time.perf_counter() - began

    write = Figure("reading and writing every energy, over a step of the fast preset", [], most=0.1)
    simulation, _ = start(48, **{"hydro.preset": "fast"})
    for _ in range(runner.rounds):
        began = time.perf_counter()
        simulation.step()
        stepped = time.perf_counter()
        simulation.write("internal_energy", 0.99 * simulation.read("internal_energy"))
        write.values.append((time.perf_counter() - stepped) / (stepped - began))
    quick = {"hydro.preset": "fast", "hydro.initial_h": "keep", "regions.0.jitter": "0"}
    lattice, glass = (start(100, **quick, **{"regions.0.placement": way})[1] for way in ("lattice", "glass"))
    print(f"  seconds to start 100^3: {lattice:.1f} on a lattice, {glass:.1f} on a glass")
    return [write, Figure("starting 100^3 on a glass, over a lattice", [glass / lattice], most=2)]


def stirring(runner: Runner) -> list[Figure]:
    """The steps that end in a kick of the driving, against those between them."""
    import crksph

    share = Figure("the driving's share of the time, in the problem turbulence", [], most=0.08)
    settings = {"compute.threads": 1, "compute.backend": "cpu"}
    simulation = crksph.Simulation(crksph.Problem("turbulence", settings))
    simulation.advance(1)
    for _ in range(runner.rounds):
        seconds: dict[bool, list[float]] = {False: [], True: []}
        while len(seconds[True]) < 4:
            began, written = time.process_time(), simulation.statistics.written_energy
            simulation.step()
            seconds[simulation.statistics.written_energy != written].append(time.process_time() - began)
        total = sum(seconds[False] + seconds[True])
        share.values.append((sum(seconds[True]) - 4 * statistics.mean(seconds[False])) / total)
    return [share]


def ranks(runner: Runner) -> list[Figure]:
    speed = Figure("two single-threaded ranks over one, 64^3", [], least=1.6)
    backend = Figure("backend memory of each over that of one", [], most=0.65)
    for _ in range(runner.rounds):
        (one,), (two,) = (runner.bench(size=64, ranks=count) for count in (1, 2))
        speed.values.append(two["particle_steps_per_second"] / one["particle_steps_per_second"])
        backend.values.append(two["bytes_per_particle"] / 2 / one["bytes_per_particle"])
    # A run of 4^3 shows what the libraries take, which no rank can share.
    bare, full = ([runner.run_box(size, 3, count)[1] for count in (1, 2)] for size in (4, 64))
    print(f"  peak MB of a process: {full[0] / 1e6:.0f} alone, {full[1] / 1e6:.0f} as one of two")
    print(f"  and with hardly any particles: {bare[0] / 1e6:.0f}, {bare[1] / 1e6:.0f}")
    growth = (full[1] - bare[1]) / (full[0] - bare[0])
    return [
        speed,
        backend,
        Figure("the same for all that a process holds for its particles", [growth], most=0.65),
    ]


def balance(runner: Runner) -> list[Figure]:
    """The blast is in a corner, so no symmetry evens it out."""
    summary, _ = runner.run(
        str(BENCH.parent / "problems/sedov_3d.yml"), 2, "constants.n=32", "compute.threads=1"
    )
    return [
        Figure(
            "Sedov on two ranks, most pairs over the mean at the end", [summary["pair_imbalance"]], most=1.1
        ),
        Figure("most time at work over the mean, in the whole run", [summary["time_imbalance"]], most=1.1),
    ]


MEASUREMENTS: dict[str, Callable[[Runner], list[Figure]]] = {
    "release": against_release,
    "pysph": against_pysph,
    "threads": threads,
    "size": size,
    "uneven": uneven,
    "memory": memory,
    "file": memory_from_file,
    "ticks": ticks,
    "clocks": clocks,
    "gravity": gravity,
    "accretion": accretion,
    "lists": lists,
    "driving": driving,
    "stirring": stirring,
    "ranks": ranks,
    "balance": balance,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=MEASUREMENTS, default=list(MEASUREMENTS))
    parser.add_argument("--crksph", type=Path, default=BENCH.parent / "build" / "crksph")
    parser.add_argument(
        "--release", type=Path, help="the command of release 0.1, built with the same compiler"
    )
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(arguments.crksph, Path(scratch), arguments.rounds, arguments.release)
        met = [figure.report() for name in arguments.only for figure in MEASUREMENTS[name](runner)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
