"""Running one problem through the crksph command, and reading its output."""

import csv
import json
import os
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import crksph

Settings = dict[str, object]


@dataclass(frozen=True)
class Workplace:
    command: Path
    problems: Path
    output: Path
    backend: str
    threads: int


class Run:
    """A problem at one size, with further settings as for --set."""

    def __init__(self, problem: str, n: int, *settings: Settings) -> None:
        self.problem = problem
        self.n = n
        self.settings: Settings = {"constants.n": n}
        for more in settings:
            self.settings |= more
        words = (f"{key.rsplit('.', 1)[-1]}={value}" for key, value in self.settings.items())
        self.name = "_".join([problem, *words]).replace(" ", "").replace("/", ":")

    def place_in(self, workplace: Workplace) -> None:
        self.workplace = workplace
        self.directory = workplace.output / self.name

    def has_finished(self) -> bool:
        return (self.directory / "processor_seconds").exists()

    def execute(self) -> None:
        """Raises RuntimeError if the run fails."""
        place = self.workplace
        (self.directory / "processor_seconds").unlink(missing_ok=True)
        command = [str(place.command), "run", str(place.problems / f"{self.problem}.yml")]
        command += ["--output", str(self.directory), "--overwrite"]
        command += ["--backend", place.backend, "--threads", str(place.threads)]
        for key, value in self.settings.items():
            command += ["--set", f"{key}={value}"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as child:
            assert child.stderr is not None
            messages = child.stderr.read()
            # Processor time, unlike the clock's, does not depend on what else is running.
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            raise RuntimeError(f"{self.name}: {messages.strip()}")
        (self.directory / "processor_seconds").write_text(f"{usage.ru_utime + usage.ru_stime}\n")

    @property
    def seconds(self) -> float:
        return float((self.directory / "processor_seconds").read_text())

    @cached_property
    def particles(self) -> int:
        return int(json.loads((self.directory / "summary.json").read_text())["particles"])

    @cached_property
    def history(self) -> dict[str, list[float]]:
        """The columns of `crksph verify --csv`, a value for each snapshot."""
        command = [str(self.workplace.command), "verify", str(self.directory), "--csv"]
        rows = list(csv.DictReader(subprocess.check_output(command, text=True).splitlines()))
        return {key: [float(row[key]) for row in rows] for key in rows[0]}

    def at(self, key: str, time: float | None = None) -> float:
        """At the snapshot nearest to `time`, or else at the end."""
        times = self.history["time"]
        wanted = times[-1] if time is None else time
        return self.history[key][min(range(len(times)), key=lambda k: abs(times[k] - wanted))]

    def gas(self, snapshot: int = -1) -> crksph.Gas:
        return crksph.load_snapshot(sorted(self.directory.glob("snapshot_*.hdf5"))[snapshot])

    @cached_property
    def exact(self) -> crksph.Problem:
        return crksph.Problem.from_run(self.directory)
