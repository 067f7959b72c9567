#include "stream/vectors.h"

#include "stream/validate.h"

/* Limits of mmkit(5), so that a small file cannot claim much memory: several vectors with more than
 * MAX_FREELY_EXPANDED numbers in all must list at least one number in MAX_EXPANSION. */
enum { MAX_FREELY_EXPANDED = 1 << 26, MAX_EXPANSION = 1024 };

mmk_status expand_vectors(mmk_context *ctx, const matrix *sparse, matrix *vectors)
{
    mmk_offset size = (mmk_offset)sparse->rows * sparse->cols;
    if (sparse->cols > 1 && size > MAX_FREELY_EXPANDED &&
        size / MAX_EXPANSION > matrix_entries(sparse))
        return FAIL(ctx, MMK_TOO_LARGE,
                    "%d sparse vectors of length %d are past the limit: above 2^26 "
                    "numbers in all, one in 1024 must be listed",
                    sparse->cols, sparse->rows);
    return matrix_to_dense(ctx, NULL, sparse, vectors);
}

mmk_status take_vectors(mmk_context *ctx, const char *name, matrix *body, mmk_index n,
                        matrix *vectors)
{
    bool one_row = body->rows == 1 && body->cols == n;
    if ((body->rows != n && !one_row) || body->cols == 0)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the array is %d x %d, but the matrix needs columns "
                    "of %d numbers",
                    name, body->rows, body->cols, n);

    if (body->start) {
        TRY(expand_vectors(ctx, body, vectors));
    } else {
        *vectors = *body;
        *body = (matrix){0};
    }
    vectors->rows = n;
    vectors->cols = one_row ? 1 : vectors->cols;
    return MMK_OK;
}

static bool is_coordinates_shape(mmk_index rows, mmk_index cols, mmk_index n)
{
    return (cols == 2 || cols == 3) && rows >= 1 && rows <= n;
}

static bool is_near_null_shape(mmk_index rows, mmk_index cols, mmk_index n)
{
    return rows == n && cols >= 1 && cols <= MAX_NEAR_NULL;
}

static mmk_status check_real_array(mmk_context *ctx, const char *name, const char *what,
                                   const matrix *a)
{
    if (a->start || a->field != MMK_REAL)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: the array is %s, but %s need a dense real one", name,
                    a->start                  ? "sparse"
                    : a->field == MMK_COMPLEX ? "complex"
                                              : "integer",
                    what);
    if (!has_finite_values(a))
        return FAIL(ctx, MMK_BAD_INPUT, "%s: %s must be finite numbers", name, what);
    return MMK_OK;
}

mmk_status check_coordinates(mmk_context *ctx, const char *name, const matrix *c, mmk_index n)
{
    if (!is_coordinates_shape(c->rows, c->cols, n))
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the array is %d x %d, but coordinates need 2 or 3 columns, and a row for "
                    "each node, of which there are at most %d",
                    name, c->rows, c->cols, n);
    return check_real_array(ctx, name, "coordinates", c);
}

mmk_status check_near_null(mmk_context *ctx, const char *name, const matrix *v, mmk_index n)
{
    if (!is_near_null_shape(v->rows, v->cols, n))
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the array is %d x %d, but near-null vectors need 1 to %d columns of %d "
                    "numbers",
                    name, v->rows, v->cols, MAX_NEAR_NULL, n);
    return check_real_array(ctx, name, "near-null vectors", v);
}

typedef bool shape_test(mmk_index rows, mmk_index cols, mmk_index n);
typedef mmk_status array_check(mmk_context *ctx, const char *name, const matrix *a, mmk_index n);

/* array = given, or its transpose if only that has the shape wanted. */
static mmk_status take_array(mmk_context *ctx, const char *name, const matrix *given, mmk_index n,
                             shape_test *has_shape, array_check *check, matrix *array)
{
    *array = (matrix){0};
    bool upright = has_shape(given->rows, given->cols, n);
    if (!upright && !has_shape(given->cols, given->rows, n))
        return check(ctx, name, given, n);

    matrix dense;
    TRY(matrix_to_dense(ctx, NULL, given, upright ? array : &dense));
    mmk_status status = MMK_OK;
    if (!upright) {
        status = matrix_transpose(ctx, NULL, &dense, array);
        matrix_free(&dense);
    }
    if (status == MMK_OK)
        status = check(ctx, name, array, n);
    if (status != MMK_OK)
        matrix_free(array);
    return status;
}

mmk_status take_coordinates(mmk_context *ctx, const char *name, const matrix *given, mmk_index n,
                            matrix *c)
{
    /* One column is more likely a list of x alone than a single node. */
    if (given->cols == 1) {
        *c = (matrix){0};
        return check_coordinates(ctx, name, given, n);
    }
    return take_array(ctx, name, given, n, is_coordinates_shape, check_coordinates, c);
}

mmk_status take_near_null(mmk_context *ctx, const char *name, const matrix *given, mmk_index n,
                          matrix *v)
{
    return take_array(ctx, name, given, n, is_near_null_shape, check_near_null, v);
}
