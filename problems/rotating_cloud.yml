# A spinning sphere of gas falls into a Plummer potential and forms a disc. CRKSPH's pair forces are not central,
# so its angular momentum drifts, the less the more particles there are.
dimensions: 3
constants:
  n: 20   # particles across; the paper also has 50
  rows: 2 * ceil(n / 2)   # even, since the pressure is infinite at the centre
domain:
  lower: [-1, -1, -1]
  upper: [1, 1, 1]
  boundaries: open
gravity:
  plummer: {gm: 1, softening: 0.1}
regions:
  - lattice: [rows, rows, rows]
    where: r < 1
    density: 1e-4
    pressure: rho * (1 / r - 1) * (1 - sqrt(x^2 + y^2) / r)
    velocity: [-y, x, 0]
time:
  end: 10
output:
  interval: 1
measures:
  angular_momentum: {sum: m * (x * vy - y * vx)}
