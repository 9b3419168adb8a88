# The Gresho vortex: pressure balances rotation, so the exact solution is steady.
dimensions: 2
constants:
  n: 64
domain:
  lower: [-0.5, -0.5]
  upper: [0.5, 0.5]
  boundaries: {x: periodic, y: periodic}
regions:
  - lattice: [n, n]
    density: 1
    pressure: &pressure "r < 0.2 ? 5 + 12.5 * r^2 : r < 0.4 ? 9 + 12.5 * r^2 - 20 * r + 4 * log(5 * r) : 3 + 4 * log(2)"
    velocity: &velocity
      - "-y * (r < 0.2 ? 5 : r < 0.4 ? 2 / r - 5 : 0)"
      - "x * (r < 0.2 ? 5 : r < 0.4 ? 2 / r - 5 : 0)"
time:
  end: 3
solution:
  density: 1
  pressure: *pressure
  velocity: *velocity
measures:
  azimuthal_error: {mean: "abs((x * vy - y * vx) / r - max(0, min(5 * r, 2 - 5 * r)))", where: r > 0}
  peak_speed: {mean: (x * vy - y * vx) / r, where: r > 0.18 && r < 0.22}
