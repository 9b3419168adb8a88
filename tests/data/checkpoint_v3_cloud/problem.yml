time:
  end: 9
  max_steps: 5
  start: 0
  steps: individual
domain:
  lower: [-1, -1, -1]
  upper: [1, 1, 1]
  boundaries:
    x: open
    y: open
    z: open
gravity:
  constant: 1
  self:
    softening: 0.05
    accuracy: 1e-3
  uniform: [0, 0, 0]
sink_formation:
  density: 0.5
  accretion_radius: 0.6
hydro:
  precision: double
  preset: fast
  scheme: crksph
  kernel: bspline5
  points_per_h: 1
  initial_h: solve
  h_min: 0
  h_max: auto
  corrections: blended
  density: volume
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
  cfl: 0.6
materials:
- eos: barotropic
  sound_speed: 0.1
  critical_density: 10
  gamma: 1.4
  name: gas
regions:
- lattice: [5, 5, 5]
  where: r < 1
  jitter: 0.1
  density: 2 - r
  velocity: [-x / 9 - y / 9, x / 9 - y / 9, -z / 9]
  material: gas
  stagger: 0
  equal_mass: none
  seed: 1
  placement: lattice
compute:
  backend: cpu
  threads: 1
  vectors: auto
  device: 0
  gpu_loop: auto
  gpu_aware_mpi: false
constants: {}
dimensions: 3
output:
  directory: out
  interval: 0
  overwrite: false
checkpoint:
  interval: 1800
  wall_limit: 0
