"""Measures the CPU backend's speed and memory against their targets. Exits with 1 if one is missed.

Machines are noisy, so each speed is a ratio of two timings taken one after the other, and the median of
several such rounds. The comparison with PySPH needs Debian's python3-pysph, python3-h5py and python3-scipy.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
UNIFORM_BOX = BENCH / "uniform_box.yml"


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

    def bench(
        self, size: int = 48, threads: int = 1, workload: str = "uniform", pair_work: str = "recompute"
    ) -> Any:
        report = self.scratch / f"bench_{threading.get_ident()}.json"
        options = f"--backend cpu --precision mixed --steps 8 --repeats 1 --size {size} --threads {threads}"
        choices = ["--workload", workload, "--pair-work", pair_work, "--output", str(report)]
        subprocess.run(
            [self.crksph, "bench", *options.split(), *choices], check=True, stdout=subprocess.DEVNULL
        )
        return json.loads(report.read_text())["results"]

    def rate(self, size: int = 48, threads: int = 1) -> float:
        return float(self.bench(size, threads)[0]["particle_steps_per_second"])

    def run_box(self, size: int, steps: int) -> tuple[Any, int]:
        """Returns the run's summary, and the most bytes that its process held."""
        settings = ["--set", f"constants.n={size}", "--set", f"time.max_steps={steps}", "--backend", "cpu"]
        command = [
            str(self.crksph),
            "run",
            str(UNIFORM_BOX),
            *settings,
            "--output",
            str(self.scratch),
            "--overwrite",
        ]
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


MEASUREMENTS: dict[str, Callable[[Runner], list[Figure]]] = {
    "pysph": against_pysph,
    "threads": threads,
    "size": size,
    "uneven": uneven,
    "memory": memory,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=MEASUREMENTS, default=list(MEASUREMENTS))
    parser.add_argument("--crksph", type=Path, default=BENCH.parent / "build" / "crksph")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(arguments.crksph, Path(scratch), arguments.rounds)
        met = [figure.report() for name in arguments.only for figure in MEASUREMENTS[name](runner)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
