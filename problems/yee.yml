# The isentropic vortex of Yee et al. (2000): smooth and steady, so it shows the order of convergence.
# The particles lie on rings. Ten frozen ones stand for the gas beyond r = 5.
dimensions: 2
constants:
  n: 128   # rings within r = 5
  gamma: 1.4
  beta: 5
  cooling: (gamma - 1) * beta^2 / (8 * gamma * pi^2)
  edge: 5 * (n + 10) / n
domain:
  lower: [-edge, -edge]
  upper: [edge, edge]
  boundaries: open
materials:
  - {name: gas, gamma: gamma}
regions:
  - rings: n + 10
    radius: edge
    density: &density (1 - cooling * exp(1 - r^2))^(1 / (gamma - 1))
    pressure: rho^gamma
    velocity: &velocity
      - -y * beta / (2 * pi) * exp((1 - r^2) / 2)
      - x * beta / (2 * pi) * exp((1 - r^2) / 2)
frozen: r > 5
time:
  end: 8
solution:
  where: r < 5
  density: *density
  pressure: rho^gamma
  velocity: *velocity
