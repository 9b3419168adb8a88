domain:
  upper: [1]
  boundaries:
    x: [open, open]
  lower: [0]
materials:
- name: a
  gamma: 5/3
- name: b
  gamma: 1.4
regions:
- upper: [0.5]
  lattice: [8]
  pressure: 2
  material: a
  stagger: 0
  equal_mass: none
  jitter: 0
  seed: 1
  where: 1
  density: 1
  velocity: [0]
- lower: [0.5]
  lattice: [8]
  pressure: 1
  material: b
  velocity: -x
  stagger: 0
  equal_mass: none
  jitter: 0
  seed: 1
  where: 1
  density: 1
prescribed:
- where: x < 0.2
  position: x + t / 4
  velocity: 1/4
  pressure: 2
  density: 1
frozen: x > 0.9
gravity:
  uniform: -1
hydro:
  scheme: psph
  density: continuity
  precision: double
  kernel: quintic
  points_per_h: 4
  initial_h: solve
  h_min: 0
  h_max: auto
  energy: total
  pair_work: recompute
  conductivity: 0.25
  viscosity:
    linear: 1
    quadratic: 1
    softening: 0.01
    switch: cullen_dehnen
    alpha_min: 0.02
    alpha_max: 2
    beta_c: 0.7
    beta_d: 0.05
    beta_xi: 1
    f_kern: 1/3
  cfl: 0.25
time:
  end: 1
  max_steps: 5
  start: 0
compute:
  backend: cpu
  threads: 0
  vectors: auto
  device: 0
  gpu_loop: auto
output:
  directory: out
  interval: 0
  overwrite: false
constants: {}
dimensions: 1
checkpoint:
  interval: 1800
  wall_limit: 0
