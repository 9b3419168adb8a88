# A wind at half the speed of sound carries a dense stripe out of the box.
domain:
  upper: [2, 1]
  boundaries: {x: [inflow, outflow], y: periodic}
  inflow: {density: 1, pressure: 0.6, velocity: [0.5, 0]}
regions:
  - lattice: [32, 16]
    density: 1 + exp(-25 * (x - 1)^2)
    pressure: 0.6
    velocity: [0.5, 0]
time: {end: 6}
measures:
  mass: {sum: m}
