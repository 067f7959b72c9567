/* Linear isotropic elasticity on the box [0, L] x [0, 1]^(D - 1), in plane strain if D = 2:
 *
 *     -div(lambda (div u) I + mu (grad u + grad u^T)) = f
 *
 * Young's modulus is 1, and f is a unit weight along the last axis. The face x = 0 is clamped, and
 * the others are free. With Q1 elements, component i of node p and component j of node q are joined
 * by
 *
 *     lambda S_ij + mu S_ji + mu delta_ij sum_k S_kk,      S_ij = integral of d_i phi_p d_j phi_q
 *
 * Each phi is a product of hat functions, so S_ij is a product of integrals along the axes. */
#include <limits.h>

#include "gen/problem.h"
#include "stream/validate.h"

typedef struct {
    int size, dim;
    double length, poisson;
} elasticity_options;

/* Poisson's ratio lies strictly between -1 and 1/2, where mu and lambda are infinite. */
#define MAX_POISSON 0.499999999

static const option options[] = {
    {"size", OPT_INTEGER, offsetof(elasticity_options, size), "N", "16", .min = 1, .max = INT_MAX,
     .letter = 'n', .help = "elements across the beam"},
    {"dim", OPT_INTEGER, offsetof(elasticity_options, dim), "D", "2", .min = 2, .max = 3,
     .letter = 'd', .help = "dimensions: 2 (plane strain) or 3"},
    {"length", OPT_REAL, offsetof(elasticity_options, length), "L", "1", .min = 1e-6, .max = 1e9,
     .help = "the beam's length over its width"},
    {"poisson", OPT_REAL, offsetof(elasticity_options, poisson), "NU", "0.3", .min = -1,
     .above_min = true, .max = MAX_POISSON, .help = "Poisson's ratio"},
    {0}};

/* Along axis d the nodes are numbered from 0 to last[d], and the free ones from first[d]. */
typedef struct {
    int dim;
    mmk_index first[3], last[3], nodes;
    double h[3], lambda, mu;
} beam;

/* The integral along axis d of the hat functions of nodes p and q, where |p - q| <= 1. Each is
 * differentiated if its flag is set. */
static double hat_integral(const beam *b, int d, mmk_index p, bool p_slope, mmk_index q,
                           bool q_slope)
{
    double h = b->h[d];
    int before = p > 0 && q <= p, after = p < b->last[d] && q >= p; /* the elements they share */
    if (p_slope && q_slope)
        return (p == q ? before + after : -1) / h;
    if (p_slope)
        return (before - after) / 2.0;
    if (q_slope)
        return (p == q ? before - after : after - before) / 2.0;
    return (before + after) * h / (p == q ? 3 : 6);
}

/* The D x D block that joins the nodes at p[] and q[]. */
static void node_block(const beam *b, const mmk_index *p, const mmk_index *q, double block[3][3])
{
    double s[3][3] = {{0}}, trace = 0;
    for (int i = 0; i < b->dim; i++) {
        for (int j = 0; j < b->dim; j++) {
            s[i][j] = 1;
            for (int d = 0; d < b->dim; d++)
                s[i][j] *= hat_integral(b, d, p[d], d == i, q[d], d == j);
        }
        trace += s[i][i];
    }
    for (int i = 0; i < b->dim; i++)
        for (int j = 0; j < b->dim; j++)
            block[i][j] = b->lambda * s[i][j] + b->mu * (s[j][i] + (i == j ? trace : 0));
}

/* The number of the free node at p[], with x running fastest. */
static mmk_index node_number(const beam *b, const mmk_index *p)
{
    return p[0] - 1 + b->last[0] * (p[1] + (b->last[1] + 1) * p[2]);
}

/* Move p[] to the next point of the box from low[] to high[]. Returns false after the last. */
static bool next_point(const mmk_index *low, const mmk_index *high, mmk_index *p)
{
    for (int d = 0; d < 3; d++) {
        if (p[d]++ < high[d])
            return true;
        p[d] = low[d];
    }
    return false;
}

