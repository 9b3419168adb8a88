/* The keys `hydro` and `time.steps`. The file overrides the preset, then the scheme, then the kernel. */
#include "base/text.h"
#include "setup/setup.h"

#include <math.h>
#include <string.h>

const char *const crk_kernel_names[CRK_KERNEL_COUNT] = {
    [CRK_BSPLINE7] = "bspline7",       [CRK_BSPLINE3] = "bspline3",       [CRK_BSPLINE5] = "bspline5",
    [CRK_WENDLAND_C2] = "wendland_c2", [CRK_WENDLAND_C4] = "wendland_c4", [CRK_WENDLAND_C6] = "wendland_c6",
    [CRK_QUINTIC] = "quintic"};

typedef struct {
    const char *points_per_h, *linear, *quadratic;
    /* Whatever the kernel, the fast preset's support spans three spacings. */
    const char *fast_points_per_h;
} defaults;

/* The paper's table of kernels. The quintic reaches as far as Wendland's, so it takes their row. */
static defaults kernel_defaults(crk_kernel kernel)
{
    switch (kernel) {
    case CRK_BSPLINE3: return (defaults){"2", "1", "0.5", "1.5"};
    case CRK_BSPLINE5: return (defaults){"1.35", "1.5", "0.75", "1"};
    case CRK_BSPLINE7: return (defaults){"1", "2", "1", "0.75"};
    default: return (defaults){"4", "0.5", "0.25", "3"};
    }
}

typedef enum { PAPER, FAST } preset;

/* The fast preset's viscosity and CFL number were chosen with bench/accuracy.c and bench/swift.py, for its
   own scheme and kernel. */
static bool is_tuned(const crk_physics *physics, preset base)
{
    return base == FAST && physics->scheme == CRK_CRKSPH && physics->kernel == CRK_BSPLINE5;
}

/* Whether the fast preset takes the acoustic viscosity, and with it the defaults that were tuned for that. A
   file that gives any constant of the viscosity, but no form, was written for the paper's. */
static bool is_sharp(const crk_section *hydro, const crk_physics *physics, preset base)
{
    static const char *const keys[] = {"linear",       "quadratic", "softening", "limiter",
                                       "eta_critical", "eta_fold",  "switch"};
    const crk_node *viscosity = crk_node_find(hydro->node, "viscosity");
    const crk_node *form = crk_node_find(viscosity, "form");
    bool has_constants = false;
    for (int k = 0; k < CRK_LENGTH(keys); ++k) {
        has_constants |= crk_node_find(viscosity, keys[k]) != NULL;
    }
    return is_tuned(physics, base) &&
           (form != NULL && form->text != NULL ? strcasecmp(form->text, "acoustic") == 0 : !has_constants);
}

static defaults defaults_of(const crk_physics *physics, preset base)
{
    defaults chosen = kernel_defaults(physics->kernel);
    if (physics->scheme != CRK_CRKSPH) {
        chosen.linear = chosen.quadratic = "1";
    }
    /* points_per_h depends on the kernel, so a scheme's default holds only for its own kernel. */
    if (physics->scheme == CRK_COMPSPH && physics->kernel == CRK_BSPLINE5) {
        chosen.points_per_h = "4/3";
    }
    if (base == FAST) {
        chosen.points_per_h = chosen.fast_points_per_h;
    }
    if (physics->acoustic) {
        chosen.linear = "0.5";
        chosen.quadratic = "2";
    } else if (is_tuned(physics, base)) {
        chosen.linear = "1";
        chosen.quadratic = "1.5";
    }
    return chosen;
}

/* Reads a number that only some settings use. If `unless` is not NULL, it is why the key is refused. */
static double read_if(crk_section *section, const char *unless, const char *key, const char *fallback,
                      crk_range range)
{
    if (unless != NULL) {
        crk_refuse_key(section, key, unless);
        return 0;
    }
    return crk_read_number(section, key, fallback, range);
}

static const char needs_papers_form[] = "this needs hydro.viscosity.form: paper";

