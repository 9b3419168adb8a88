# The Sod shock tube, with equal masses.
dimensions: 1
constants:
  n: 100         # particles on the thin side; the dense side has four times as many
  smoothing: 0   # the jump's width, in spacings of the thin side; the paper has 0.5
  width: smoothing / (2 * n)
domain:
  lower: [-0.5]
  upper: [0.5]
  boundaries: {x: reflecting}
regions:
  - upper: [0]
    lattice: [4 * n]
    equal_mass: x
    density: &density 0.25 + 0.75 / (1 + exp(x / width))
    pressure: &pressure 0.1795 + 0.8205 / (1 + exp(x / width))
  - {lower: [0], lattice: [n], equal_mass: x, density: *density, pressure: *pressure}
time:
  end: 0.15
solution:
  where: abs(x) < 0.4
  riemann:
    left: {density: 1, pressure: 1}
    right: {density: 0.25, pressure: 0.1795}
