# Two stars collide off centre on a parabola, and merge. They have one sun's mass and half of that.
constants:
  n: 26        # particles across the first star
  count: floor(pi / 6 * n^3)
units: {length: 6.957e10, mass: 1.98841e33, time: 1593}   # the Sun's radius, mass and dynamical time
materials:
  - {name: primary, eos: gas_and_radiation, molecular_weight: 0.6}
  - {name: secondary, eos: gas_and_radiation, molecular_weight: 0.6}
bodies:
  - {polytrope: 3, mass: 1, radius: 1, particles: count, material: primary}
  - {polytrope: 1.5, mass: 0.5, radius: 0.45, particles: floor(count / 2), material: secondary}
orbit: {pericentre: 0.25}
time:
  end: 30
output:
  interval: 2