static void read_limiter(crk_section *viscosity, crk_physics *physics)
{
    const char *unless = physics->scheme != CRK_CRKSPH ? "only the scheme crksph has a limiter" : NULL;
    const double points_per_h = isnan(physics->points_per_h) ? 1 : physics->points_per_h;
    if (unless != NULL) {
        crk_refuse_key(viscosity, "limiter", unless);
    } else {
        physics->limiter = crk_read_flag(viscosity, "limiter", true);
    }
    unless = unless == NULL && physics->acoustic ? needs_papers_form : unless;
    /* These are not recorded unless given, so that they keep following points_per_h. */
    physics->eta_critical =
        crk_optional(viscosity, "eta_critical") != NULL
            ? read_if(viscosity, unless, "eta_critical", CRK_REQUIRED, CRK_BETWEEN(0, 1e6))
            : 1 / points_per_h;
    physics->eta_fold = crk_optional(viscosity, "eta_fold") != NULL
                            ? read_if(viscosity, unless, "eta_fold", CRK_REQUIRED, CRK_BETWEEN(1e-6, 1e6))
                            : 0.2 / points_per_h;
}

static void read_switch(crk_section *viscosity, crk_physics *physics)
{
    crk_cullen_dehnen *c = &physics->cullen_dehnen;
    c->on = CRK_READ_CHOICE_OR(viscosity, "switch", physics->scheme == CRK_PSPH, "none", "cullen_dehnen");
    if (c->on && physics->scheme == CRK_CRKSPH) {
        crk_refuse_key(viscosity, "switch",
                       "this is for the schemes compsph and psph; crksph has its limiter");
    }
    const char *unless = c->on ? NULL : "this needs hydro.viscosity.switch: cullen_dehnen";
    c->alpha_min = read_if(viscosity, unless, "alpha_min", "0.02", CRK_NOT_NEGATIVE);
    c->alpha_max = read_if(viscosity, unless, "alpha_max", "2", CRK_NOT_NEGATIVE);
    c->beta_c = read_if(viscosity, unless, "beta_c", "0.7", CRK_NOT_NEGATIVE);
    c->beta_d = read_if(viscosity, unless, "beta_d", "0.05", CRK_NOT_NEGATIVE);
    c->beta_xi = read_if(viscosity, unless, "beta_xi", "1", CRK_NOT_NEGATIVE);
    c->f_kern = read_if(viscosity, unless, "f_kern", "1/3", CRK_ABOVE(0));
}

static void read_viscosity(crk_section *hydro, crk_physics *physics, preset base)
{
    crk_section viscosity = crk_open_section(hydro, "viscosity");
    if (is_tuned(physics, base) && !is_sharp(hydro, physics, base) &&
        crk_node_find(viscosity.node, "form") == NULL) {
        crk_append_line(hydro->reader->notes, CRK_NOTE_BYTES,
                        "%s: hydro.viscosity has constants but no form, so the fast preset takes the paper's "
                        "viscosity and four passes; for its sharper scheme, give form: acoustic",
                        hydro->reader->file);
    }
    physics->acoustic =
        CRK_READ_CHOICE_OR(&viscosity, "form", is_sharp(hydro, physics, base), "paper", "acoustic");
    if (physics->acoustic && physics->scheme != CRK_CRKSPH) {
        crk_refuse_key(&viscosity, "form", "acoustic is only for the scheme crksph");
    }
    const defaults fallback = defaults_of(physics, base);
    physics->linear_viscosity = crk_read_number(&viscosity, "linear", fallback.linear, CRK_NOT_NEGATIVE);
    physics->quadratic_viscosity =
        crk_read_number(&viscosity, "quadratic", fallback.quadratic, CRK_NOT_NEGATIVE);
    physics->viscosity_softening = read_if(&viscosity, physics->acoustic ? needs_papers_form : NULL,
                                           "softening", "0.01", CRK_BETWEEN(1e-12, 1e6));
    physics->shear_reduction =
        read_if(&viscosity, physics->acoustic ? NULL : "this needs hydro.viscosity.form: acoustic",
                "shear_reduction", "0.7", CRK_BETWEEN(0, 1));
    read_limiter(&viscosity, physics);
    read_switch(&viscosity, physics);
    crk_close_section(&viscosity);
}

static void read_passes(crk_section *hydro, crk_physics *physics, preset base)
{
    if (physics->density == CRK_DENSITY_EVOLVED) {
        crk_refuse_key(hydro, "passes", "hydro.density: evolved always takes four passes");
    } else if (physics->scheme == CRK_CRKSPH) {
        physics->gathers_once = CRK_READ_CHOICE_OR(hydro, "passes", is_sharp(hydro, physics, base), "4", "2");
    } else {
        crk_refuse_key(hydro, "passes", "only the scheme crksph has this choice");
    }
}

