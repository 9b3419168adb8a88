# A thin isothermal disc round a star that swallows whatever comes near it. The inner edge is at a radius of 1.
dimensions: 3
constants:
  n: 64        # particles across
  c: 0.05      # the sound speed, which is also the inner edge's height over its radius
  outer: 2.5
  mass: 0.01
  layers: 2 * ceil(2 * c * outer^1.5 * n / (2 * outer))
  top: layers * outer / n
domain:
  lower: [-outer, -outer, -top]
  upper: [outer, outer, top]
  boundaries: open
materials:
  - {name: gas, eos: isothermal, sound_speed: c}
gravity:
  constant: 1
point_masses:
  - {mass: 1, accretion_radius: 0.8}
regions:
  # The surface density falls as 1 / R, and the pressure makes the gas orbit a little slower than a planet would.
  - lattice: [n, n, layers]
    where: 1 < sqrt(x^2 + y^2) < outer && abs(z) < 2 * c * (x^2 + y^2)^0.75
    density: mass / (0.954 * (2 * pi)^1.5 * (outer - 1) * c) * (x^2 + y^2)^-1.25 * exp((1 / r - (x^2 + y^2)^-0.5) / c^2)
    velocity:
      - -y * sqrt((x^2 + y^2)^-1.5 - 2.5 * c^2 / (x^2 + y^2))
      - x * sqrt((x^2 + y^2)^-1.5 - 2.5 * c^2 / (x^2 + y^2))
      - 0
hydro:
  preset: fast
time:
  end: 20 * pi
output:
  interval: 2 * pi
measures:
  disc_mass: {sum: m}
  height: {mean: abs(z) / sqrt(x^2 + y^2)}
