/* The finite-difference Laplacian on a line, square or cube with a Dirichlet boundary, times h^2.
 * The first coordinate runs fastest. */
#include <limits.h>

#include "gen/generate.h"
#include "io/validate.h"

typedef struct {
    int size, dim;
} poisson_options;

static const option options[] = {
    {"size", OPT_INTEGER, offsetof(poisson_options, size), "N", "32", .min = 1, .max = INT_MAX,
     .letter = 'n', .help = "unknowns along each side"},
    {"dim", OPT_INTEGER, offsetof(poisson_options, dim), "D", "2", .min = 1, .max = 3,
     .letter = 'd', .help = "dimensions: 1, 2 or 3"},
    {0}};

static mmk_offset put(matrix *a, mmk_offset p, mmk_index column, double value)
{
    a->index[p] = column;
    ((double *)a->value)[p] = value;
    return p + 1;
}

static mmk_status generate(mmk_context *ctx, void *values, mmk_stream *s)
{
    const poisson_options *o = values;
    if (pow(o->size, o->dim) > MOST_ROWS)
        return FAIL(ctx, MMK_TOO_LARGE, "%d^%d unknowns are past the limit of %d", o->size, o->dim,
                    MOST_ROWS);
    const mmk_index side = o->size, stride[] = {1, side, o->dim > 1 ? side * side : 1};
    mmk_index n = side * stride[o->dim - 1];
    matrix *a = &s->body;
    mmk_offset p = 0, entries = n + 2 * (mmk_offset)o->dim * (n - stride[o->dim - 1]);
    TRY(matrix_new_sparse(ctx, NULL, n, n, entries, MMK_REAL, a));
    mmk_index at[3] = {0};
    for (mmk_index i = 0; i < n; i++) {
        for (int d = o->dim - 1; d >= 0; d--)
            if (at[d] > 0)
                p = put(a, p, i - stride[d], -1);
        p = put(a, p, i, 2 * o->dim);
        for (int d = 0; d < o->dim; d++)
            if (at[d] < side - 1)
                p = put(a, p, i + stride[d], -1);
        a->start[i + 1] = p;
        for (int d = 0; d < 3 && ++at[d] == side; d++)
            at[d] = 0;
    }
    s->symmetry = SYMMETRY_SYMMETRIC;
    return MMK_OK;
}

const model_problem poisson_problem = {"poisson", "the Laplacian on a line, square or cube",
                                       options, sizeof(poisson_options), generate};