static void read_energy(crk_section *hydro, crk_solver_settings *solver, bool prefers_fused)
{
    crk_physics *physics = &solver->physics;
    const bool psph = physics->scheme == CRK_PSPH;
    const int mistakes = hydro->reader->mistakes;
    physics->total_energy = CRK_READ_CHOICE_OR(hydro, "energy", psph, "compatible", "total");
    if (psph && !physics->total_energy && hydro->reader->mistakes == mistakes) {
        crk_refuse_key(hydro, "energy", "the scheme psph always evolves the total energy");
    }
    const crk_pair_work usual = prefers_fused && !physics->total_energy ? CRK_FUSED : CRK_RECOMPUTE;
    solver->pair_work = CRK_READ_CHOICE_OR(hydro, "pair_work", usual, "recompute", "store", "fused");
    if (physics->total_energy && solver->pair_work != CRK_RECOMPUTE) {
        crk_refuse_key(hydro, "pair_work",
                       "there is no pair work to share where the total energy is evolved");
    }
    if (physics->density == CRK_DENSITY_EVOLVED && solver->pair_work != CRK_FUSED) {
        crk_refuse_key(hydro, physics->total_energy ? "energy" : "pair_work",
                       "under hydro.density: evolved each side does its own work, which needs the compatible "
                       "energy and pair_work: fused");
    }
    physics->conductivity = read_if(hydro, psph ? NULL : "only the scheme psph has a conductivity",
                                    "conductivity", "0.25", CRK_NOT_NEGATIVE);
}

static void read_smoothing(crk_section *hydro, crk_solver_settings *solver, preset base)
{
    static const crk_kernel own_kernel[] = {
        [CRK_CRKSPH] = CRK_BSPLINE7, [CRK_COMPSPH] = CRK_BSPLINE5, [CRK_PSPH] = CRK_QUINTIC};
    crk_physics *physics = &solver->physics;
    const crk_kernel usual =
        base == FAST && physics->scheme == CRK_CRKSPH ? CRK_BSPLINE5 : own_kernel[physics->scheme];
    physics->kernel = crk_read_choice(hydro, "kernel", usual, crk_kernel_names, CRK_KERNEL_COUNT);
    /* The support may span from 1.6 to 16 spacings. */
    const double reach = crk_kernel_reach(physics->kernel);
    /* In 2D, a support of just three spacings leaves enough noise to break up a vortex. */
    const char *points = is_sharp(hydro, physics, base) && solver->backend.dimensions == 2
                             ? "1.1"
                             : defaults_of(physics, base).points_per_h;
    /* With three, a step in the spacing would not hold still under an evolved density. */
    if (is_tuned(physics, base) && physics->density == CRK_DENSITY_EVOLVED) {
        points = solver->backend.dimensions == 3 ? "1.2" : "1.35";
    }
    physics->points_per_h =
        crk_read_number(hydro, "points_per_h", points, CRK_BETWEEN(1.6 / reach, 16 / reach));
    solver->initial_h = CRK_READ_CHOICE(hydro, "initial_h", "solve", "keep");
    physics->h_min = crk_read_number(hydro, "h_min", "0", CRK_NOT_NEGATIVE);
    crk_node *h_max = crk_value(hydro, "h_max", "auto");
    if (h_max != NULL && (h_max->text == NULL || strcmp(h_max->text, "auto") != 0)) {
        physics->h_max =
            crk_as_number(hydro->reader, h_max, CRK_ABOVE(isnan(physics->h_min) ? 0 : physics->h_min));
    }
}

/* The defaults of `hydro` depend on `time.steps`, which is read later. */
static bool asks_for_steps(const crk_section *root, const char *kind)
{
    const crk_node *steps = crk_node_find(crk_node_find(root->node, "time"), "steps");
    return steps != NULL && steps->text != NULL && strcasecmp(steps->text, kind) == 0;
}

static const char *usual_cfl(const crk_section *root, const crk_solver_settings *solver, preset base)
{
    const bool takes_long_steps =
        is_tuned(&solver->physics, base) && solver->pair_work == CRK_FUSED && !asks_for_steps(root, "global");
    /* In 1D, sound of the shortest wavelength is unstable from a CFL number of 0.61 on. */
    const char *sharp = solver->backend.dimensions == 3 ? "0.6" : "0.5";
    return !takes_long_steps ? "0.25" : solver->physics.acoustic ? sharp : "0.4";
}

