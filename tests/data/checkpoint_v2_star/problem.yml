domain:
  lower: [-1, -1, -1]
  upper: [1, 1, 1]
  boundaries:
    x: open
    y: open
    z: open
materials:
- name: star
  eos: polytropic
  k: 0.6
  gamma: 2
- name: cloud
  eos: isothermal
  sound_speed: 0.5
- name: water
  eos: stiffened
  gamma: 4.4
  p_inf: 0.1
gravity:
  constant: 1
  self:
    softening: 0.1
    accuracy: 1e-3
  uniform: [0, 0, 0]
point_masses:
- mass: 0.5
  position: [0.6, 0.3, 0.2]
  velocity: [-0.5, 0.2, 0]
  accretion_radius: 0.2
  softening: 0.06666666666666667
  fixed: false
regions:
- lattice: [4, 4, 4]
  where: r < 1 && z > 0
  material: star
  density: 0.3
  jitter: 0.1
  stagger: 0
  equal_mass: none
  seed: 1
  velocity: [0, 0, 0]
  placement: lattice
- lattice: [4, 4, 4]
  where: r < 1 && z < 0 && x > 0
  material: cloud
  density: 0.3
  stagger: 0
  equal_mass: none
  jitter: 0
  seed: 1
  velocity: [0, 0, 0]
  placement: lattice
- lattice: [4, 4, 4]
  where: r < 1 && z < 0 && x < 0
  material: water
  density: 0.3
  pressure: 3
  stagger: 0
  equal_mass: none
  jitter: 0
  seed: 1
  velocity: [0, 0, 0]
  placement: lattice
tracers:
  dye: x < 0
hydro:
  preset: fast
  precision: double
  scheme: crksph
  kernel: bspline5
  points_per_h: 1
  initial_h: solve
  h_min: 0
  h_max: auto
  corrections: interior
  density: volume
  density_guard: 0.25
  energy: compatible
  pair_work: fused
  viscosity:
    linear: 1
    quadratic: 1.5
    softening: 0.01
    limiter: true
    switch: none
  cfl: 0.4
time:
  end: 9
  max_steps: 5
  start: 0
  steps: individual
compute:
  backend: cpu
  threads: 0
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
