#include "multigrid/nodal/adaptive.h"

#include "base/random.h"
#include "sparse/vector.h"

/* The steps that bring out a slow vector, and those after which the cycle is judged. */
enum { SEARCH_STEPS = 12, TRIAL_STEPS = 6 };

/* The error of a sound cycle keeps a Rayleigh quotient above this. */
static const double SOUND_QUOTIENT = 0.35;

/* CG gains eight digits in 9.5 / sqrt(lambda) steps, where lambda is the least eigenvalue of M^-1
 * A. The quotient after a few steps is some ten times lambda. */
static const double STEPS_OVER_ROOT = 30;

/* In steps with the first cycle: to coarsen again, and to solve with the better cycle. That takes
 * about a third of the steps, though seldom under 20, and each costs 1.4 times as much. */
static const double COARSENING_COST = 20, BETTER_SHARE = 1.4 / 3, MIN_BETTER_COST = 28;

/* (z, A x) and (x, A z) may differ by this share, or else CG does not apply. */
static const double MAX_ASYMMETRY = 0.01;

/* CG on A x = 0, whose iterate is its own error. The residual and its image under the cycle are the
 * finest level's b and x. */
typedef struct {
    const block_matrix *a;
    const nodal_grids *g;
    double *x, *p, *q;
    double rho;      /* (r, M^-1 r) */
    double quotient; /* the least Rayleigh quotient of M^-1 A so far */
} error_iteration;

/* x = M^-1 times a random vector, which is mostly smooth already. */
static void start_error(mmk_context *ctx, error_iteration *e, uint64_t seed)
{
    const nodal_level *l = e->g->levels;
    for (mmk_index i = 0; i < l->n; i++)
        l->b[i] = 2 * random_uniform(&seed) - 1;
    nodal_cycle(ctx, e->g);
    vec_scale(ctx, l->n, 1 / vec_norm(ctx, l->n, l->x), l->x, e->x);
    block_matrix_multiply(ctx, e->a, e->x, l->b);
    vec_zero(ctx, l->n, e->p);
    e->rho = 0;
}

/* Take so many steps. Returns false if A proves not to be symmetric and positive definite. */
static bool reduce_error(mmk_context *ctx, error_iteration *e, int steps)
{
    const mmk_index n = e->g->levels->n;
    double *r = e->g->levels->b, *z = e->g->levels->x; /* r = A x */
    for (int step = 0; step < steps; step++) {
        nodal_cycle(ctx, e->g); /* z = M^-1 r */
        double rho = vec_dot(ctx, n, r, z);
        e->quotient = fmin(e->quotient, rho / vec_dot(ctx, n, r, e->x));
        vec_axpby(ctx, n, 1, z, e->rho > 0 ? rho / e->rho : 0, e->p); /* p = z + beta p */

        block_matrix_multiply(ctx, e->a, e->p, e->q); /* q = A p */
        double alpha = rho / vec_dot(ctx, n, e->p, e->q);
        if (!(rho > 0 && alpha > 0 && isfinite(alpha)) ||
            (e->rho == 0 && fabs(vec_dot(ctx, n, e->x, e->q) - rho) > MAX_ASYMMETRY * rho))
            return false;
        vec_axpby(ctx, n, -alpha, e->p, 1, e->x); /* x -= alpha p */
        vec_axpby(ctx, n, -alpha, e->q, 1, r);    /* r -= alpha q */
        e->rho = rho;
    }
    return true;
}

/* The forecast has a long tail on the slow side, so it need promise only most of the cost. */
static bool would_pay(double quotient, int extra, double solves)
{
    double steps = STEPS_OVER_ROOT / sqrt(quotient);
    double saved = steps - fmax(BETTER_SHARE * steps, MIN_BETTER_COST);
    double cost = extra * SEARCH_STEPS - TRIAL_STEPS + COARSENING_COST;
    return isinf(solves) || (quotient < SOUND_QUOTIENT && solves * saved > 0.75 * cost);
}

mmk_status add_slow_vectors(mmk_context *ctx, arena *memory, const block_matrix *a,
                            const nodal_grids *g, double solves, node_vectors *vectors)
{
    /* A body has one rotation in the plane, and three in space. */
    const mmk_index n = g->levels->n;
    const int h = vectors->size, known = vectors->count;
    const int extra = (int)fmin(h <= 2 ? 1 : 3, MAX_NODE - known);
    error_iteration e = {a,
                         g,
                         ARENA_NEW(memory, n, double),
                         ARENA_NEW(memory, n, double),
                         ARENA_NEW(memory, n, double),
                         .quotient = INFINITY};
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    start_error(ctx, &e, 0);
    if (extra == 0 || !reduce_error(ctx, &e, TRIAL_STEPS) || !would_pay(e.quotient, extra, solves))
        return MMK_OK;

    log_message(ctx, MMK_DETAIL,
                "multigrid: the cycle leaves an error with a Rayleigh quotient of %.2g, so it "
                "seeks more near-null vectors",
                e.quotient);
    node_vectors more;
    TRY(node_vectors_new(ctx, memory, vectors->nodes, h, known + extra, &more));
    for (int k = 0; k < extra; k++) {
        if (k > 0)
            start_error(ctx, &e, (uint64_t)k);
        if (!reduce_error(ctx, &e, k > 0 ? SEARCH_STEPS : SEARCH_STEPS - TRIAL_STEPS))
            return MMK_OK;
        for (mmk_index i = 0; i < n; i++)
            vectors_at(&more, i / h)[(known + k) * h + i % h] = e.x[i];
    }
    for (mmk_index i = 0; i < more.nodes; i++)
        memcpy(vectors_at(&more, i), vectors_at(vectors, i), (size_t)(h * known) * sizeof(double));
    *vectors = more;
    return MMK_OK;
}
