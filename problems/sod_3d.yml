# The Sod shock tube as a periodic column, with nearly equal masses and a sharp jump.
dimensions: 3
constants:
  n: 100   # particles along the thin side; a multiple of 25
domain:
  lower: [-0.5, 0, 0]
  upper: [0.5, 0.1, 0.1]
  boundaries: {x: reflecting, y: periodic, z: periodic}
regions:
  - {upper: [0, 0.1, 0.1], lattice: [8 * n / 5, 8 * n / 25, 8 * n / 25], density: 1, pressure: 1}
  - {lower: [0, 0, 0], lattice: [n, n / 5, n / 5], density: 0.25, pressure: 0.1795}
time:
  end: 0.15
