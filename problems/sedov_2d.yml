# The Sedov-Taylor blast: a unit of energy set free at a point in cold gas.
# Walls through the origin leave one quadrant. The run ends with the shock at `shock_radius`.
dimensions: 2
constants:
  n: 100
  shock_radius: 0.8
  beta: 1.15379   # the shock is at beta t^(2/4), for gamma = 5/3
domain:
  lower: [0, 0]
  upper: [1, 1]
  boundaries: {x: reflecting, y: reflecting}
regions:
  - lattice: [n, n]
    density: 1
    internal_energy: 0
spikes:
  - {at: [0, 0], energy: 1/4}
time:
  end: (shock_radius / beta)^(4/2)
solution:
  sedov: {energy: 1}
measures:
  peak_density: {max: rho}
  shock_position: {max: r, where: rho > (1 + peak_density) / 2}
