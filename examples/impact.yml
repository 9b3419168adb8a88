units: {length: 100, mass: 1000}   # SI
materials:
  - {name: iron, eos: tillotson, substance: iron, id: 100}
  - {name: rock, eos: tillotson, substance: granite, id: 101}
bodies:
  - mass: 5.3e24
    layers: &layers [{material: iron, share: 0.3}, {material: rock}]
    surface_temperature: 500
    particles: 4000
  - {mass: 8e23, layers: *layers, surface_temperature: 500, particles: 600}
orbit: {angle: 45, escape_speeds: 1}
time: {end: 4 * 3600}
output: {interval: 1800}
