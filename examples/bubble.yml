# A shock runs into a bubble of light gas, and turns it into a pair of vortices.
constants:
  n: 64       # particles across the channel
  mach: 1.5
  gamma: 1.4
  # The air ahead of the shock has density 1 and sound speed 1. These are the jumps across it.
  compression: (gamma + 1) * mach^2 / ((gamma - 1) * mach^2 + 2)
  shocked_pressure: (2 * gamma * mach^2 - gamma + 1) / (gamma * (gamma + 1))
  wind: mach * (1 - 1 / compression)
domain:
  lower: [-1.5, -0.5]
  upper: [1.5, 0.5]
  boundaries: reflecting
materials:
  - {name: air, gamma: gamma}
  - {name: helium, gamma: 5/3}
regions:
  - material: air
    lattice: [3 * n, n]
    where: r > 0.2
    density: "x < -0.4 ? compression : 1"
    pressure: "x < -0.4 ? shocked_pressure : 1 / gamma"
    velocity: ["x < -0.4 ? wind : 0", 0]
  - material: helium
    lattice: [3 * n, n]
    where: r <= 0.2
    density: 0.14
    pressure: 1 / gamma
time:
  end: 0.8
output:
  interval: 0.1
solution:
  # Until the shock meets the bubble, and away from the wall behind it.
  where: t < 0.13 && x > -1 && x < -0.2
  riemann:
    at: -0.4
    left: {density: compression, pressure: shocked_pressure, velocity: wind}
    right: {density: 1, pressure: 1 / gamma}
measures:
  bubble_x: {mean: x, where: material == 1}
  bubble_density: {mean: rho, where: material == 1}
