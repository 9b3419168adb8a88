/* The key `orbit`. The two partners go round anticlockwise in the x-y plane, about a centre of mass that is
   at rest at the origin. They are placed as if they were points. */
#include "setup/setup.h"

typedef struct {
    double mass, radius, *position, *velocity;
} partner;

/* Where the second partner is, and how it moves, as seen from the first. */
typedef struct {
    double x[2], v[2];
} relative;

/* The pericentre lies along x, and the partners are on their way to it. */
static relative on_conic(double gm, double momentum, double energy, double distance)
{
    const double eccentricity = sqrt(fmax(1 + 2 * energy * pow(momentum / gm, 2), 0));
    const double across = momentum / distance;
    const double closing = sqrt(fmax(2 * (energy + gm / distance) - across * across, 0));
    const double angle =
        eccentricity > 1e-7 ? -acos(fmax(-1, fmin((momentum * across / gm - 1) / eccentricity, 1))) : M_PI;
    return (relative){
        {distance * cos(angle), distance * sin(angle)},
        {-closing * cos(angle) - across * sin(angle), -closing * sin(angle) + across * cos(angle)}};
}

static relative read_conic(crk_section *orbit, double gm, double tidal_distance)
{
    const double pericentre = crk_read_number(orbit, "pericentre", CRK_REQUIRED, CRK_NOT_NEGATIVE);
    const double far_speed = crk_read_optional(orbit, "speed_at_infinity", 0, CRK_NOT_NEGATIVE);
    double energy = far_speed * far_speed / 2;
    double apocentre = INFINITY;
    if (crk_optional(orbit, "speed_at_infinity") != NULL) {
        crk_refuse_key(orbit, "eccentricity", "give either this or speed_at_infinity, not both");
    } else {
        const double eccentricity = crk_read_number(orbit, "eccentricity", "1", CRK_NOT_NEGATIVE);
        if (pericentre == 0 && fabs(eccentricity - 1) > 0) {
            crk_refuse_key(orbit, "eccentricity",
                           "a head-on orbit, with a pericentre of 0, has an eccentricity of 1; for a faster "
                           "one, give speed_at_infinity");
        }
        energy = pericentre > 0 ? gm * (eccentricity - 1) / (2 * pericentre) : 0;
        apocentre = eccentricity < 1 ? pericentre * (1 + eccentricity) / (1 - eccentricity) : INFINITY;
    }
    const double usual = fmin(apocentre, fmax(tidal_distance, 3 * pericentre));
    const double distance = crk_read_number(
        orbit, "distance", crk_number(usual > 0 && isfinite(usual) ? usual : 1).text, CRK_ABOVE(0));
    if (distance < (1 - 1e-9) * pericentre || distance > (1 + 1e-9) * apocentre) {
        crk_complain(orbit->reader, crk_optional(orbit, "distance"),
                     "this orbit never gets there: its %s is %.6g",
                     distance < pericentre ? "pericentre" : "apocentre",
                     distance < pericentre ? pericentre : apocentre);
    }
    return on_conic(gm, sqrt(2 * pericentre * (gm + energy * pericentre)), energy, distance);
}

/* Goes back in time by leapfrogs that are each a small share of the way. Returns false if the partners then
 * touch. */
static bool go_back(relative *now, double gm, double contact, double time)
{
    while (time > 0) {
        const double distance = hypot(now->x[0], now->x[1]);
        if (distance < (1 - 1e-6) * contact) {
            return false;
        }
        const double step =
            fmin(time, 1e-4 * distance / fmax(hypot(now->v[0], now->v[1]), sqrt(gm / distance)));
        const double middle[2] = {now->x[0] - step / 2 * now->v[0], now->x[1] - step / 2 * now->v[1]};
        for (int axis = 0; axis < 2; ++axis) {
            now->v[axis] += step * gm * middle[axis] / pow(hypot(middle[0], middle[1]), 3);
            now->x[axis] = middle[axis] - step / 2 * now->v[axis];
        }
        time -= step;
    }
    return true;
}

/* At contact the second partner moves along -x, and lies to the side of +y. */
static relative read_impact(crk_section *orbit, double gm, double contact)
{
    const double escape_speed = sqrt(2 * gm / contact);
    const double angle = crk_read_number(orbit, "angle", CRK_REQUIRED, CRK_BETWEEN(0, 90)) * M_PI / 180;
    const double speed = escape_speed * crk_read_number(orbit, "escape_speeds", "1", CRK_ABOVE(0));
    const double usual = 2 * contact / speed;
    const double time =
        crk_read_number(orbit, "time_to_contact", crk_number(usual > 0 && isfinite(usual) ? usual : 1).text,
                        CRK_BETWEEN(0, usual > 0 ? 1000 * usual : 1e300));
    relative now = {{contact * cos(angle), contact * sin(angle)}, {-speed, 0}};
    if (speed > 0 && !go_back(&now, gm, contact, time)) {
        crk_complain(
            orbit->reader, crk_optional(orbit, "time_to_contact"),
            "at this speed the two were never apart for so long; give a shorter time, or more escape_speeds");
    }
    return now;
}

static partner partner_of(crk_body *body)
{
    return (partner){body->mass, body->radius, body->position, body->velocity};
}

/* Returns false unless the problem has just the right partners. A point mass comes first. */
static bool find_partners(crk_setup *setup, partner both[2], bool *is_fixed)
{
    const crk_gravity_settings *gravity = &setup->solver.gravity;
    if (setup->body_count == 0 || setup->body_count + gravity->point_count != 2) {
        return false;
    }
    both[0] = partner_of(setup->bodies);
    both[1] = partner_of(&setup->bodies[setup->body_count - 1]);
    if (gravity->point_count > 0) {
        crksph_point_mass *point = &gravity->points->body;
        both[0] = (partner){point->mass, 0, point->position, point->velocity};
        *is_fixed = point->fixed;
    }
    return true;
}

void crk_read_orbit(crk_section *root, crk_setup *setup)
{
    partner both[2];
    bool is_fixed = false;
    if (crk_optional(root, "orbit") == NULL) {
        return;
    }
    if (!find_partners(setup, both, &is_fixed)) {
        crk_refuse_key(root, "orbit", "an orbit needs two bodies, or else one body and one point mass");
        return;
    }
    const double mass = both[0].mass + both[1].mass;
    const double gm = setup->solver.gravity.constant * (is_fixed ? both[0].mass : mass);
    /* Here the tide on either is under a hundredth of its own gravity. */
    const double tidal_distance = 6 * fmax(both[0].radius * cbrt(both[1].mass / both[0].mass),
                                           both[1].radius * cbrt(both[0].mass / both[1].mass));
    crk_section orbit = crk_open_section(root, "orbit");
    const relative way = crk_node_find(orbit.node, "angle") != NULL
                             ? read_impact(&orbit, gm, both[0].radius + both[1].radius)
                             : read_conic(&orbit, gm, tidal_distance);
    crk_close_section(&orbit);
    for (int k = 0; k < 2; ++k) {
        const double share = is_fixed ? k : k - both[1].mass / mass;
        for (int axis = 0; axis < 3; ++axis) {
            if (fabs(both[k].position[axis]) + fabs(both[k].velocity[axis]) > 0) {
                crk_refuse_key(root, "orbit",
                               "this places both partners, so neither may have a position or a velocity");
                return;
            }
            both[k].position[axis] = axis < 2 ? share * way.x[axis] : 0;
            both[k].velocity[axis] = axis < 2 ? share * way.v[axis] : 0;
        }
    }
}
