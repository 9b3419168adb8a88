# A vortex winds up a dye that starts in the left half of the box.
domain: {lower: [-0.5, -0.5], upper: [0.5, 0.5]}
regions:
  - lattice: [48, 48]
    pressure: 5 - 5 * exp(-40 * r^2) / 16
    velocity: [-5 * y * exp(-20 * r^2), 5 * x * exp(-20 * r^2)]
    tracers: {dye: x < 0}
time: {end: 0.5}
measures:
  dyed_mass: {sum: m * dye}
  carried_across: {sum: m * dye, where: x > 0}
