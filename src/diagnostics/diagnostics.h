/* The run's totals, its energy budget, its warnings, and the naming of the particle behind a failure. */
#pragma once

#include "core/stages.h"

void crk_declare_signs(crk_fields *all, const crk_solver_settings *settings);

/* Sums what leaves the gas in the running step, if anything can. */
void crk_plan_flows(crk_stages *stages);

/* Books the work and the heat of the step that has just been taken. */
void crk_book_flows(crk_solver *solver);

/* Books energy that a write has added. */
void crk_book_written(crk_solver *solver, double energy);

crksph_status crk_check_finite(crk_solver *solver);

/* Fails with a message that names the worst particle by the exporting task: one that is not finite, or else
 * the one that limits the time step. */
crksph_status crk_blame_particle(crk_solver *solver, crk_task export, const char *trouble);

typedef struct {
    char text[160];
} crk_particle_name;

/* Gives the ID and the position of the particle for which an exporting task gives the most. */
crksph_status crk_name_worst(crk_solver *solver, crk_task export, crk_particle_name *name);

/* Sets the statistics' drift and error. `gravity` is the energy of self-gravity and the point masses. */
void crk_balance_budget(crk_solver *solver, double gravity);

/* Adds any warning that is due, and fails if the state is beyond saving. */
crksph_status crk_check_budget(crk_solver *solver);

/* Sets the statistics' totals from the reductions and the point masses, and balances the budget. */
void crk_take_totals(crk_solver *solver);

/* Brings the reduced totals up to date with a state that has changed between two steps. */
crksph_status crk_reduce_totals(crk_solver *solver);

/* These leave out self-gravity and the point masses' gravity, but count the external field. */
double crk_energy_without_gravity(const crk_solver *solver);
crksph_statistics crk_totals_without_gravity(const crk_solver *solver);

/* Potential energies, in the user's units. `of_gas` is valid only just after all particles were active. */
typedef struct {
    double of_gas, of_points;
} crk_potentials;

crksph_status crk_find_potentials(crk_solver *solver, crk_potentials *found);

/* Measures the gravitational energy for the budget. All particles must just have been active. */
crksph_status crk_measure_gravity(crk_solver *solver);

/* Tells the loops the mass of the gas, from the statistics. */
void crk_weigh_gas(crk_solver *solver);

/* Warns of the faults that leave the energy exact. It must run just after a step or the start, while the
 * particles are still in the order of that evaluation. */
crksph_status crk_read_signs(crk_solver *solver);

/* The angular momentum that those warnings watch, as the totals and the particles' last updates have it. */
crksph_status crk_measure_spin(crk_solver *solver, double spin[3]);
