import matplotlib.pyplot as plt

import crksph

problem = crksph.Problem("sod_1d", {"constants.n": 100})
simulation = crksph.Simulation(problem)
simulation.advance()
crksph.plot_profile(simulation.gas(), "density", exact=problem)
plt.savefig("sod.png")
print(f"L1 error of the density: {simulation.examine().errors['density'].l1:.4f}")
