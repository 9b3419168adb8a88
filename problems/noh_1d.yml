# The Noh implosion: cold gas falls toward the origin at unit speed, and a shock moves out at 1/3.
# The density behind it is 4. Walls through the origin leave half of the line; the outer surface is free.
dimensions: 1
constants:
  n: 100
domain:
  lower: [0]
  upper: [1]
  boundaries: {x: [reflecting, open]}
regions:
  - lattice: [n]
    density: 1
    internal_energy: 0
    velocity: [-1]
time:
  end: 0.6
solution:
  where: r < 0.35   # clear of the free surface
  density: "r < t / 3 ? 4 : 1"
  internal_energy: "r < t / 3 ? 1/2 : 0"
  velocity: ["r < t / 3 ? 0 : -x / r"]
measures:
  plateau: {mean: rho, where: r > 0.4 * t / 3 && r < 0.8 * t / 3}
  shock_position: {max: r, where: x * vx > -r / 2}
