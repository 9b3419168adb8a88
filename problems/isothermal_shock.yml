# Two streams of isothermal gas meet. Each is stopped by a shock, which raises its density by the square of the
# Mach number.
dimensions: 1
constants:
  n: 400
  mach: 5
  speed: mach - 1 / mach
domain:
  lower: [-1]
  upper: [1]
  boundaries: open
materials:
  - {name: gas, eos: isothermal, sound_speed: 1}
regions:
  - lattice: [n]
    velocity: ["x < 0 ? speed : -speed"]
time:
  end: 0.15
solution:
  where: abs(x) < 0.1
  riemann:
    left: {density: 1, velocity: speed}
    right: {density: 1, velocity: -speed}
measures:
  shocked_density: {mean: rho, where: 0.03 < abs(x) * mach < 0.12}
