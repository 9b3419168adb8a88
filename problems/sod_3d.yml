# The Sod shock tube as a periodic column, with nearly equal masses. The flow should stay planar.
dimensions: 3
constants:
  n: 100           # particles along the thin side
  smoothing: 0.5   # the jump's width, in spacings of the thin side; 0 for a sharp one
  width: smoothing / (2 * n)
domain:
  lower: [-0.5, 0, 0]
  upper: [0.5, 0.1, 0.1]
  boundaries: {x: reflecting, y: periodic, z: periodic}
regions:
  - upper: [0, 0.1, 0.1]
    lattice: [rint(8 * n / 5), rint(8 * n / 25), rint(8 * n / 25)]
    equal_mass: x
    density: &density 0.25 + 0.75 / (1 + exp(x / width))
    pressure: &pressure 0.1795 + 0.8205 / (1 + exp(x / width))
  - lower: [0, 0, 0]
    lattice: [n, rint(n / 5), rint(n / 5)]
    equal_mass: x
    density: *density
    pressure: *pressure
time:
  end: 0.15
solution:
  where: abs(x) < 0.4
  riemann:
    left: {density: 1, pressure: 1}
    right: {density: 0.25, pressure: 0.1795}
measures:
  top_speed_along: {max: abs(vx)}
  top_speed_across: {max: "max(abs(vy), abs(vz))"}
  transverse_ratio: top_speed_across / top_speed_along
