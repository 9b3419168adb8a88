time:
  end: 9
  max_steps: 5
  start: 0
  steps: individual
domain:
  upper: [1, 1]
  lower: [0, 0]
  boundaries:
    x: periodic
    y: periodic
regions:
- lattice: [10, 10]
  jitter: 0.1
  pressure: 1
  material: gas
  stagger: 0
  equal_mass: none
  seed: 1
  where: 1
  density: 1
  velocity: [0, 0]
  placement: lattice
driving:
  mach: 1
  solenoidal: 0.5
  wavenumbers: [1, 2]
  seed: 1
cooling:
  time: 0.1
  sound_speed: 0.5
  index: 0
  radius: 1
hydro:
  precision: double
  kinematic_viscosity: 0.01
  preset: fast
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
compute:
  backend: cpu
  threads: 1
  vectors: auto
  device: 0
  gpu_loop: auto
  gpu_aware_mpi: false
constants: {}
dimensions: 2
materials:
- name: gas
  eos: ideal
  gamma: 5/3
output:
  directory: out
  interval: 0
  overwrite: false
checkpoint:
  interval: 1800
  wall_limit: 0
