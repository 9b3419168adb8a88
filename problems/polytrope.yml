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
  - {name: star, eos: polytropic, k: 2 / pi, gamma: 2}
gravity:
  constant: 1
  self: {softening: 0.5 / n}
regions:
  - lattice: [rows, rows, rows]
    equal_mass: r
    density: &profile sin(pi * r) / (4 * r)
hydro:
  # With the default, the outer layers start a pulsation of 4% in the radius.
  corrections: zeroth
  # About the spacing at the surface. A particle above it whose kernel grew on into the core would be pushed away.
  h_max: 1.4 / n^0.75
time:
  end: 10
output:
  interval: 1
solution:
  where: r < 0.8
  density: *profile
measures:
  mean_radius: {mean: r}   # 1 - 4 / pi^2, or 0.595
  mean_speed: {mean: sqrt(vx^2 + vy^2 + vz^2)}
