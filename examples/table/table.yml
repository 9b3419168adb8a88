initial_conditions: gas.csv
domain: {upper: [1], boundaries: periodic}
tracers: {dye: given}
time: {end: 0.1}
