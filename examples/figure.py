import matplotlib.pyplot as plt

import crksph

# A supernova of 1e51 erg, in units of parsecs, solar masses and thousands of years.
problem = crksph.Problem.from_text("""
constants: {n: 32, pc: 3.0857e18, msun: 1.9885e33, kyr: 3.15576e10, E: 1e51 * kyr^2 / (msun * pc^2)}
units: {length: pc, mass: msun, time: kyr}
domain: {lower: [-16, -16, -16], upper: [16, 16, 16]}
regions: [{lattice: [n, n, n], density: 0.03}]
spikes: [{at: [0, 0, 0], energy: E}]
hydro: {preset: fast}
time: {end: 10}
solution: {sedov: {energy: E, density: 0.03}}
""")
with crksph.Simulation(problem) as simulation:
    simulation.advance()
    gas = simulation.gas()

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
crksph.plot_slice(gas, "u", project=True, weight="mass", log=True, unit="erg/g", vmin=1e13, axes=left)
crksph.plot_profile(gas, "rho", against="r", bins=40, exact=problem, unit="g/cm**3", axes=right)
figure.savefig("remnant.pdf")
