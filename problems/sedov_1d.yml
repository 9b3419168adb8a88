# The Sedov-Taylor blast: a unit of energy set free at a point in cold gas.
# Walls through the origin leave half of the line. The run ends with the shock at `shock_radius`.
dimensions: 1
constants:
  n: 100
  shock_radius: 0.8
  beta: 1.18370   # the shock is at beta t^(2/3), for gamma = 5/3
domain:
  lower: [0]
  upper: [1]
  boundaries: {x: reflecting}
regions:
  - lattice: [n]
    density: 1
    internal_energy: 0
spikes:
  - {at: [0], energy: 1/2}
time:
  end: (shock_radius / beta)^(3/2)
solution:
  sedov: {energy: 1}
measures:
  peak_density: {max: rho}
  shock_position: {max: r, where: rho > (1 + peak_density) / 2}
