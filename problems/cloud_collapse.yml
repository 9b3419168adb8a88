# A rotating cloud of one solar mass collapses into a binary (Boss & Bodenheimer 1979; Burkert & Bodenheimer 1993).
constants:
  n: 36              # particles across, for about 24,000 in all
  rows: 2 * ceil(n / 2)
  radius: 5e16
  rho0: 3.82e-18
  omega: 7.2e-13
  free_fall: 1.075e12
units: {length: 1, mass: 1, time: 1}   # cgs
domain:
  lower: [-radius, -radius, -radius]
  upper: [radius, radius, radius]
  boundaries: open
materials:
  - {name: cloud, eos: barotropic, sound_speed: 1.66e4, critical_density: 1e-14, gamma: 1.4}
gravity:
  constant: 6.6743e-8
  self: {softening: 5e13}
sink_formation: {density: 1e-12, accretion_radius: 3e14}
regions:
  - lattice: [rows, rows, rows]
    placement: glass
    where: r < radius
    density: rho0 * (1 + 0.1 * (x^2 - y^2) / (x^2 + y^2))
    velocity: [-omega * y, omega * x, 0]
time:
  end: 1.5 * free_fall
output:
  interval: 0.05 * free_fall
measures:
  gas: {sum: m}
  peak_density: {max: rho}
