#include "io/checkpoint/checkpoint_header.h"

#include "base/text.h"
#include "io/checkpoint/checkpoint_file.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *name;
    size_t offset;
    /* Of doubles; 0 for one integer. */
    int count;
} entry;

#define AT(member) offsetof(crk_checkpoint_numbers, member)
#define STATISTIC(member, count)                                                                             \
    {                                                                                                        \
#member, AT(solver.statistics.member), count                                                         \
    }

static const entry entries[] = {
    {"particles", AT(solver.particles), 0},
    {"prescribed", AT(prescribed), 0},
    {"snapshots", AT(output.snapshots), 0},
    {"written_step", AT(output.written_step), 0},
    {"wanted_step", AT(output.wanted_step), 0},
    {"cgs_units", AT(cgs_units), CRK_UNIT_COUNT},
    {"length_unit", AT(solver.frame.units.length), 1},
    {"mass_unit", AT(solver.frame.units.mass), 1},
    {"speed_unit", AT(solver.frame.units.speed), 1},
    {"h_unit", AT(solver.frame.units.h), 1},
    {"origin", AT(solver.frame.origin), 3},
    {"frame_velocity", AT(solver.frame.velocity), 3},
    {"extent", AT(solver.frame.extent), 1},
    {"reference_density", AT(solver.reference_density), 1},
    {"allowed_dt", AT(solver.allowed_dt), 1},
    {"criterion", AT(solver.criterion), 0},
    {"longest_dt", AT(solver.longest_dt), 1},
    {"initial_energy", AT(solver.budget.initial_energy), 1},
    {"phase_seconds", AT(solver.phase_seconds), CRKSPH_PHASE_COUNT},
    STATISTIC(step, 0),
    STATISTIC(time, 1),
    STATISTIC(dt, 1),
    STATISTIC(mass, 1),
    STATISTIC(kinetic_energy, 1),
    STATISTIC(thermal_energy, 1),
    STATISTIC(potential_energy, 1),
    STATISTIC(total_energy, 1),
    STATISTIC(momentum, 3),
    STATISTIC(angular_momentum, 3),
    STATISTIC(energy_drift, 1),
    STATISTIC(mean_neighbours, 1),
    STATISTIC(zeroth_order_particles, 0),
    STATISTIC(guarded_particles, 0),
    STATISTIC(step_seconds, 1),
    STATISTIC(peak_bytes, 0),
    /* Release 0.1.0 wrote none of the rest. */
    {"bulk", AT(solver.frame.bulk), 1},
    {"energy_in_play", AT(solver.budget.energy_in_play), 1},
    {"warned_of_heat", AT(solver.budget.warned_of_heat), 0},
    {"warned_of_error", AT(solver.budget.warned_of_error), 0},
    {"sound_snapshots", AT(output.sound_snapshots), 0},
    STATISTIC(external_work, 1),
    STATISTIC(energy_error, 1),
    STATISTIC(negative_thermal_energy, 1),
    /* These came with format version 2. */
    STATISTIC(active_particles, 0),
    STATISTIC(particle_updates, 0),
    {"ticks_since_output", AT(solver.ticks.since_output), 0},
    {"sorted_step", AT(solver.ticks.sorted_step), 0},
    {"sorted_updates", AT(solver.ticks.sorted_updates), 0},
    STATISTIC(radiated_energy, 1),
    STATISTIC(accreted_mass, 1),
    STATISTIC(accreted_energy, 1),
    {"point_masses", AT(point_masses), 0},
    {"unexplained_energy", AT(solver.budget.unexplained), 1},
    STATISTIC(written_mass, 1),
    STATISTIC(written_energy, 1),
    STATISTIC(inflow_mass, 1),
    STATISTIC(inflow_energy, 1),
    STATISTIC(outflow_mass, 1),
    STATISTIC(outflow_energy, 1),
    {"margin_particles", AT(solver.buffer_zones.particles), 0},
    {"inflow_particles", AT(solver.buffer_zones.of_inflow), 0},
    {"next_margin_id", AT(solver.buffer_zones.next_id), 0},
    {"margin_depths", AT(solver.buffer_zones.depth), 6},
    {"far_gas", AT(solver.buffer_zones.far), sizeof(crk_far_gas[3][2]) / sizeof(double)},
    {"jump_step", AT(solver.ticks.jump_step), 0},
    {"driven_step", AT(output.driven_step), 0},
    /* And these with version 3. */
    {"looking_ahead", AT(solver.ticks.looking_ahead), 0},
    {"spin", AT(solver.budget.spin), 3},
    {"spin_scale", AT(solver.budget.spin_scale), 1},
    {"warned_of_entropy", AT(solver.budget.warned_of_entropy), 0},
    {"warned_of_spin", AT(solver.budget.warned_of_spin), 0},
    {"warned_of_h_max", AT(solver.budget.warned_of_h_max), 0},
    {"warned_of_table", AT(solver.budget.warned_of_table), 0},
    {"warned_of_jeans_mass", AT(solver.budget.warned_of_jeans_mass), 0},
    {"warned_of_driving", AT(solver.budget.warned_of_driving), 0},
    {"last_id", AT(solver.ticks.last_id), 0},
    {"turnover", AT(solver.ticks.turnover), 1},
    /* And this with version 4. */
    {"vacant_rows", AT(solver.vacancies), 0},
};

