"""usage: pvpython paraview_series.py DIR. Checks what ParaView reads of a run against its statistics.csv."""

import csv
import math
import sys
from pathlib import Path
from typing import Any

from paraview import servermanager, simple


def check_step(reader: Any, time: float, expected: dict[str, str]) -> None:
    reader.UpdatePipeline(time)
    grid = servermanager.Fetch(reader)
    masses, velocities = (grid.GetPointData().GetArray(name) for name in ("Masses", "Velocities"))
    spin = kinetic = 0.0
    for i in range(grid.GetNumberOfPoints()):
        mass, (x, y, _), velocity = masses.GetValue(i), grid.GetPoint(i), velocities.GetTuple(i)
        kinetic += mass * sum(part**2 for part in velocity) / 2
        spin += mass * (x * velocity[1] - y * velocity[0])
    found = {"particles": grid.GetNumberOfCells(), "kinetic_energy": kinetic, "angular_momentum_z": spin}
    for name, value in found.items():
        if not math.isclose(value, float(expected[name]), rel_tol=1e-6):
            sys.exit(f"at t = {time}, {reader.GetXMLName()} gives {name} = {value}, not {expected[name]}")


def main(run: Path) -> None:
    with (run / "statistics.csv").open() as file:
        rows = list(csv.DictReader(file))
    series = str(run.resolve() / "snapshots.xdmf")
    for reader in (
        simple.XDMFReader(FileNames=[series]),
        simple.Xdmf3ReaderS(FileName=[series]),
        simple.Xdmf3ReaderT(FileName=[series]),
    ):
        times = list(reader.TimestepValues)
        if len(times) != len(list(run.glob("snapshot_*.hdf5"))):
            sys.exit(f"{reader.GetXMLName()} finds the times {times}")
        for time in times:
            check_step(reader, time, min(rows, key=lambda row: abs(float(row["time"]) - time)))
        print(f"{simple.GetParaViewSourceVersion()}, {reader.GetXMLName()}: {len(times)} snapshots agree")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
