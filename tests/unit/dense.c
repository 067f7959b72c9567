/* Plain arithmetic that owes nothing to the library's kernels. */
#include "support.h"

number mirror_image(symmetry_kind symmetry, number x)
{
    return symmetry == SYMMETRY_HERMITIAN ? conj(x) : symmetry == SYMMETRY_SKEW ? -x : x;
}

number value_at(const matrix *a, mmk_offset p)
{
    if (a->field == MMK_INTEGER)
        return ((const mmk_index *)a->value)[p];
    return a->field == MMK_REAL ? ((const double *)a->value)[p] : ((const number *)a->value)[p];
}

void set_value(matrix *a, mmk_offset p, number x)
{
    if (a->field == MMK_INTEGER)
        ((mmk_index *)a->value)[p] = (mmk_index)creal(x);
    else if (a->field == MMK_REAL)
        ((double *)a->value)[p] = creal(x);
    else
        ((number *)a->value)[p] = x;
}

matrix sparse_of(fixture *t, mmk_field field, int n, const number *a, double stored_zeros)
{
    matrix sparse;
    CHECK_OK(t, matrix_new_sparse(t->ctx, &t->memory, n, n, (mmk_offset)n * n, field, &sparse));
    mmk_offset p = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            if (a[i * n + j] != 0 || chance(t, stored_zeros)) {
                sparse.index[p] = j;
                set_value(&sparse, p++, a[i * n + j]);
            }
        }
        sparse.start[i + 1] = p;
    }
    return sparse;
}

number *dense_of(fixture *t, const matrix *a)
{
    number *dense = ZEROS(t, (int64_t)a->rows * a->cols, number);
    for (mmk_offset i = 0; i < a->rows; i++) {
        for (mmk_offset j = 0; !a->start && j < a->cols; j++)
            dense[i * a->cols + j] = value_at(a, j * a->rows + i);
        if (a->start)
            for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
                dense[i * a->cols + a->index[p]] = value_at(a, p);
    }
    return dense;
}

bool same_bits(const matrix *a, const matrix *b)
{
    if (a->rows != b->rows || a->cols != b->cols || a->field != b->field || !a->start != !b->start)
        return false;
    size_t entries = (size_t)matrix_entries(a);
    if (a->start && (memcmp(a->start, b->start, ((size_t)a->rows + 1) * sizeof *a->start) != 0 ||
                     memcmp(a->index, b->index, entries * sizeof *a->index) != 0))
        return false;
    return memcmp(a->value, b->value, entries * field_size(a->field)) == 0;
}

/* r a c, with the exponents kept apart so that nothing overflows on the way. */
static number times_both(number a, double r, double c)
{
    int e[3];
    frexp(cabs(a), &e[0]);
    double fractions = frexp(r, &e[1]) * frexp(c, &e[2]);
    int exponent = e[0] + e[1] + e[2];
    return ldexp(ldexp(creal(a), -e[0]) * fractions, exponent) +
           ldexp(ldexp(cimag(a), -e[0]) * fractions, exponent) * I;
}

bool is_transform_of(fixture *t, const mmk_stream *s, const matrix *a)
{
    const mmk_index *p = stream_values(s, "row-perm"), *q = stream_values(s, "col-perm");
    const double *r = stream_values(s, "row-scale"), *c = stream_values(s, "col-scale");
    const matrix *b = &s->body;
    bool *row_seen = ZEROS(t, a->rows, bool), same = matrix_entries(b) == matrix_entries(a);
    for (mmk_index i = 0; same && i < b->rows; i++) {
        mmk_index row = p ? p[i] : i;
        same = !row_seen[row];
        row_seen[row] = true;
        for (mmk_offset k = b->start[i]; same && k < b->start[i + 1]; k++) {
            mmk_index column = q ? q[b->index[k]] : b->index[k];
            mmk_offset from = matrix_find(a, row, column);
            if (from < 0)
                return false;
            number x = times_both(value_at(a, from), r ? r[row] : 1, c ? c[column] : 1);
            same = cabs(value_at(b, k) - x) <= 16 * DBL_EPSILON * cabs(x) &&
                   (value_at(a, from) == 0 || isnormal(cabs(x)));
        }
    }
    return same;
}

number *dense_multiply(fixture *t, int n, const number *a, const number *x)
{
    number *y = ZEROS(t, n, number);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            y[i] += a[i * n + j] * x[j];
    return y;
}

number *dense_residual(fixture *t, int n, const number *a, const number *x, const number *b)
{
    number *r = dense_multiply(t, n, a, x);
    for (int i = 0; i < n; i++)
        r[i] = b[i] - r[i];
    return r;
}

static void swap(number *x, number *y)
{
    number held = *x;
    *x = *y;
    *y = held;
}

/* Gaussian elimination with partial pivoting. */
number *dense_solve(fixture *t, int n, const number *a, const number *b)
{
    number *u = memcpy(ZEROS(t, (int64_t)n * n, number), a, (size_t)n * (size_t)n * sizeof *a);
    number *x = memcpy(ZEROS(t, n, number), b, (size_t)n * sizeof *b);
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            best = cabs(u[i * n + k]) > cabs(u[best * n + k]) ? i : best;
        for (int j = k; j < n; j++)
            swap(&u[k * n + j], &u[best * n + j]);
        swap(&x[k], &x[best]);
        for (int i = k + 1; i < n; i++) {
            number factor = u[i * n + k] / u[k * n + k];
            for (int j = k; factor != 0 && j < n; j++)
                u[i * n + j] -= factor * u[k * n + j];
            x[i] -= factor * x[k];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int j = i + 1; j < n; j++)
            x[i] -= u[i * n + j] * x[j];
        x[i] /= u[i * n + i];
    }
    return x;
}

number dense_dot(int n, const number *x, const number *y)
{
    number sum = 0;
    for (int i = 0; i < n; i++)
        sum += conj(x[i]) * y[i];
    return sum;
}

double dense_norm(int n, const number *x)
{
    return sqrt(creal(dense_dot(n, x, x)));
}

double relative_error(int n, const number *x, const number *truth)
{
    double error = 0, size = 0;
    for (int i = 0; i < n; i++) {
        double gap = cabs(x[i] - truth[i]);
        if (!isfinite(gap))
            return NAN;
        error = fmax(error, gap);
        size = fmax(size, cabs(truth[i]));
    }
    return error == 0 ? 0 : error / size;
}
