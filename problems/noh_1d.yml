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
