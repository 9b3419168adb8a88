# The triple point: a driver sends a shock along the interface of a thin and a dense gas. It runs ahead in the
# thin one, and the interface rolls up.
dimensions: 2
constants:
  n: 160   # particles per unit of length in the dense gases
domain:
  lower: [0, 0]
  upper: [7, 3]
  boundaries: reflecting
materials:
  - {name: driver, gamma: 1.5}
  - {name: thin, gamma: 1.5}
  - {name: dense, gamma: 1.4}
regions:
  - {material: driver, upper: [1, 3], lattice: [n, 3 * n], density: 1, pressure: 1}
  - {material: thin, lower: [1, 1.5], lattice: [2 * n, ceil(n / 2)], density: 0.125, pressure: 0.1}
  - {material: dense, lower: [1, 0], upper: [7, 1.5], lattice: [6 * n, ceil(3 * n / 2)], density: 1, pressure: 0.1}
time:
  end: 7
output:
  times: [1, 3, 5]
measures:
  # The shock along the floor, and how high the vortex has lifted the dense gas.
  floor_shock: {max: x, where: y < 0.1 && P > 0.2}
  dense_top: {max: y, where: material == 2}