void crk_read_time_steps(crk_section *time, crk_solver_settings *solver, bool is_fast)
{
    const char *obstacle = solver->physics.scheme != CRK_CRKSPH ? "hydro.scheme: crksph"
                           : solver->physics.total_energy       ? "hydro.energy: compatible"
                           : solver->pair_work != CRK_FUSED     ? "hydro.pair_work: fused"
                                                                : NULL;
    solver->backend.individual_steps =
        CRK_READ_CHOICE_OR(time, "steps", is_fast && obstacle == NULL, "global", "individual");
    solver->leaps_at_start = is_fast && solver->physics.acoustic;
    if (solver->backend.individual_steps && obstacle != NULL) {
        crk_complain(time->reader, crk_optional(time, "steps"),
                     "individual steps need %s; change that key, or give time.steps: global", obstacle);
    }
}

/* Gas that has no wind to replace it may thin out to a vacuum at an outflow side too. */
static bool has_vacuum_beyond(const crk_solver_settings *solver)
{
    bool has_open_side = false;
    for (int side = 0; side < 2 * solver->backend.dimensions; ++side) {
        has_open_side |= solver->domain.boundary[side / 2][side % 2] == CRK_OPEN &&
                         solver->open_boundary[side / 2][side % 2] == CRK_NO_BUFFER_ZONE;
    }
    return has_open_side ||
           (crk_side_with(solver, CRK_OUTFLOW) >= 0 && crk_side_with(solver, CRK_INFLOW) < 0);
}

/* Under a uniform field alone, held particles (whose keys are read later) are taken to close the sides. */
static bool holds_gas_beside_vacuum(const crk_section *root, const crk_solver_settings *solver)
{
    const double *field = solver->external.uniform;
    const bool has_held =
        crk_node_find(root->node, "frozen") != NULL || crk_node_find(root->node, "prescribed") != NULL;
    const bool falls = (field[0] != 0 || field[1] != 0 || field[2] != 0) && !has_held;
    return has_vacuum_beyond(solver) && (falls || solver->external.gm > 0 || solver->gravity.constant > 0);
}

/* An evolved density has its own way with free surfaces, and its own passes. */
static void read_corrections(crk_section *hydro, crk_solver_settings *solver, bool has_surface)
{
    crk_physics *physics = &solver->physics;
    enum { LINEAR, ZEROTH, INTERIOR, BLENDED };
    static const char *const orders[] = {"linear", "zeroth", "interior", "blended"};
    if (physics->scheme != CRK_CRKSPH) {
        crk_refuse_key(hydro, "corrections", "only the scheme crksph corrects its kernel");
    } else if (physics->density == CRK_DENSITY_EVOLVED) {
        crk_refuse_key(hydro, "corrections", "hydro.density: evolved has corrections of its own");
        physics->blends = true;
    } else {
        const int order =
            crk_read_choice(hydro, "corrections", has_surface ? BLENDED : LINEAR, orders, CRK_LENGTH(orders));
        physics->zeroth_order = order == ZEROTH;
        physics->spares_surface = order == INTERIOR;
        physics->blends = order == BLENDED;
    }
}

static const char *const density_names[] = {"sum", "volume", "continuity", "evolved"};

static void read_density(crk_section *hydro, crk_solver_settings *solver)
{
    crk_physics *physics = &solver->physics;
    const crk_node *given = crk_optional(hydro, "density");
    const bool is_crksph = physics->scheme == CRK_CRKSPH;
    physics->density = given != NULL ? (crk_density)crk_as_choice(hydro->reader, given, density_names,
                                                                  CRK_LENGTH(density_names))
                       : !crk_has_condensed_matter(solver) ? CRK_DENSITY_SUM
                       : is_crksph                         ? CRK_DENSITY_EVOLVED
                                                           : CRK_DENSITY_CONTINUITY;
    if (physics->density == CRK_DENSITY_EVOLVED && !is_crksph) {
        crk_complain(hydro->reader, given,
                     "evolved is only for the scheme crksph; the others have continuity");
    }
}

