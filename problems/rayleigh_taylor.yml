# The Rayleigh-Taylor instability: dense gas over thin, with a smooth interface.
# Twenty frozen rows above and below hold the pressure, which is only nearly hydrostatic.
dimensions: 2
constants:
  n: 128   # particles across; there are twice as many up
  gamma: 1.4
  g: 0.5
  margin: 20 / (2 * n)
domain:
  lower: [0, -margin]
  upper: [0.5, 1 + margin]
  boundaries: {x: periodic, y: open}
materials:
  - {name: gas, gamma: gamma}
gravity:
  uniform: [0, -g]
regions:
  - lattice: [n, 2 * n + 40]
    stagger: 0.25
    density: 1 + 1 / (1 + exp(-(y - 0.5) / 0.025))
    pressure: 2 / gamma - g * rho * (y - 0.5)
    velocity:
      - 0
      - "abs(y - 0.5) < 0.2 ? 0.025 * (1 + cos(8 * pi * (x + 0.25))) * (1 + cos(5 * pi * (y - 0.5))) : 0"
frozen: y < 0 || y > 1
time:
  end: 4
output:
  interval: 1
measures:
  # A particle's mass tells on which side it started.
  spike_tip: {min: y, where: m * (2 * n)^2 > 1.5}
  bubble_top: {max: y, where: m * (2 * n)^2 < 1.5}