static const char first_later_entry[] = "bulk";
static const char *const first_entry_after[CRK_CHECKPOINT_VERSION] = {
    [1] = "active_particles", [2] = "looking_ahead", [3] = "vacant_rows"};

static bool may_change(const char *key)
{
    static const char *const prefixes[] = {"time.end",        "time.max_steps", "output.",
                                           "checkpoint.",     "compute.",       "hydro.cfl",
                                           "hydro.pair_work", "solution.",      "measures."};
    for (int k = 0; k < CRK_LENGTH(prefixes); ++k) {
        if (strncmp(key, prefixes[k], strlen(prefixes[k])) == 0) {
            return true;
        }
    }
    return false;
}

static crksph_status pack_setting(void *settings, const char *key, const char *text, const crk_node *node)
{
    (void)node;
    return may_change(key) || json_object_set_new(settings, key, json_string(text)) == 0
               ? CRKSPH_OK
               : CRKSPH_OUT_OF_MEMORY;
}

/* JSON has no infinity, which is the time step of gas that nothing acts on. */
static json_t *pack_real(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *pack_entry(const entry *e, const void *field)
{
    if (e->count <= 1) {
        return e->count == 0 ? json_integer(*(const int64_t *)field) : pack_real(*(const double *)field);
    }
    json_t *list = json_array();
    for (int k = 0; k < e->count; ++k) {
        if (json_array_append_new(list, pack_real(((const double *)field)[k])) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

json_t *crk_pack_header(const crk_checkpoint_numbers *numbers, const crk_node *settings)
{
    json_t *header = json_pack("{s:s, s:s}", "producer", "crksph " CRKSPH_VERSION, "warnings",
                               numbers->solver.budget.warnings);
    bool packed = true;
    for (const entry *e = entries; e < entries + CRK_LENGTH(entries); ++e) {
        packed &= json_object_set_new(header, e->name, pack_entry(e, (const char *)numbers + e->offset)) == 0;
    }
    packed &= json_object_set_new(header, "settings", json_object()) == 0;
    if (!packed ||
        crk_visit_settings(settings, pack_setting, json_object_get(header, "settings")) != CRKSPH_OK) {
        json_decref(header);
        return NULL;
    }
    return header;
}

static const char rank_counts_key[] = "rank_particles";

bool crk_pack_rank_counts(json_t *header, const int64_t *counts, int ranks)
{
    bool packed = json_object_set_new(header, rank_counts_key, json_array()) == 0;
    for (int rank = 0; rank < ranks && packed; ++rank) {
        packed =
            json_array_append_new(json_object_get(header, rank_counts_key), json_integer(counts[rank])) == 0;
    }
    return packed;
}

int64_t crk_saved_rank_count(const json_t *header, const crk_ranks *ranks)
{
    const json_t *counts = json_object_get(header, rank_counts_key);
    if (ranks == NULL || json_array_size(counts) != (size_t)ranks->size) {
        return -1;
    }
    /* Counts that do not add up are refused later. */
    const int64_t count = json_integer_value(json_array_get(counts, (size_t)ranks->rank));
    const double rows = json_number_value(json_object_get(header, "particles")) +
                        json_number_value(json_object_get(header, "margin_particles")) +
                        json_number_value(json_object_get(header, "vacant_rows"));
    return count >= 0 && (double)count <= rows ? count : 0;
}

static bool unpack_entry(const entry *e, const json_t *value, void *field)
{
    if (e->count == 0) {
        *(int64_t *)field = json_integer_value(value);
        return json_is_integer(value) && json_integer_value(value) >= 0 &&
               json_integer_value(value) < INT64_MAX / 2;
    }
    for (int k = 0; k < e->count; ++k) {
        const json_t *item = e->count == 1 ? value : json_array_get(value, (size_t)k);
        if (!json_is_number(item) && !json_is_null(item)) {
            return false;
        }
        ((double *)field)[k] = json_is_null(item) ? INFINITY : json_number_value(item);
    }
    return true;
}

/* The work of held particles is not known, so the budget starts here. */
static void fill_in_later_entries(crk_checkpoint_numbers *numbers)
{
    crk_saved_numbers *solver = &numbers->solver;
    solver->frame.bulk = solver->frame.extent;
    solver->budget.energy_in_play = solver->statistics.kinetic_energy + solver->statistics.thermal_energy;
    solver->statistics.external_work = solver->statistics.total_energy - solver->budget.initial_energy;
    numbers->output.sound_snapshots = numbers->output.snapshots;
}

/* Version 1 knew only global steps. */
static void count_global_updates(crk_saved_numbers *solver)
{
    const int64_t most = INT64_MAX / 4;
    const int64_t steps = solver->statistics.step;
    solver->statistics.active_particles = solver->particles;
    solver->statistics.particle_updates =
        steps > 0 && solver->particles > most / steps ? most : solver->particles * steps;
}

crksph_status crk_unpack_header(const json_t *header, int version, crk_checkpoint_numbers *numbers)
{
    const char *warnings = json_string_value(json_object_get(header, "warnings"));
    crk_append(numbers->solver.budget.warnings, CRK_WARNING_BYTES, "%s", warnings != NULL ? warnings : "");
    for (const entry *e = entries; e < entries + CRK_LENGTH(entries); ++e) {
        if (version == 1 && strcmp(e->name, first_later_entry) == 0 &&
            json_object_get(header, e->name) == NULL) {
            fill_in_later_entries(numbers);
            break;
        }
        if (version < CRK_CHECKPOINT_VERSION && strcmp(e->name, first_entry_after[version]) == 0) {
            break;
        }
        if (!unpack_entry(e, json_object_get(header, e->name), (char *)numbers + e->offset)) {
            return crk_fail(CRKSPH_BAD_INPUT, "its header has no usable '%s'", e->name);
        }
    }
    if (version == 1) {
        count_global_updates(&numbers->solver);
    }
    if (version < 3) {
        numbers->solver.ticks.looking_ahead = CRK_ALL_LOOK;
    }
    numbers->solver.format = version;
    return CRKSPH_OK;
}

static crksph_status refuse_change(const char *key, const char *was, const char *is)
{
    return crk_fail(
        CRKSPH_BAD_INPUT,
        "%s was %s and is now %s. A resumed run may change time.end, time.max_steps, hydro.cfl, "
        "hydro.pair_work, and the keys of output, checkpoint, compute, solution and measures; for "
        "anything else, start a new run with a snapshot as its initial_conditions",
        key, was != NULL ? was : "not set", is);
}

static crksph_status check_setting(void *saved, const char *key, const char *text, const crk_node *node)
{
    const char *was = json_string_value(json_object_get(saved, key));
    /* Before that key all steps were global, though the fast preset's default no longer is. */
    was = was == NULL && strcmp(key, "time.steps") == 0 ? "global" : was;
    /* A default that the checkpoint lacks is of a key that came with a later release. Resuming writes it
       into problem.yml before there is a newer checkpoint. */
    if (may_change(key) || (was == NULL && (node->line == CRK_LINE_DEFAULT || node->is_usual))) {
        return CRKSPH_OK;
    }
    if (was == NULL || strcmp(was, text) != 0) {
        return refuse_change(key, was, text);
    }
    (void)json_object_del(saved, key);
    return CRKSPH_OK;
}

crksph_status crk_check_unchanged(json_t *header, const crk_node *settings)
{
    json_t *saved = json_object_get(header, "settings");
    CRK_TRY(crk_visit_settings(settings, check_setting, saved));
    void *dropped = json_object_iter(saved);
    return dropped == NULL ? CRKSPH_OK
                           : refuse_change(json_object_iter_key(dropped),
                                           json_string_value(json_object_iter_value(dropped)), "not set");
}
