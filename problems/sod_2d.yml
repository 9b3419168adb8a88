# The Sod shock tube as a periodic strip, with equal masses and a sharp jump.
dimensions: 2
constants:
  n: 100   # particles along the thin side
domain:
  lower: [-0.5, 0]
  upper: [0.5, 0.1]
  boundaries: {x: reflecting, y: periodic}
regions:
  - {upper: [0, 0.1], lattice: [2 * n, rint(2 * n / 5)], density: 1, pressure: 1}
  - {lower: [0, 0], lattice: [n, rint(n / 5)], density: 0.25, pressure: 0.1795}
time:
  end: 0.15
solution:
  where: abs(x) < 0.4
  riemann:
    left: {density: 1, pressure: 1}
    right: {density: 0.25, pressure: 0.1795}
