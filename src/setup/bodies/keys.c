/* The key `bodies`. A body's mass, radius and softening go into the run's record, so that a resumed run needs
   neither its structure nor its files. */
#include "base/distance.h"
#include "setup/setup.h"

enum { FEWEST_PARTICLES = 100, FEWEST_IN_A_LAYER = 10 };

typedef struct {
    crk_section section;
    crk_setup *setup;
    crk_body *body;
    const crksph_problem *problem;
} reading;

/* A structure is worked out only from settings that are all sound. */
static bool builds(const reading *r)
{
    return !r->problem->is_record && r->section.reader->mistakes == 0 && !r->section.reader->out_of_memory;
}

static void read_one_material(reading *r)
{
    r->body->layers[0] = (crk_layer){crk_read_material(&r->section, r->setup), 1, false};
    r->body->layer_count = 1;
}

static void read_polytrope(reading *r)
{
    const double index = crk_read_number(&r->section, "polytrope", CRK_REQUIRED, CRK_BETWEEN(0, 4.9));
    r->body->mass = crk_read_number(&r->section, "mass", CRK_REQUIRED, CRK_ABOVE(0));
    r->body->radius = crk_read_number(&r->section, "radius", CRK_REQUIRED, CRK_ABOVE(0));
    read_one_material(r);
    if (builds(r)) {
        crk_build_polytrope(&r->section, r->setup, r->body, index);
    }
}

static void read_profile(reading *r)
{
    crk_reader *reader = r->section.reader;
    crk_path path;
    crk_as_path(reader, crk_optional(&r->section, "profile"), r->problem->directory.text, &path);
    const char *columns[CRK_MOST_COLUMNS + 1] = {NULL};
    const crk_node *column = crk_as_list(reader, crk_optional(&r->section, "columns"), 0);
    for (int k = 0; column != NULL && k < CRK_MOST_COLUMNS; column = column->next) {
        columns[k++] = crk_as_text(reader, column);
    }
    r->body->mass = crk_read_optional(&r->section, "mass", 0, CRK_ABOVE(0));
    r->body->radius = crk_read_optional(&r->section, "radius", 0, CRK_ABOVE(0));
    read_one_material(r);
    if (builds(r)) {
        crk_build_profile(&r->section, r->setup, r->body, path.text, columns);
    }
}

/* The outermost layer takes the mass that is left. */
static void read_layers(reading *r)
{
    crk_reader *reader = r->section.reader;
    crk_node *list = crk_optional(&r->section, "layers");
    double left = 1;
    for (crk_node *node = crk_as_list(reader, list, 0); node != NULL; node = node->next) {
        if (r->body->layer_count == CRK_MOST_LAYERS) {
            crk_complain(reader, list, "more than %d layers", CRK_MOST_LAYERS);
            return;
        }
        crk_section section = crk_section_of(reader, node);
        crk_layer *layer = &r->body->layers[r->body->layer_count++];
        layer->material = crk_read_material(&section, r->setup);
        layer->is_isothermal = CRK_READ_CHOICE(&section, "temperature", "adiabatic", "isothermal");
        const bool takes_rest = node->next == NULL && crk_optional(&section, "share") == NULL;
        layer->share =
            takes_rest ? left : crk_read_number(&section, "share", CRK_REQUIRED, CRK_BETWEEN(0, 1));
        left -= layer->share;
        const crk_eos *eos = &r->setup->solver.eos[layer->material];
        if (!crk_is_condensed(eos) || !crk_has_temperature(eos)) {
            crk_complain(reader, node,
                         "a layer's material must be a table, or Tillotson's with a heat_capacity");
        } else if (node->next == NULL && (fabs(left) > 1e-6 || layer->share < 0)) {
            crk_complain(reader, list, "the shares of the mass must add up to 1");
        } else if (layer->share * (double)r->body->particles < FEWEST_IN_A_LAYER && r->body->particles > 0) {
            crk_complain(reader, node, "this layer would have fewer than %d particles", FEWEST_IN_A_LAYER);
        }
        layer->share += node->next == NULL ? left : 0;
        crk_close_section(&section);
    }
}

