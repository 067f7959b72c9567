#include "multigrid/nodal/block_smoother.h"

#include "base/random.h"
#include "base/threads.h"
#include "multigrid/coarsest.h"
#include "sparse/vector.h"

/* The power method comes within about a tenth of the radius in so many steps, from below. */
enum { POWER_STEPS = 6 };
static const double POWER_SHORTFALL = 1.1;

void invert_block(int n, double negligible, double *x)
{
    for (ptrdiff_t k = 0; k < n; k++) {
        double *column = x + k * n, inverse = fabs(column[k]) > negligible ? 1 / column[k] : 0;
        column[k] = 1;
        for (int i = 0; i < n; i++)
            column[i] *= inverse;
        for (ptrdiff_t j = 0; j < n; j++) {
            double *other = x + j * n, factor = other[k];
            if (j == k)
                continue;
            other[k] = 0;
            for (int i = 0; i < n; i++)
                other[i] -= factor * column[i];
        }
    }
}

mmk_status block_smoother_build(mmk_context *ctx, arena *memory, const block_matrix *a,
                                const adjacency *pattern, block_smoother *s)
{
    const ptrdiff_t size = (ptrdiff_t)a->height * a->width;
    s->nodes = a->rows;
    s->size = a->height;
    s->order = color_row_blocks(ctx, pattern, block_matrix_entries(a) / 4);
    TRY(pack_blocks(ctx, memory, a, EARLIER_BLOCKS, &s->order, &s->lower));
    TRY(pack_blocks(ctx, memory, a, LATER_BLOCKS, &s->order, &s->upper));

    s->diagonal = ARENA_NEW(memory, a->rows * size + OVERRUN, double);
    s->inverse = ARENA_NEW(memory, a->rows * size + OVERRUN, double);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, a->rows *size))
    for (mmk_index i = 0; i < a->rows; i++) {
        memcpy(s->diagonal + i * size, diagonal_block(a, i), (size_t)size * sizeof(double));
        memcpy(s->inverse + i * size, s->diagonal + i * size, (size_t)size * sizeof(double));
        invert_block(s->size, NEGLIGIBLE_MASS, s->inverse + i * size);
    }
    memset(s->diagonal + a->rows * size, 0, OVERRUN * sizeof(double));
    memset(s->inverse + a->rows * size, 0, OVERRUN * sizeof(double));
    return MMK_OK;
}

typedef enum {
    FORWARD_FROM_ZERO, /* x = omega D^-1 (b - L x) */
    FORWARD,           /* x += omega D^-1 (b - A x), node by node */
    BACKWARD,          /* the same, from the last node */
    RESIDUAL,          /* out = b - A x */
    JACOBI_STEP,       /* out = x + omega D^-1 b, where a NULL x stands for zero */
    JACOBI_PRODUCT     /* out = D^-1 A x */
} pass_kind;

typedef struct {
    const block_smoother *s;
    pass_kind kind;
    const double *b;
    double *x, *out;
} pass;

INLINED void pass_node(int h, const pass *p, pass_kind kind, mmk_index i)
{
    const block_smoother *s = p->s;
    const ptrdiff_t at = (ptrdiff_t)i * h;
    node_column sum = {0}, rest, solved = {0};
    if (kind != JACOBI_STEP)
        add_packed_row(h, h, &s->lower, i, p->x, sum.q);
    if (kind != JACOBI_STEP && kind != FORWARD_FROM_ZERO)
        add_packed_row(h, h, &s->upper, i, p->x, sum.q);
    if (kind == RESIDUAL)
        add_block_product(h, h, s->diagonal + at * h, p->x + at, sum.q);
#pragma GCC unroll 6
    for (int c = 0; c < h; c++)
        rest.at[c] = kind == JACOBI_PRODUCT ? sum.at[c] : p->b[at + c] - sum.at[c];
    if (kind != RESIDUAL)
        add_block_product(h, h, s->inverse + at * h, rest.at, solved.q);

    const double old = kind == FORWARD || kind == BACKWARD ? 1 - s->omega : 1;
    const double new = kind == JACOBI_PRODUCT ? 1 : s->omega;
#pragma GCC unroll 6
    for (int c = 0; c < h; c++) {
        double kept = kind == FORWARD_FROM_ZERO || !p->x ? 0 : old * p->x[at + c];
        p->out[at + c] = kind == RESIDUAL ? rest.at[c] : kept + new *solved.at[c];
    }
}

