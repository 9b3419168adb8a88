# The Sedov-Taylor blast: a unit of energy set free at a point in cold gas.
# Walls through the origin leave one octant. The run ends with the shock at `shock_radius`.
dimensions: 3
constants:
  n: 100
  shock_radius: 0.8
  beta: 1.15167   # the shock is at beta t^(2/5), for gamma = 5/3
domain:
  lower: [0, 0, 0]
  upper: [1, 1, 1]
  boundaries: {x: reflecting, y: reflecting, z: reflecting}
regions:
  - lattice: [n, n, n]
    density: 1
    internal_energy: 0
spikes:
  - {at: [0, 0, 0], energy: 1/8}
time:
  end: (shock_radius / beta)^(5/2)
solution:
  sedov: {energy: 1}
measures:
  peak_density: {max: rho}
  shock_position: {max: r, where: rho > (1 + peak_density) / 2}
