units: {length: 6.957e10, mass: 1.98841e33, time: 1593}   # the Sun's radius, mass and dynamical time
bodies:
  - {polytrope: 1.5, mass: 1, radius: 1, particles: 4000}
point_masses:
  - {mass: 1e6}
orbit: {pericentre: 100}   # the tidal radius
time: {end: 40}
output: {interval: 5}