/* Fill the D rows of the node at p[]. Those of the nodes before it are done. */
static void assemble_node(const beam *b, const mmk_index *p, matrix *a)
{
    mmk_index low[3], high[3], q[3], row = b->dim * node_number(b, p), width = b->dim;
    for (int d = 0; d < 3; d++) {
        q[d] = low[d] = p[d] - (p[d] > b->first[d]);
        high[d] = p[d] + (p[d] < b->last[d]);
        width *= high[d] - low[d] + 1;
    }
    for (int i = 0; i < b->dim; i++)
        a->start[row + i + 1] = a->start[row + i] + width;

    mmk_index filled = 0;
    do {
        double block[3][3];
        node_block(b, p, q, block);
        for (int i = 0; i < b->dim; i++) {
            for (int j = 0; j < b->dim; j++) {
                mmk_offset at = a->start[row + i] + filled + j;
                a->index[at] = b->dim * node_number(b, q) + j;
                ((double *)a->value)[at] = block[i][j] + 0.0; /* this turns -0 into 0 */
            }
        }
        filled += b->dim;
    } while (next_point(low, high, q));
}

/* Set the coordinates of the node at p[], and its load: minus the integral of its phi. */
static void place_node(const beam *b, const mmk_index *p, double *coordinates, double *load)
{
    mmk_offset node = node_number(b, p);
    double volume = 1;
    for (int d = 0; d < b->dim && d < 3; d++) {
        coordinates[node + (mmk_offset)d * b->nodes] = p[d] * b->h[d];
        volume *= p[d] == 0 || p[d] == b->last[d] ? b->h[d] / 2 : b->h[d];
        load[b->dim * node + d] = d == b->dim - 1 ? -volume : 0;
    }
}

static mmk_status make_beam(mmk_context *ctx, const elasticity_options *o, beam *b)
{
    double along = fmax(1, round(o->length * o->size)), nu = o->poisson;
    double nodes = along * pow(o->size + 1.0, o->dim - 1);
    if (nodes * o->dim > MAX_ROWS)
        return FAIL(ctx, MMK_TOO_LARGE, "a mesh of %.10g unknowns is past the limit of %d",
                    nodes * o->dim, MAX_ROWS);
    *b = (beam){.dim = o->dim,
                .first = {1, 0, 0},
                .last = {(mmk_index)along, o->size, o->dim == 3 ? o->size : 0},
                .nodes = (mmk_index)nodes,
                .h = {o->length / along, 1.0 / o->size, 1.0 / o->size},
                .lambda = nu / ((1 + nu) * (1 - 2 * nu)),
                .mu = 1 / (2 * (1 + nu))};
    return MMK_OK;
}

static mmk_status generate(mmk_context *ctx, void *values, mmk_stream *s)
{
    beam b;
    TRY(make_beam(ctx, values, &b));

    /* A line of m nodes has 3m - 2 pairs of neighbours, counting each node with itself. */
    mmk_index n = b.dim * b.nodes;
    mmk_offset entries = (mmk_offset)b.dim * b.dim;
    for (int d = 0; d < 3; d++)
        entries *= 3 * (mmk_offset)(b.last[d] - b.first[d] + 1) - 2;
    TRY(matrix_new_sparse(ctx, NULL, n, n, entries, MMK_REAL, &s->body));
    s->symmetry = SYMMETRY_SYMMETRIC;

    double *load = attach_array(ctx, s, "rhs", 1);
    if (!load)
        return OUT_OF_MEMORY(ctx);
    matrix coordinates;
    TRY(matrix_new_dense(ctx, NULL, b.nodes, b.dim, MMK_REAL, &coordinates));

    mmk_index p[3] = {1, 0, 0};
    do {
        assemble_node(&b, p, &s->body);
        place_node(&b, p, coordinates.value, load);
    } while (next_point(b.first, b.last, p));
    return stream_attach(ctx, s, "coordinates", &coordinates, NULL, false);
}

const model_problem elasticity_problem = {"elasticity",
                                          "a clamped elastic beam under its own weight", options,
                                          sizeof(elasticity_options), generate};
