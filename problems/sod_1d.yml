# The Sod shock tube, with equal masses and a sharp jump.
dimensions: 1
constants:
  n: 100   # particles on the thin side; the dense side has four times as many
domain:
  lower: [-0.5]
  upper: [0.5]
  boundaries: {x: reflecting}
regions:
  - {upper: [0], lattice: [4 * n], density: 1, pressure: 1}
  - {lower: [0], lattice: [n], density: 0.25, pressure: 0.1795}
time:
  end: 0.15
