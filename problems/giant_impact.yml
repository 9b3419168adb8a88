# A body of Mars's mass strikes the young Earth at 45 degrees and the escape speed, and leaves a disc. It runs for ten hours.
constants:
  n: 26        # particles across the Earth, for about 10,600 in both
  count: floor(pi / 6 * n^3)
  earth: 5.972e24
units: {length: 100, mass: 1000}   # SI
materials:
  - {name: iron, eos: tillotson, substance: iron, id: 100}
  - {name: rock, eos: tillotson, substance: granite, id: 101}
bodies:
  - mass: 0.887 * earth
    layers: &layers [{material: iron, share: 0.3}, {material: rock}]
    surface_temperature: 500
    particles: count
  - mass: 0.133 * earth
    layers: *layers
    surface_temperature: 500
    particles: max(100, floor(count * 0.133 / 0.887))
orbit: {angle: 45, escape_speeds: 1, time_to_contact: 1800}
time:
  end: 36000
output:
  interval: 3600
