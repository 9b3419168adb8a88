# The planar Noh shock, moving across a shear flow (Owen 2004). A viscosity that takes shear for compression
# heats the gas, and the shock runs ahead of y = t / 3.
dimensions: 2
constants:
  n: 100
  shear: 1   # the paper also has 5
domain:
  lower: [0, 0]
  upper: [0.2, 1]
  boundaries: {x: periodic, y: [reflecting, open]}
regions:
  - lattice: [ceil(n / 5), n]
    density: 1
    internal_energy: 0
    velocity: [shear * cos(2 * pi * y), -1]
time:
  end: 0.6
solution:
  where: y < 0.35
  density: "y < t / 3 ? 4 : 1"
  internal_energy: "y < t / 3 ? 1/2 : 0"
  velocity: ["shear * cos(2 * pi * (y < t / 3 ? 4 * y : y + t))", "y < t / 3 ? 0 : -1"]
measures:
  shock_position: {max: y, where: vy > -1/2}
