# The two interacting blast waves of Woodward & Colella (1984). There is no exact solution.
dimensions: 1
constants:
  n: 1000
  middle_pressure: 0.1   # the paper's; the usual value is 0.01
domain:
  lower: [0]
  upper: [1]
  boundaries: reflecting
materials:
  - {name: gas, gamma: 1.4}
regions:
  - lattice: [n]
    density: 1
    pressure: "x < 0.1 ? 1000 : x < 0.9 ? middle_pressure : 100"
time:
  end: 0.038
measures:
  peak_density: {max: rho}
  peak_position: {mean: x, where: rho == peak_density}
