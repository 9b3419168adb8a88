# A Sun passes a black hole of a million suns on a parabola. 'crksph bodies' then gives the fallback of its debris.
constants:
  n: 34        # particles across, for about 20,000 in all
  beta: 1      # the tidal radius over the pericentre
  hole: 1e6
  tidal: hole^(1/3)
units: {length: 6.957e10, mass: 1.98841e33, time: 1593}   # the Sun's radius, mass and dynamical time
bodies:
  - {polytrope: 1.5, mass: 1, radius: 1, particles: floor(pi / 6 * n^3)}
point_masses:
  - {mass: hole}
orbit: {pericentre: tidal / beta, distance: 5 * tidal}
time:
  end: 50
output:
  interval: 10