/* The default for gas depends on the corrections. */
static void settle_density(crk_section *hydro, crk_solver_settings *solver)
{
    crk_physics *physics = &solver->physics;
    const bool is_crksph = physics->scheme == CRK_CRKSPH;
    /* A collapsing core lies among far larger particles, which swamp the sum. */
    if (crk_optional(hydro, "density") == NULL && physics->density == CRK_DENSITY_SUM &&
        ((solver->gravity.self && is_crksph) || physics->blends)) {
        physics->density = CRK_DENSITY_VOLUME;
    }
    (void)crk_value(hydro, "density", density_names[physics->density]);
    physics->density_guard = read_if(hydro, is_crksph ? NULL : "only the scheme crksph needs it",
                                     "density_guard", "0.25", CRK_BETWEEN(0, 1));
    physics->density_guard = physics->density == CRK_DENSITY_VOLUME ? 0 : physics->density_guard;
}

static void read_shear_viscosity(crk_section *hydro, crk_solver_settings *solver)
{
    crk_physics *physics = &solver->physics;
    const char *unless =
        physics->scheme != CRK_CRKSPH ? "only the scheme crksph has a physical viscosity" : NULL;
    physics->kinematic_viscosity = crk_read_optional(hydro, "kinematic_viscosity", 0, CRK_NOT_NEGATIVE);
    physics->disc_alpha = crk_read_optional(hydro, "disc_alpha", 0, CRK_NOT_NEGATIVE);
    crk_refuse_key(hydro, "kinematic_viscosity", unless);
    crk_refuse_key(hydro, "disc_alpha", unless != NULL ? unless : crk_why_no_orbits(solver));
    physics->has_shear_viscosity = physics->kinematic_viscosity > 0 || physics->disc_alpha > 0;
}

/* The paper's preset is the default only for problems that release 0.2 could run, whose results must stay. */
static bool postdates_fast_preset(const crk_section *root, const crk_solver_settings *solver)
{
    static const char *const keys[] = {"bodies", "cooling", "driving", "sink_formation"};
    const crk_node *hydro = crk_node_find(root->node, "hydro");
    bool found =
        crk_node_find(hydro, "kinematic_viscosity") != NULL || crk_node_find(hydro, "disc_alpha") != NULL;
    for (int k = 0; k < CRK_LENGTH(keys); ++k) {
        found |= crk_node_find(root->node, keys[k]) != NULL;
    }
    for (int k = 0; k < solver->materials; ++k) {
        found |= solver->eos[k].kind > CRK_EOS_stiffened;
    }
    return found;
}

bool crk_read_hydro(crk_section *root, crk_solver_settings *solver)
{
    crk_physics *physics = &solver->physics;
    crk_section hydro = crk_open_section(root, "hydro");
    const preset base =
        CRK_READ_CHOICE_OR(&hydro, "preset", postdates_fast_preset(root, solver), "paper", "fast");
    physics->scheme = CRK_READ_CHOICE(&hydro, "scheme", "crksph", "compsph", "psph");
    if (physics->scheme == CRK_PSPH && crk_has_other_gases(solver)) {
        crk_refuse_key(&hydro, "scheme",
                       "psph sums the pressure of ideal gases, and takes no other materials.N.eos");
    }
    read_density(&hydro, solver);
    read_smoothing(&hydro, solver, base);
    solver->has_bodies = holds_gas_beside_vacuum(root, solver);
    /* The acoustic viscosity is too weak to calm a liquid's free surface under the paper's force. */
    const bool has_drops = is_sharp(&hydro, physics, base) && crk_has_eos(solver, CRK_EOS_stiffened) &&
                           has_vacuum_beyond(solver);
    read_corrections(&hydro, solver, solver->has_bodies || has_drops);
    settle_density(&hydro, solver);
    read_shear_viscosity(&hydro, solver);
    read_energy(&hydro, solver, base == FAST || physics->blends || asks_for_steps(root, "individual"));
    read_viscosity(&hydro, physics, base);
    read_passes(&hydro, physics, base);
    solver->backend.precision = CRK_READ_CHOICE(&hydro, "precision", "mixed", "double");
    if (solver->gravity.self && solver->gravity.accuracy < 1e-5 && solver->backend.precision == CRK_MIXED) {
        crk_complain(hydro.reader,
                     crk_node_find(crk_node_find(crk_node_find(root->node, "gravity"), "self"), "accuracy"),
                     "below 1e-5, this needs hydro.precision: double");
    }
    solver->cfl =
        crk_read_number(&hydro, "cfl", usual_cfl(root, solver, base), (crk_range){0, 2, false, true});
    crk_close_section(&hydro);
    return base == FAST;
}
