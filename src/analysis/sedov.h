/* Sedov's self-similar blast in cold, uniform gas, for any gamma. */
#pragma once

#include "analysis/flow.h"

enum { CRK_SEDOV_ROWS = 4096 };

/* In the notation of Landau & Lifshitz, Fluid Mechanics, section 106: ln(gamma V - 1) and ln G. The first
   keeps its digits at the centre, where V tends to 1 / gamma. */
typedef struct {
    double log_excess, log_density;
} crk_sedov_row;

typedef struct {
    int dimensions;
    double gamma;
    /* The shock is at beta (E t^2 / rho)^(1 / (d + 2)). */
    double beta;
    /* From the shock inward. They end early where the blast is hollow, as in 3D for gamma above 7. */
    int rows;
    crk_sedov_row row[CRK_SEDOV_ROWS + 1];
} crk_sedov;

void crk_solve_sedov(crk_sedov *sedov, int dimensions, double gamma);

/* `energy` is that of the whole blast, on both sides of a plane too. */
crk_flow crk_sedov_flow(const crk_sedov *sedov, double energy, double density, double radius, double time);
