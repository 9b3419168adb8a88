"""Times PySPH's CRKSPHScheme on the particles of a crksph snapshot, and prints the result as JSON.

PySPH gets its best case: one thread, cached neighbour lists, its fastest search, and no boundaries, so no
ghosts. Particles near the open faces have fewer neighbours, so the rate is scaled to the neighbour count
that crksph has on the same particles.
"""

import argparse
import contextlib
import json
import sys
import time
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pysph.base.kernels import QuinticSpline
from pysph.base.nnps import LinkedListNNPS
from pysph.base.utils import get_particle_array
from pysph.sph.wc.crksph import CRKSPHScheme
from scipy.spatial import cKDTree

QUINTIC_SUPPORT = 3.0


def load_particles(snapshot: Path) -> tuple[Any, float]:
    """Returns PySPH's particle array, and its mean number of neighbours."""
    with h5py.File(snapshot) as file:
        gas = {name: np.array(values) for name, values in file["PartType0"].items()}
    support = float(gas["SmoothingLength"].mean())
    position, velocity = gas["Positions"].T, gas["Velocities"].T
    fluid = get_particle_array(
        name="fluid",
        x=position[0],
        y=position[1],
        z=position[2],
        u=velocity[0],
        v=velocity[1],
        w=velocity[2],
        m=gas["Masses"],
        rho=gas["Densities"],
        p=gas["Pressures"],
        e=gas["InternalEnergies"],
        h=support / QUINTIC_SUPPORT,
    )
    tree = cKDTree(gas["Positions"])
    return fluid, float(tree.count_neighbors(tree, support)) / len(gas["Masses"]) - 1


def best_step_seconds(fluid: Any, steps: int) -> float:
    scheme = CRKSPHScheme(["fluid"], dim=3, rho0=0, c0=0, nu=0, h0=0, p0=0, gamma=5 / 3)
    scheme.setup_properties([fluid], clean=False)
    kernel = QuinticSpline(dim=3)
    dt = 1e-4
    scheme.configure_solver(kernel=kernel, dt=dt, tf=1)
    solver = scheme.get_solver()
    solver.set_parallel_manager(None)
    search = LinkedListNNPS(dim=3, particles=[fluid], radius_scale=kernel.radius_scale, cache=True)
    solver.setup([fluid], scheme.get_equations(), search, kernel)
    solver.integrator.initial_acceleration(0.0, dt)
    seconds = []
    for step in range(steps):
        start = time.perf_counter()
        solver.integrator.step(step * dt, dt)
        seconds.append(time.perf_counter() - start)
    if not np.isfinite(fluid.u).all():
        raise SystemExit("PySPH's velocities are not finite")
    return min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("snapshot", type=Path)
    parser.add_argument("--neighbours", type=float, required=True, help="the count to scale the rate to")
    parser.add_argument("--steps", type=int, default=2)
    arguments = parser.parse_args()
    fluid, neighbours = load_particles(arguments.snapshot)
    with contextlib.redirect_stdout(sys.stderr):
        seconds = best_step_seconds(fluid, arguments.steps)
    rate = fluid.get_number_of_particles() / seconds
    result = {
        "mean_neighbours": neighbours,
        "measured_particle_steps_per_second": rate,
        "particle_steps_per_second": rate * neighbours / arguments.neighbours,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
