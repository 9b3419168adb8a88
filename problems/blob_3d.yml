# The blob test of Agertz et al. (2007): a wind at Mach 2.7 tears up a cloud ten times as dense.
# All particles have the same mass.
dimensions: 3
constants:
  n: 128   # particles across the wind; there are four times as many along it
  contrast: 10
  wind: 2.7 * sqrt(5/3)
  tau_kh: 1.6 * 2 * sqrt(contrast) / wind
  cloud_spacing: 10 / n / contrast^(1/3)
  cloud_rows: ceil(2 / cloud_spacing)
  half: cloud_rows * cloud_spacing / 2
domain:
  lower: [0, 0, 0]
  upper: [10, 10, 40]
  boundaries: periodic
materials:
  - {name: wind, gamma: 5/3}
  - {name: cloud, gamma: 5/3}
regions:
  - material: wind
    lattice: [n, n, 4 * n]
    where: (x - 5)^2 + (y - 5)^2 + (z - 5)^2 > 1
    density: 1
    pressure: 1
    velocity: [0, 0, wind]
  - material: cloud
    lower: [5 - half, 5 - half, 5 - half]
    upper: [5 + half, 5 + half, 5 + half]
    lattice: [cloud_rows, cloud_rows, cloud_rows]
    where: (x - 5)^2 + (y - 5)^2 + (z - 5)^2 < 1
    density: contrast
    pressure: 1
time:
  end: 4 * tau_kh
output:
  interval: tau_kh / 4
measures:
  kh_times: t / tau_kh
  cloud_mass: {sum: m, where: material == 1}
  # What is still dense, and cooler than the wind, whose u is 3/2.
  dense_mass: {sum: m, where: material == 1 && rho > 0.64 * contrast && u < 0.9 * 3/2}
  surviving_mass: dense_mass / cloud_mass
