# A hot, light ball at rest in cold gas of the same pressure. It holds 1% of the particles, so under individual
# time steps they alone are active in every other tick.
constants: {n: 100, radius: (0.03 / (4 * pi))^(1/3)}
domain: {lower: [-0.5, -0.5, -0.5], upper: [0.5, 0.5, 0.5]}
materials: [{name: cold}, {name: hot}]
regions:
  - {material: cold, lattice: [n, n, n], where: r >= radius, density: 1000, pressure: 1}
  - {material: hot, lattice: [n, n, n], where: r < radius, density: 1, pressure: 1}
hydro: {preset: fast}
time: {end: 1000}
