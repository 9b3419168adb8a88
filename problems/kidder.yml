# Kidder's isentropic compression of a planar shell. There is no shock, so the entropy should not change.
# Ten particles at each face follow the exact solution, and so apply its pressure.
dimensions: 1
constants:
  n: 100
  gamma: 3
  r_in: 0.9
  r_out: 1
  P_in: 0.1
  P_out: 10
  rho_out: 0.01
  rho_in: rho_out * (P_in / P_out)^(1 / gamma)
  entropy: P_out / rho_out^gamma
  # The time at which the shell would reach the origin. All lengths shrink as sqrt(1 - (t / tau)^2).
  tau: sqrt((gamma - 1) * (r_out^2 - r_in^2) / (2 * gamma * (P_out / rho_out - P_in / rho_in)))
  # At the start, rho^2 = k0 + k2 x^2.
  k2: (rho_out^2 - rho_in^2) / (r_out^2 - r_in^2)
  k0: rho_in^2 - k2 * r_in^2
  middle: (r_in + r_out) / 2
  free_half_width: (r_out - r_in) * (1/2 - 10 / n)
domain:
  lower: [r_in]
  upper: [r_out]
  boundaries: open
materials:
  - {name: gas, gamma: gamma}
regions:
  - lattice: [n]
    density: sqrt(k0 + k2 * x^2)
    pressure: entropy * rho^gamma
prescribed:
  - where: abs(x - middle) > free_half_width
    position: x * sqrt(1 - (t / tau)^2)
    velocity: -x * t / tau^2 / sqrt(1 - (t / tau)^2)
    density: sqrt((k0 + k2 * x^2) / (1 - (t / tau)^2))
    pressure: entropy * rho^gamma
time:
  end: 0.99 * tau
solution:
  where: &free abs(x / sqrt(1 - (t / tau)^2) - middle) < free_half_width
  density: sqrt((k0 + k2 * x^2 / (1 - (t / tau)^2)) / (1 - (t / tau)^2))
  pressure: entropy * rho^gamma
  velocity: -x * t / (tau^2 - t^2)
measures:
  least_entropy: {min: P / rho^gamma / entropy, where: *free}
  most_entropy: {max: P / rho^gamma / entropy, where: *free}
  entropy_spread: most_entropy - least_entropy
