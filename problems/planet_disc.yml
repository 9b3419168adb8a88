# A planet of twice Jupiter's mass opens a gap in a flat, viscous disc. It goes round its star in a time of 2 pi.
dimensions: 2
constants:
  n: 80           # rings of particles
  q: 2e-3         # the planet's mass over the star's
  aspect: 0.08    # the disc's height over its radius
  alpha: 0.02
  outer: 2.2
domain:
  lower: [-outer, -outer]
  upper: [outer, outer]
  boundaries: open
materials:
  - {name: gas, eos: locally_isothermal, sound_speed: aspect, radius: 1, index: 0.5}
gravity:
  constant: 1
point_masses:
  - {mass: 1, position: [-q / (1 + q), 0], velocity: [0, -q / sqrt(1 + q)], accretion_radius: 0.3}
  - {mass: q, position: [1 / (1 + q), 0], velocity: [0, 1 / sqrt(1 + q)], softening: 0.6 * aspect}
regions:
  # The disc is too light to move the planet.
  - rings: n
    radius: outer
    where: r > 0.35
    density: 1e-6
    velocity: ['-y * sqrt((1 - aspect^2) / r^3)', 'x * sqrt((1 - aspect^2) / r^3)']
hydro:
  disc_alpha: alpha
time:
  end: 100 * pi
output:
  interval: 10 * pi
measures:
  in_gap: {sum: m, where: 0.9 < r < 1.1}
  gap_depth: in_gap / (1e-6 * 0.4 * pi)
