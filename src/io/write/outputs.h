/* The files that a run writes: snapshots, their series, the statistics and the summary. */
#pragma once

#include "base/particle_set.h"
#include "core/solver.h"
#include "crksph.h"
#include "io/document.h"

#include <stdbool.h>
#include <stdio.h>

/* Snapshots: SWIFT's HDF5 layout with GADGET's names added. docs/formats.md describes it. */
#define CRK_TRACER_GROUP "/PartType0/Tracers"
#define CRK_VERTICES "/Vertices"

enum { CRK_SNAPSHOT_VERSION = 2, CRK_UNIT_COUNT = 5 };

/* The attributes that give the units of length, mass, time, current and temperature in cgs. */
extern const char *const crk_unit_names[CRK_UNIT_COUNT];

typedef struct {
    crk_solver *solver;
    const crk_solver_settings *settings;
    const crk_node *parameters;
    const double *units;
    int64_t count;
    double centre[3];
} crk_snapshot_source;

/* The first rank writes what all send it. */
crksph_status crk_write_snapshot(const char *path, const crk_snapshot_source *source);

/* snapshots.xdmf: the snapshots as a time series, for ParaView. The only text of the user's in it is the
 * names of tracers, which need no escaping. */

/* Each of these leaves a whole file, and its position where the next snapshot goes. */
void crk_start_series(FILE *series);
void crk_extend_series(FILE *series, const char *snapshot, double time, int64_t count, bool has_vertices,
                       const crk_tracer_names *tracers);

/* statistics.csv: a row a step. */

/* For a file that is open for reading and appending: drops all but the whole rows before this step, and
   writes the heading if there is none. A file that an earlier release began keeps its shorter rows, so this
   sets `width` to its number of columns. */
bool crk_cut_statistics(FILE *file, int64_t step, int *width);
void crk_put_statistics(FILE *file, const crksph_statistics *now, int width);

/* sinks.csv: the same, with a row for each sink. */
bool crk_cut_sinks(FILE *file, int64_t step);
void crk_put_sinks(FILE *file, const crk_solver *solver);

/* summary.json: how a run ended, and how fast it went. */

/* `message` is for an `ending` that is a failure. */
crksph_status crk_write_summary(const char *directory, const crksph_plan *plan, const crk_solver *solver,
                                crksph_status ending, const char *message);
