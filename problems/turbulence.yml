# Subsonic turbulence in isothermal gas, stirred at the scale of its periodic box. A turnover takes a time of 2.2.
constants:
  n: 40        # particles along a side
  mach: 0.3
domain:
  upper: [1, 1, 1]
materials:
  - {name: gas, eos: isothermal, sound_speed: 1}
regions:
  - lattice: [n, n, n]
    placement: glass
driving:
  mach: mach
time:
  end: 2 / mach
output:
  interval: 1 / (3 * mach)
measures:
  speed2: {mean: vx^2 + vy^2 + vz^2}
  rms_mach: sqrt(speed2)
