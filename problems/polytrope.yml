# A star of index n = 1 in equilibrium, with G = M = R = 1. Its dynamical time, sqrt(R^3 / (G M)), is 1.
dimensions: 3
constants:
  n: 24   # particles across
  rows: 2 * ceil(n / 2)
domain:
  lower: [-1, -1, -1]
  upper: [1, 1, 1]
  boundaries: open
materials:
  - {name: star, gamma: 2}
gravity:
  constant: 1
  self: {softening: 0.5 / n}
regions:
  - lattice: [rows, rows, rows]
    equal_mass: r
    density: &profile sin(pi * r) / (4 * r)
    pressure: 2 / pi * rho^2
time:
  end: 10
output:
  interval: 1
solution:
  where: r < 0.8
  density: *profile
  pressure: 2 / pi * rho^2
measures:
  mean_radius: {mean: r}   # 1 - 4 / pi^2, or 0.595
  mean_speed: {mean: sqrt(vx^2 + vy^2 + vz^2)}
  core_entropy: {mean: P / (2 / pi * rho^2), where: r < 0.3}
