import matplotlib.pyplot as plt
import numpy as np

import crksph

n = 32
x, y = np.meshgrid((np.arange(n) + 0.5) / n, (np.arange(n) + 0.5) / n)
position = np.column_stack([x.ravel(), y.ravel()])
hot = np.linalg.norm(position - 0.5, axis=1) < 0.1
problem = crksph.Problem.from_arrays(
    {"domain.upper": [1, 1], "time.end": 0.05},
    position=position,
    mass=1 / n**2,
    internal_energy=np.where(hot, 100.0, 1.0),
)
with crksph.Simulation(problem) as simulation:
    simulation.advance()
    simulation.write_snapshot("blast.hdf5")

gas = crksph.load_snapshot("blast.hdf5")
crksph.plot_slice(gas, "pressure", log=True)
plt.savefig("blast.png")
print(f"peak density: {gas.density.max():.1f}")
