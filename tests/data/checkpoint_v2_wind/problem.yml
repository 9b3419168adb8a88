domain:
  upper: [1]
  boundaries:
    x: [inflow, outflow]
  inflow:
    density: 2
    pressure: 1
    velocity: [3]
    tracers:
      dye: 2
    material: gas
  lower: [0]
regions:
- lattice: [30]
  pressure: 1
  velocity: [2.7]
  tracers:
    dye: x
  material: gas
  stagger: 0
  equal_mass: none
  jitter: 0
  seed: 1
  where: 1
  density: 1
  placement: lattice
hydro:
  precision: double
  preset: paper
  scheme: crksph
  kernel: bspline7
  points_per_h: 1
  initial_h: solve
  h_min: 0
  h_max: auto
  corrections: linear
  density: sum
  density_guard: 0.25
  energy: compatible
  pair_work: recompute
  viscosity:
    linear: 2
    quadratic: 1
    softening: 0.01
    limiter: true
    switch: none
  cfl: 0.25
time:
  end: 9
  max_steps: 5
  start: 0
  steps: global
compute:
  backend: cpu
  threads: 0
  vectors: auto
  device: 0
  gpu_loop: auto
  gpu_aware_mpi: false
constants: {}
dimensions: 1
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
