/* Small problems that between them have every feature of stars, planets and clouds, and the files that they
 * need. */
#pragma once

enum { SMALL_PROBLEMS = 6 };
extern const char *const small_problems[SMALL_PROBLEMS];

/* Writes star.txt and gas.txt. */
void write_small_files(void);

/* A polytrope of index 1 with G = M = R = 1, in any units. The header and the format are for radius, density
 * and pressure. */
void write_star(const char *path, const char *header, const char *format, const double units[3]);

/* A table of the ideal gas with this gamma and u = T, in SI. Its densities run from 0 to 10, and its
 * temperatures from 0 to 100. */
void write_gas_table(const char *path, double gamma);
