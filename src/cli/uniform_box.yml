# The uniform workload of `crksph bench`: a disordered periodic box with a gentle shear.
constants: {n: 48}
domain: {upper: [1, 1, 1]}
regions:
  - lattice: [n, n, n]
    jitter: 0.25
    pressure: 1
    velocity: [0.1 * sin(2 * pi * y), 0.1 * sin(2 * pi * z), 0.1 * sin(2 * pi * x)]
time: {end: 1, max_steps: 8}
