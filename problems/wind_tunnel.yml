# A cloud ten times as dense as the wind that blows on it at Mach 2.7. The wind enters on the left, and carries the
# cloud's gas out on the right. All particles have nearly the same mass, and a dye marks those of the cloud.
dimensions: 3
constants:
  n: 32   # particles across the wind; there are three times as many along it
  contrast: 10
  wind: 2.7   # the speed of sound in the wind is 1
  crushing_time: sqrt(contrast) / wind   # the cloud's radius is 1
  cloud_rows: ceil(2 * n / 8 * contrast^(1/3))
domain:
  lower: [-4, -4, -4]
  upper: [20, 4, 4]
  boundaries: {x: [inflow, outflow], y: periodic, z: periodic}
  inflow: {density: 1, pressure: 0.6, velocity: [wind, 0, 0]}
regions:
  - lattice: [3 * n, n, n]
    where: r > 1
    pressure: 0.6
    velocity: [wind, 0, 0]
  - lower: [-1, -1, -1]
    upper: [1, 1, 1]
    lattice: [cloud_rows, cloud_rows, cloud_rows]
    placement: glass
    where: r < 1
    density: contrast
    pressure: 0.6
    tracers: {dye: 1}
time:
  end: 10 * crushing_time
output:
  interval: crushing_time
measures:
  crushing_times: t / crushing_time
  cloud_mass: {sum: m * dye}
  dense_mass: {sum: m * dye, where: rho > contrast / 3}
  cloud_speed: {mean: vx, where: dye > 0}
