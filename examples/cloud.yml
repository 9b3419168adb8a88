constants: {R: 5e16, free_fall: 1.075e12}
units: {length: 1, mass: 1, time: 1}   # cgs
domain: {lower: [-R, -R, -R], upper: [R, R, R], boundaries: open}
materials:
  - {eos: barotropic, sound_speed: 1.66e4, critical_density: 1e-15, gamma: 1.4}
gravity: {self: {softening: 1e14}}
sink_formation: {density: 1e-13, accretion_radius: 6e14}
regions:
  - lattice: [24, 24, 24]
    placement: glass
    where: r < R
    density: 3.82e-18
    velocity: [-3e-13 * y, 3e-13 * x, 0]
time: {end: 1.3 * free_fall}
output: {interval: 0.1 * free_fall}
