# A cloud whose density falls off as a Gaussian, on a glass of equal masses.
domain: {lower: [-1, -1, -1], upper: [1, 1, 1], boundaries: open}
regions:
  - lattice: [24, 24, 24]
    placement: glass
    equal_mass: r
    density: &profile exp(-2 * r^2)
    pressure: 0.01 * rho
time: {end: 0.01}
solution: {where: r < 0.6, density: *profile, pressure: 0.01 * rho}
