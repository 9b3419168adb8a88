# A sound wave that crosses a periodic box five times. The masses carry the perturbation.
dimensions: 1
constants:
  n: 100
  amplitude: 1e-6
domain:
  lower: [0]
  upper: [1]
  boundaries: {x: periodic}
regions:
  - lattice: [n]
    density: 1 + amplitude * sin(2 * pi * x)
    pressure: 3/5 + amplitude * sin(2 * pi * x)
    velocity: [amplitude * sin(2 * pi * x)]
hydro:
  precision: double   # the wave is near the rounding of a float
time:
  end: 5
solution:
  density: 1 + amplitude * sin(2 * pi * (x - t))
  pressure: 3/5 + amplitude * sin(2 * pi * (x - t))
  velocity: [amplitude * sin(2 * pi * (x - t))]
measures:
  # SPH's density sum is off by a constant that is far larger than the wave, so this leaves the mean out.
  mean_density: {mean: rho}
  wave_error: {mean: abs((rho - mean_density) / amplitude - sin(2 * pi * (x - t)))}
