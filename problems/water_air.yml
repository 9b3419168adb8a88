# Water at a gigapascal bursts into dense air, in SI units.
dimensions: 1
constants:
  n: 400   # particles in a metre
domain:
  upper: [1]
  boundaries: reflecting
materials:
  - {name: water, eos: stiffened, gamma: 4.4, p_inf: 6e8}
  - {name: air, gamma: 1.4}
regions:
  - {upper: [0.7], lattice: [floor(0.7 * n + 0.5)], material: water, density: 1000, pressure: 1e9}
  - {lower: [0.7], lattice: [floor(0.3 * n + 0.5)], material: air, density: 50, pressure: 1e5}
time:
  end: 2.2e-4
solution:
  riemann:
    at: 0.7
    left: {material: water, density: 1000, pressure: 1e9}
    right: {material: air, density: 50, pressure: 1e5}