INLINED void pass_nodes(int h, int w, const pass *p, mmk_index first, mmk_index end)
{
    if (h != w)
        __builtin_unreachable();
    if (p->kind == FORWARD_FROM_ZERO)
        for (mmk_index i = first; i < end; i++)
            pass_node(h, p, FORWARD_FROM_ZERO, i);
    else if (p->kind == BACKWARD)
        for (mmk_index i = end - 1; i >= first; i--)
            pass_node(h, p, BACKWARD, i);
    else
        for (mmk_index i = first; i < end; i++)
            pass_node(h, p, p->kind, i);
}

VECTORISED static void pass_block(const pass *p, int k)
{
    const block_smoother *s = p->s;
    WITH_SHAPE(s->size, s->size, pass_nodes, p, block_start(&s->order, k, s->nodes),
               block_start(&s->order, k + 1, s->nodes))
}

/* A sweep takes the blocks of rows a colour at a time, and any other pass all at once. */
static void run_pass(mmk_context *ctx, pass p)
{
    const blocking *order = &p.s->order;
    bool sweeps = p.kind <= BACKWARD;
    int stages = 1;
    for (int k = 0; sweeps && k < order->count; k++)
        stages = order->color[k] < stages ? stages : order->color[k] + 1;

#pragma omp parallel num_threads(                                                                  \
    stages < order->count ? team_size(ctx, packed_entries(&p.s->lower)) : 1)
    for (int stage = 0; stage < stages; stage++) {
        int color = p.kind == BACKWARD ? stages - 1 - stage : stage;
#pragma omp for schedule(dynamic)
        for (int k = 0; k < order->count; k++)
            if (!sweeps || order->color[k] == color)
                pass_block(&p, k);
    }
}

/* x += omega D^-1 (b - A x) */
static void jacobi_sweep(mmk_context *ctx, const block_smoother *s, const double *b, double *x,
                         double *r)
{
    run_pass(ctx, (pass){s, RESIDUAL, b, x, r});
    run_pass(ctx, (pass){s, JACOBI_STEP, r, x, x});
}

void block_presmooth(mmk_context *ctx, const block_smoother *s, bool from_zero, const double *b,
                     double *x, double *r)
{
    for (int k = 0; k < s->sweeps; k++) {
        bool zero = from_zero && k == 0;
        if (!s->jacobi)
            run_pass(ctx, (pass){s, zero ? FORWARD_FROM_ZERO : FORWARD, b, x, x});
        else if (zero)
            run_pass(ctx, (pass){s, JACOBI_STEP, b, NULL, x});
        else
            jacobi_sweep(ctx, s, b, x, r);
    }

    /* After one sweep from zero (D + L) x = b, so the residual is -U x. */
    if (from_zero && s->sweeps == 1 && !s->jacobi && s->omega == 1)
        packed_multiply(ctx, &s->upper, -1, x, false, r);
    else
        run_pass(ctx, (pass){s, RESIDUAL, b, x, r});
}

void block_postsmooth(mmk_context *ctx, const block_smoother *s, const double *b, double *x,
                      double *r)
{
    for (int k = 0; k < s->sweeps; k++) {
        if (s->jacobi)
            jacobi_sweep(ctx, s, b, x, r);
        else
            run_pass(ctx, (pass){s, BACKWARD, b, x, x});
    }
}

double block_jacobi_radius(mmk_context *ctx, const block_smoother *s, double *x, double *y)
{
    mmk_index n = s->nodes * s->size;
    uint64_t seed = 0;
    for (mmk_index i = 0; i < n; i++)
        x[i] = 2 * random_uniform(&seed) - 1;

    double radius = vec_norm(ctx, n, x);
    for (int step = 0; step < POWER_STEPS && isnormal(radius); step++) {
        vec_scale(ctx, n, 1 / radius, step ? y : x, x);
        run_pass(ctx, (pass){s, JACOBI_PRODUCT, NULL, x, y});
        radius = vec_norm(ctx, n, y);
    }
    return POWER_SHORTFALL * larger(radius, 1);
}
