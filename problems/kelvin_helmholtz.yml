# The Kelvin-Helmholtz instability with smooth interfaces, after McNally, Lyra & Passy (2012).
dimensions: 2
constants:
  n: 256
  width: 0.025
domain:
  lower: [0, 0]
  upper: [1, 1]
  boundaries: periodic
regions:
  - lattice: [n, n]
    # From 1 outside the band 1/4 < y < 3/4 to 2 inside it. The shear follows the same profile.
    density: 3/2 + sign(1/4 - abs(y - 1/2)) * (1 - exp(-abs(abs(y - 1/2) - 1/4) / width)) / 2
    pressure: 2.5
    velocity: [3/2 - rho, 0.01 * sin(4 * pi * x)]
time:
  end: 2
output:
  interval: 0.1
measures:
  # The seeded mode of v_y, weighted toward the interfaces.
  weight: {sum: m / rho * exp(-4 * pi * abs(abs(y - 1/2) - 1/4))}
  sine: {sum: vy * sin(4 * pi * x) * m / rho * exp(-4 * pi * abs(abs(y - 1/2) - 1/4))}
  cosine: {sum: vy * cos(4 * pi * x) * m / rho * exp(-4 * pi * abs(abs(y - 1/2) - 1/4))}
  mode_amplitude: 2 * sqrt(sine^2 + cosine^2) / weight
  peak_kinetic_energy: {max: rho * vy^2 / 2}
