# A cold sphere of gas collapses under its own gravity, bounces, and settles (Evrard 1988, MNRAS 235, 911).
dimensions: 3
constants:
  n: 38   # particles across, for 28,768 in all
  rows: 2 * ceil(n / 2)   # even, since the density is infinite at the centre
domain:
  lower: [-1, -1, -1]
  upper: [1, 1, 1]
  boundaries: open
gravity:
  constant: 1
  self: {softening: 0.02}
regions:
  - lattice: [rows, rows, rows]
    equal_mass: r
    density: 1 / (2 * pi * r)
    internal_energy: 0.05
time:
  end: 0.8
measures:
  kinetic_energy: {sum: m * (vx^2 + vy^2 + vz^2) / 2}
  thermal_energy: {sum: m * u}
  peak_density: {max: rho}