static void read_planet(reading *r)
{
    const double *cgs = r->setup->initial.units;
    const double one_bar = 1e6 * cgs[0] * cgs[2] * cgs[2] / cgs[1];
    crk_body *body = r->body;
    read_layers(r);
    crk_planet planet = {.layers = body->layers, .layer_count = body->layer_count};
    planet.mass = body->mass = crk_read_number(&r->section, "mass", CRK_REQUIRED, CRK_ABOVE(0));
    planet.surface_temperature =
        crk_read_number(&r->section, "surface_temperature", CRK_REQUIRED, CRK_NOT_NEGATIVE);
    planet.surface_pressure = crk_read_number(&r->section, "surface_pressure",
                                              crk_number(isfinite(one_bar) ? one_bar : 1).text, CRK_ABOVE(0));
    if (builds(r) && crk_accept(r->section.reader, body->node,
                                crk_solve_planet(&body->structure, &planet, r->setup->solver.eos,
                                                 r->setup->solver.gravity.constant))) {
        body->radius = crk_surface_of(&body->structure)->radius;
    }
}

/* The particles stop short of a star's surface. So a star that was built alone, and has not swollen since,
 * keeps its first radius. */
static double radius_in_file(const crk_initial_header *header, double measured)
{
    const crk_node *built = crk_node_find(header->parameters, "bodies.0.radius");
    double radius = 0;
    return built != NULL && crk_node_find(header->parameters, "bodies.1.radius") == NULL &&
                   crk_read_decimal(built->text, &radius) && measured < 1.1 * radius
               ? radius
               : measured;
}

static void read_file(reading *r)
{
    crk_body *body = r->body;
    const crk_node *file = crk_optional(&r->section, "file");
    if (crk_optional(&r->section, "material") != NULL) {
        read_one_material(r);
    }
    for (int k = 0; k < 3 && body->header.has_units; ++k) {
        if (fabs(body->header.units[k] / r->setup->initial.units[k] - 1) > 1e-6) {
            crk_complain(
                r->section.reader, file, "%s has other units than this problem: %.9g cm, %.9g g and %.9g s",
                body->file.path.text, body->header.units[0], body->header.units[1], body->header.units[2]);
            return;
        }
    }
    crk_file_survey survey;
    if (builds(r) && crk_accept(r->section.reader, file,
                                crk_survey_file(&body->file, &body->header, &r->setup->solver, &survey))) {
        body->mass = survey.mass;
        const double given = crk_read_optional(&r->section, "radius", 0, CRK_ABOVE(0));
        body->radius = given > 0 ? given : radius_in_file(&body->header, survey.radius);
        body->spacing = survey.spacing;
        body->particles = body->header.count;
    }
}

/* Records a mass or a radius that the body's source has decided. The record gives it again, and no other may.
 */
static void record_size(reading *r, const char *key, double *value)
{
    if (crk_optional(&r->section, key) == NULL && !(*value > 0)) {
        return;
    }
    const double given = crk_read_number(&r->section, key, crk_number(*value).text, CRK_ABOVE(0));
    if (*value > 0 && fabs(given / *value - 1) > 1e-4) {
        crk_complain(r->section.reader, crk_optional(&r->section, key),
                     "this body's %s comes out as %.6g, and cannot be chosen", key, *value);
    }
    *value = *value > 0 ? *value : given;
}

static void read_motion(reading *r)
{
    crk_body *body = r->body;
    crk_read_vector(&r->section, "position", 3, crk_zeros, CRK_ANY_NUMBER, body->position);
    crk_read_vector(&r->section, "velocity", 3, crk_zeros, CRK_ANY_NUMBER, body->velocity);
    crk_read_vector(&r->section, "spin", 3, crk_zeros, CRK_ANY_NUMBER, body->spin);
    const double fastest = 1 / crk_dynamical_time(body, r->setup->solver.gravity.constant);
    if (builds(r) && crk_distance(body->spin, crk_zeros) >= fastest) {
        crk_complain(
            r->section.reader, crk_optional(&r->section, "spin"),
            "its equator would already be in orbit; the spin must be under %.4g radians in a unit of time",
            fastest);
    }
}

