import numpy as np

import crksph

# A slab that expands evenly, and loses its heat on this time scale.
cooling_time = 0.5
problem = crksph.Problem.from_text("""
domain: {lower: [-1], upper: [1], boundaries: open}
regions: [{lattice: [200], internal_energy: 0.1, velocity: [x]}]
time: {end: 1}
""")
simulation = crksph.Simulation(problem)
while simulation.time < 1:
    simulation.step()
    kept = np.exp(-simulation.statistics.dt / cooling_time)
    simulation.write("internal_energy", kept * simulation.read("internal_energy"))

# The rarefactions from the two ends have not reached the middle.
middle = simulation.read("internal_energy")[80:120]
exact = 0.1 * 2 ** (-2 / 3) * np.exp(-1 / cooling_time)
print(f"energy radiated: {-simulation.statistics.written_energy:.4f}")
print(f"largest error of u: {np.abs(middle / exact - 1).max():.1e}")
