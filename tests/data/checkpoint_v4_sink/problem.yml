domain:
  upper: [1, 1]
  lower: [0, 0]
  boundaries:
    x: periodic
    y: periodic
gravity:
  constant: 1
  uniform: [0, 0]
regions:
- lattice: [12, 12]
  jitter: 0.1
  pressure: 0.02 + 0.3 * exp(-60 * (x^2 + (y - 0.5)^2))
  material: gas
  stagger: 0
  equal_mass: none
  seed: 1
  where: 1
  density: 1
  velocity: [0, 0]
  placement: lattice
point_masses:
- mass: 0.05
  position: [0.3, 0.5]
  velocity: [0.3, 0.2]
  accretion_radius: 0.07
  softening: 0.023333333333333334
  fixed: false
hydro:
  preset: fast
  precision: double
  scheme: crksph
  kernel: bspline5
  points_per_h: 1.1
  initial_h: solve
  h_min: 0
  h_max: auto
  corrections: linear
  density: sum
  density_guard: 0.25
  energy: compatible
  pair_work: fused
  viscosity:
    form: acoustic
    linear: 0.5
    quadratic: 2
    shear_reduction: 0.7
    limiter: true
    switch: none
  passes: 2
  cfl: 0.5
time:
  end: 9
  max_steps: 5
  start: 0
  steps: individual
compute:
  backend: cpu
  threads: 1
  vectors: auto
  device: 0
  gpu_loop: auto
  gpu_aware_mpi: false
output:
  directory: /tmp/dd/out
  interval: 0
  overwrite: false
constants: {}
dimensions: 2
materials:
- name: gas
  eos: ideal
  gamma: 5/3
checkpoint:
  interval: 1800
  wall_limit: 0