static void read_body(reading *r)
{
    static const struct {
        const char *key;
        void (*read)(reading *r);
    } sources[] = {{"polytrope", read_polytrope},
                   {"profile", read_profile},
                   {"layers", read_planet},
                   {"file", read_file}};
    crk_body *body = r->body;
    int source = 0;
    int given = 0;
    for (int k = 0; k < CRK_LENGTH(sources); ++k) {
        source = crk_optional(&r->section, sources[k].key) != NULL ? k : source;
        given += crk_optional(&r->section, sources[k].key) != NULL;
    }
    if (given != 1) {
        crk_complain(r->section.reader, body->node, "give one of polytrope, profile, layers and file");
        return;
    }
    if (!body->is_imported) {
        body->particles = (int64_t)fmax(0, crk_read_number(&r->section, "particles", CRK_REQUIRED,
                                                           CRK_WHOLE(FEWEST_PARTICLES, CRK_MOST_PARTICLES)));
        body->relaxes = crk_read_flag(&r->section, "relax", true);
        body->seed = (uint64_t)fmax(0, crk_read_number(&r->section, "seed",
                                                       crk_number((double)(body - r->setup->bodies + 1)).text,
                                                       CRK_WHOLE(0, 4294967295.0)));
    }
    sources[source].read(r);
    if (builds(r) && !body->is_imported) {
        const double mass = body->mass / (double)body->particles;
        body->spacing = cbrt(mass / crk_level_at(&body->structure, mass).density);
    }
    record_size(r, "mass", &body->mass);
    record_size(r, "radius", &body->radius);
    read_motion(r);
    body->softening = crk_read_optional(&r->section, "softening", 0, CRK_ABOVE(0));
    crk_close_section(&r->section);
}

/* Bodies of like density share one softening, which the tree handles faster. */
static void choose_softenings(crk_section *root, crk_setup *setup)
{
    crk_gravity_settings *gravity = &setup->solver.gravity;
    const double given = gravity->softening;
    double finest = INFINITY;
    for (int k = 0; k < setup->body_count; ++k) {
        finest = fmin(finest, setup->bodies[k].spacing);
    }
    gravity->softening = INFINITY;
    for (crk_body *body = setup->bodies; body < setup->bodies + setup->body_count; ++body) {
        if (body->softening == 0) {
            body->softening =
                given > 0
                    ? given
                    : crk_softening_for(&setup->solver, body->spacing < 2 * finest ? finest : body->spacing);
            crk_record_number(root->reader, body->node, "softening", body->softening);
        }
        gravity->softenings_differ |= body->softening != setup->bodies->softening;
        gravity->softening = fmin(gravity->softening, body->softening);
    }
    crk_record_softening(root, setup);
}

static void check_places(crk_reader *reader, const crk_setup *setup)
{
    for (const crk_body *body = setup->bodies; body < setup->bodies + setup->body_count; ++body) {
        for (int k = 0; k < setup->solver.gravity.point_count; ++k) {
            const double *x = setup->solver.gravity.points[k].body.position;
            if (crk_distance(x, body->position) < (1 - 1e-5) * body->radius) {
                crk_complain(reader, body->node,
                             "point_masses.%d lies inside it; give them an `orbit`, or other positions", k);
            }
        }
        for (const crk_body *other = setup->bodies; other < body; ++other) {
            const double distance = crk_distance(body->position, other->position);
            if (distance < (1 - 1e-5) * (body->radius + other->radius)) {
                crk_complain(
                    reader, body->node,
                    "it overlaps bodies.%d: their centres are %.6g apart, and their radii add up to %.6g",
                    (int)(other - setup->bodies), distance, body->radius + other->radius);
            }
        }
    }
}

/* An open domain only frames the pictures. This cube has room for the bodies to swell. */
static void choose_domain(crk_section *root, crk_setup *setup)
{
    double reach = 0;
    for (const crk_body *body = setup->bodies; body < setup->bodies + setup->body_count; ++body) {
        for (int axis = 0; axis < 3; ++axis) {
            reach = fmax(reach, fabs(body->position[axis]) + 2 * body->radius);
        }
    }
    crk_section domain = crk_open_section(root, "domain");
    crk_read_vector(&domain, "lower", 3, (const double[]){-reach, -reach, -reach}, CRK_ANY_NUMBER,
                    setup->solver.domain.lower);
    crk_read_vector(&domain, "upper", 3, (const double[]){reach, reach, reach}, CRK_ANY_NUMBER,
                    setup->solver.domain.upper);
}

void crk_read_bodies(crk_section *root, crk_setup *setup, const crksph_problem *problem)
{
    crk_reader *reader = root->reader;
    for (int k = 0; k < setup->body_count; ++k) {
        crk_body *body = &setup->bodies[k];
        reading r = {crk_section_of(reader, body->node), setup, body, problem};
        if (r.section.node != NULL) {
            read_body(&r);
        }
        setup->body_particles += body->particles;
    }
    crk_read_orbit(root, setup);
    if (setup->body_count > 0 && reader->mistakes == 0) {
        choose_softenings(root, setup);
        check_places(reader, setup);
        if (crk_node_find(crk_node_find(root->node, "domain"), "upper") == NULL) {
            choose_domain(root, setup);
        }
    }
}
