# The Noh implosion: cold gas falls toward the origin at unit speed, and a shock moves out at 1/3.
# The density behind it is 16. Walls through the origin leave one quadrant; the outer surface is free.
dimensions: 2
constants:
  n: 100
domain:
  lower: [0, 0]
  upper: [1, 1]
  boundaries: {x: [reflecting, open], y: [reflecting, open]}
regions:
  - lattice: [n, n]
    where: r < 1
    density: 1
    internal_energy: 0
    velocity: [-x / r, -y / r]
time:
  end: 0.6
solution:
  where: r < 0.3   # clear of the free surface
  density: "r < t / 3 ? 16 : 1 + t / r"
  internal_energy: "r < t / 3 ? 1/2 : 0"
  velocity: ["r < t / 3 ? 0 : -x / r", "r < t / 3 ? 0 : -y / r"]
measures:
  plateau: {mean: rho, where: r > 0.4 * t / 3 && r < 0.8 * t / 3}
  shock_position: {max: r, where: x * vx + y * vy > -r / 2}
