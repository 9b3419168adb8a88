# The hydrostatic box with equal masses, so that the spacing jumps at its sides. The corners round a little.
dimensions: 2
constants:
  n: 100
  rows: 4 * ceil(n / 4)   # so that the square's sides lie between rows
domain:
  lower: [0, 0]
  upper: [1, 1]
  boundaries: periodic
materials:
  - {name: medium, gamma: 1.5}
  - {name: box, gamma: 1.5}
regions:
  - material: medium
    lattice: [rows, rows]
    where: abs(x - 1/2) > 1/4 || abs(y - 1/2) > 1/4
    density: 1
    pressure: 1
  - material: box
    lower: [1/4, 1/4]
    upper: [3/4, 3/4]
    lattice: [rows, rows]
    density: 4
    pressure: 1
hydro:
  density: continuity   # a summed density would blur the jump, and hide the error of the forces
time:
  end: 7
solution:
  density: "abs(x - 1/2) < 1/4 && abs(y - 1/2) < 1/4 ? 4 : 1"
  pressure: 1
measures:
  # How far the box reaches toward its corners, over how far it does at the start: 0.8 for a disc.
  corner_reach:
    max: (abs(x - 1/2) + abs(y - 1/2)) / (1/2 - 1/2 / rows)
    where: material == 1
  top_speed: {max: sqrt(vx^2 + vy^2)}
