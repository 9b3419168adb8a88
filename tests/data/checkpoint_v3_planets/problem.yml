units:
  length: 100
  mass: 1000
  time: 1
time:
  end: 9000
  max_steps: 5
  start: 0
  steps: individual
hydro:
  precision: double
  preset: fast
  scheme: crksph
  kernel: bspline5
  points_per_h: 1.2
  initial_h: solve
  h_min: 0
  h_max: auto
  density: evolved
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
  cfl: 0.6
ejecta:
  radius: 1e8
materials:
- name: iron
  eos: tillotson
  substance: iron
  id: 100
  tension: false
- name: rock
  eos: tillotson
  substance: basalt
  tension: false
bodies:
- mass: 1e24
  layers:
  - material: iron
    share: 0.3
    temperature: adiabatic
  - material: rock
    temperature: adiabatic
  surface_temperature: 300
  particles: 100
  relax: false
  seed: 1
  surface_pressure: 100000
  radius: 3911170.952817618
  position: [0, 0, 0]
  velocity: [0, 0, 0]
  spin: [0, 0, 0]
  softening: 1286392.5317616279
- mass: 1e24
  layers:
  - material: rock
    temperature: adiabatic
  surface_temperature: 300
  particles: 100
  relax: false
  softening: 1e5
  position: [2e7, 0, 0]
  velocity: [-9000, 2000, 0]
  seed: 2
  surface_pressure: 100000
  radius: 4211346.387701127
  spin: [0, 0, 0]
compute:
  backend: cpu
  threads: 1
  vectors: auto
  device: 0
  gpu_loop: auto
  gpu_aware_mpi: false
constants: {}
dimensions: 3
domain:
  boundaries:
    x: open
    y: open
    z: open
  lower: [-28422692.775402255, -28422692.775402255, -28422692.775402255]
  upper: [28422692.775402255, 28422692.775402255, 28422692.775402255]
gravity:
  self:
    accuracy: 1e-3
    softening: 100000
  uniform: [0, 0, 0]
  constant: 6.674300000000001e-11
output:
  directory: out
  interval: 0
  overwrite: false
checkpoint:
  interval: 1800
  wall_limit: 0
