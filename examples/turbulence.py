import numpy as np

import crksph

problem = crksph.Problem.from_text("""
domain: {upper: [1, 1, 1]}
materials: [{eos: isothermal, sound_speed: 1}]
regions: [{lattice: [16, 16, 16], placement: glass}]
hydro: {preset: fast}
time: {end: 1}
output: {interval: 0.25, directory: turbulence}
""")
strength, memory = 12, 0.25
waves = 2 * np.pi * np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1], [1, 0, 1]])
random = np.random.default_rng(1)
amplitudes = np.zeros(waves.shape, complex)


def stir(simulation: crksph.Simulation, snapshot: object) -> None:
    """Each wave's amplitude wanders at random, and forgets its past in the time `memory`."""
    dt = simulation.statistics.dt
    kept = np.exp(-dt / memory)
    noise = random.normal(size=waves.shape) + 1j * random.normal(size=waves.shape)
    amplitudes[:] = kept * amplitudes + np.sqrt(1 - kept**2) * noise
    # Across its wave vector, a force shears the gas and does not compress it.
    forces = np.cross(waves, amplitudes) / np.linalg.norm(waves)
    acceleration = strength * (np.exp(1j * simulation.read("position") @ waves.T) @ forces).real
    simulation.write("velocity", simulation.read("velocity") + dt * (acceleration - acceleration.mean(0)))


simulation = crksph.Simulation(problem)
simulation.run(stir)
now = simulation.statistics
print(f"Mach number: {np.sqrt(2 * now.kinetic_energy / now.mass):.2f}")
print(f"energy put in: {now.written_energy:.3f}")
print(f"energy radiated: {now.radiated_energy:.3f}")
print(f"energy error: {now.energy_error:.1e}")
