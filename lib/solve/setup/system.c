#include "solve/setup/system.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/threads.h"
#include "io/formats/read.h"
#include "precond/precondition.h"
#include "scale/scale.h"
#include "sparse/permute.h"

/* Rows whose sizes agree to this relative difference, as after an equilibration, count as alike. */
static const double ALIKE_ROWS = 1e-9;

/* The files that the options name, in the user's numbering. */
typedef struct {
    matrix b, x0;
} inputs;

/* The stream of --precond-from must hold a preconditioner for a matrix of order n. */
static mmk_status read_nearby(mmk_context *ctx, const char *path, mmk_index n, mmk_stream **nearby)
{
    TRY(mmk_read(ctx, path, NULL, nearby));
    if (!stream_attachment(*nearby, "precond"))
        return FAIL(ctx, MMK_BAD_INPUT, "%s: no stored preconditioner; make one with mmprecond",
                    path);
    const matrix *a = &(*nearby)->body;
    if (a->rows != n || a->cols != n)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the preconditioner is for a %d x %d matrix, but this "
                    "one has %d rows",
                    path, a->rows, a->cols, n);
    return stream_require_square(ctx, *nearby);
}

static mmk_status read_own_rows(mmk_context *ctx, const linear_system *sys, const char *path,
                                vector_role role, matrix *vectors)
{
    const distributed_ops *ranks = sys->ranks;
    return ranks ? ranks->read_vectors(ctx, ranks->data, path, role, vectors)
                 : read_vectors(ctx, path, vector_attachment(role), sys->n, vectors);
}

static mmk_status read_inputs(mmk_context *ctx, solve_result *result, linear_system *sys,
                              inputs *in)
{
    const solve_options *o = &result->options;
    if (o->rhs)
        TRY(read_own_rows(ctx, sys, o->rhs, VECTOR_RHS, &in->b));
    if (o->x0)
        TRY(read_own_rows(ctx, sys, o->x0, VECTOR_SOLUTION, &in->x0));
    if (o->precond_from)
        TRY(read_nearby(ctx, o->precond_from, sys->n, &result->nearby));
    sys->nearby = result->nearby;
    if (sys->ranks)
        return MMK_OK;

    precond_setup setup = {.a = &sys->stream->body};
    setup_from_stream(sys->stream, &setup);
    TRY(geometry_read(ctx, &result->memory, o->coordinates, o->near_null, &setup));
    TRY(setup_take_geometry(ctx, sys->stream, &setup));
    sys->origin = setup.origin;
    return MMK_OK;
}

mmk_status system_promote(mmk_context *ctx, arena *memory, const matrix *a, mmk_field field,
                          matrix *promoted)
{
    if (a->field != field)
        return matrix_copy(ctx, memory, a, field, promoted);
    *promoted = *a;
    promoted->borrowed = true;
    return MMK_OK;
}

/* Each scaling rounded every entry of A, and the product of the scale factors too. */
static double scaling_uncertainty(const mmk_stream *s)
{
    return 2 * DBL_EPSILON * (s->provenance.scalings > 1 ? s->provenance.scalings : 1);
}

mmk_status system_unscale(mmk_context *ctx, arena *memory, const mmk_stream *s, const matrix *body,
                          matrix *a)
{
    transformation t = stream_transformation(s);
    *a = *body;
    if (!t.row_scale && !t.col_scale)
        return MMK_OK;
    a->value = arena_allocate(memory, matrix_entries(a), field_size(a->field));
    if (!a->value)
        return OUT_OF_MEMORY(ctx);
    matrix_unscale(ctx, body, &t, a->value);
    return MMK_OK;
}

/* ||A||_1 */
static mmk_status largest_column_sum(mmk_context *ctx, const linear_system *sys, double *largest)
{
    const matrix *a = &sys->a;
    double *sum = NEW(a->cols, double);
    if (!sum)
        return OUT_OF_MEMORY(ctx);
    memset(sum, 0, (size_t)a->cols * sizeof *sum);
    for (mmk_offset p = 0; p < matrix_entries(a); p++)
        sum[a->index[p]] += matrix_magnitude(a, p);
    if (sys->ranks)
        sys->ranks->add_ghosts(sys->ranks->data, sum);

    *largest = 0;
    for (mmk_index j = 0; j < sys->n; j++)
        *largest = larger(*largest, sum[j]);
    *largest = allreduce(sys->ranks, REDUCE_MAX, *largest);
    free(sum);
    return MMK_OK;
}

/* Find A's norm, the sizes of its rows, and the count of its nonzeros. */
static mmk_status measure(mmk_context *ctx, solve_result *result, linear_system *sys)
{
    const matrix *a = &sys->a;
    double *size = ARENA_NEW(&result->memory, sys->n, double);
    if (!size)
        return OUT_OF_MEMORY(ctx);

    double by_rows = 0, by_columns, least = INFINITY, most = 0;
    mmk_offset nonzeros = 0, empty_rows = 0;
#pragma omp parallel for reduction(max : by_rows, most) reduction(min : least) reduction(+ : nonzeros, empty_rows) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index i = 0; i < sys->n; i++) {
        double sum = 0, largest = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            double entry = matrix_magnitude(a, p);
            sum += entry;
            largest = larger(largest, entry);
            nonzeros += entry > 0;
        }
        empty_rows += largest == 0;
        size[i] = largest > 0 ? largest : 1;
        by_rows = larger(by_rows, sum);
        most = larger(most, size[i]);
        least = size[i] < least ? size[i] : least;
    }

    const distributed_ops *ranks = sys->ranks;
    sys->entries = allreduce(ranks, REDUCE_SUM, (double)matrix_entries(a));
    result->nonzeros = fmax(1, allreduce(ranks, REDUCE_SUM, (double)nonzeros));
    sys->largest_entry = most = allreduce(ranks, REDUCE_MAX, most);
    least = allreduce(ranks, REDUCE_MIN, least);
    sys->has_empty_rows = empty_rows > 0;
    sys->has_contrast = least < WEAK_COUPLING * most;
    sys->row_size = most > (1 + ALIKE_ROWS) * least ? size : NULL;

    /* ||A||_inf, which is ||A||_1 too if A is symmetric. */
    by_columns = by_rows = allreduce(ranks, REDUCE_MAX, by_rows);
    if (sys->symmetry == SYMMETRY_GENERAL || sys->uncertainty > 0)
        TRY(largest_column_sum(ctx, sys, &by_columns));
    sys->a_norm = sqrt(by_rows) * sqrt(by_columns);
    if (!isfinite(sys->a_norm))
        return FAIL(ctx, MMK_BREAKDOWN, "the matrix's norm overflows; divide it by a constant");
    return MMK_OK;
}

/* Copy vectors from the user's order and field to the system's. */
static mmk_status import_vectors(mmk_context *ctx, arena *memory, const matrix *vectors,
                                 const mmk_index *order, mmk_field field, matrix *result)
{
    matrix promoted;
    TRY(system_promote(ctx, memory, vectors, field, &promoted));
    return matrix_permute(ctx, memory, &promoted, order, NULL, result);
}

/* b = A 1, whose solution is known. */
static mmk_status make_rhs(mmk_context *ctx, arena *memory, linear_system *sys)
{
    const matrix *a = &sys->a;
    TRY(matrix_new_dense(ctx, memory, sys->n, 1, a->field, &sys->b));
    TRY(matrix_new_dense(ctx, memory, sys->n, 1, a->field, &sys->solution));
    mmk_offset parts = a->field == MMK_COMPLEX ? 2 : 1;
    for (mmk_index i = 0; i < sys->n; i++) {
        for (mmk_offset k = 0; k < parts; k++) {
            double sum = 0;
            for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
                sum += ((const double *)a->value)[parts * p + k];
            ((double *)sys->b.value)[parts * i + k] = sum;
            ((double *)sys->solution.value)[parts * i + k] = k == 0;
        }
    }
    return MMK_OK;
}

/* x = x0, whose one column may serve for all, or else zero. */
static mmk_status make_start(mmk_context *ctx, arena *memory, const solve_options *o,
                             const matrix *x0, linear_system *sys)
{
    mmk_field field = sys->a.field;
    size_t column = (size_t)sys->n * field_size(field);
    TRY(matrix_new_dense(ctx, memory, sys->n, sys->b.cols, field, &sys->x));
    memset(sys->x.value, 0, column * (size_t)sys->b.cols);
    if (!o->x0)
        return MMK_OK;

    if (x0->cols != 1 && x0->cols != sys->b.cols)
        return FAIL(ctx, MMK_BAD_INPUT, "%s: %d columns, but b has %d; give as many, or one", o->x0,
                    x0->cols, sys->b.cols);
    matrix start;
    TRY(import_vectors(ctx, memory, x0, sys->order.col_perm, field, &start));
    for (size_t k = 0; k < (size_t)sys->b.cols; k++)
        memcpy((char *)sys->x.value + k * column,
               (char *)start.value + (start.cols > 1 ? k * column : 0), column);
    return MMK_OK;
}

/* b, x, and the true solution if the stream has one for this b. `b` may be NULL. */
static mmk_status make_vectors(mmk_context *ctx, const mmk_stream *s, const matrix *b,
                               const matrix *x0, solve_result *result, linear_system *sys)
{
    arena *memory = &result->memory;
    const matrix *known = result->options.rhs ? NULL : stream_matrix(s, "solution");
    result->made_rhs = !b && !result->vectors_later;
    if (b)
        TRY(import_vectors(ctx, memory, b, sys->order.row_perm, sys->a.field, &sys->b));
    else if (result->made_rhs)
        TRY(make_rhs(ctx, memory, sys));
    else
        TRY(matrix_new_dense(ctx, memory, sys->n, 1, sys->a.field, &sys->b));

    sys->planned_columns = sys->b.cols;
    if (b && known && known->cols == b->cols && known->field <= sys->a.field)
        TRY(import_vectors(ctx, memory, known, sys->order.col_perm, sys->a.field, &sys->solution));
    return make_start(ctx, memory, &result->options, x0, sys);
}

static mmk_status assemble(mmk_context *ctx, const mmk_stream *s, const inputs *in,
                           solve_result *result, linear_system *sys)
{
    const solve_options *o = &result->options;
    arena *memory = &result->memory;
    const matrix *b = result->vectors_later ? NULL : o->rhs ? &in->b : stream_matrix(s, "rhs");
    sys->real_answer = s->body.field == MMK_REAL && (!b || b->field == MMK_REAL);
    /* A complex x0, preconditioner or PETSc forces complex arithmetic on a real system. */
    bool real = sys->real_answer && in->x0.field != MMK_COMPLEX &&
                (!sys->nearby || sys->nearby->body.field == MMK_REAL) &&
                (!sys->ranks || sys->ranks->field == MMK_REAL);

    transformation t = stream_transformation(s);
    sys->order = (transformation){.row_perm = t.row_perm, .col_perm = t.col_perm};
    sys->uncertainty =
        t.row_scale || t.col_scale ? allreduce(sys->ranks, REDUCE_MAX, scaling_uncertainty(s)) : 0;
    TRY(system_promote(ctx, memory, &s->body, real ? MMK_REAL : MMK_COMPLEX, &sys->body));
    TRY(system_unscale(ctx, memory, s, &sys->body, &sys->a));
    TRY(measure(ctx, result, sys));
    return make_vectors(ctx, s, b, &in->x0, result, sys);
}

/* column[i] = vector[order[i]], widened to the system's field. */
static void import_column(const linear_system *sys, const mmk_index *order, const double *vector,
                          double *column)
{
    mmk_offset in = sys->real_answer ? 1 : 2, out = sys->a.field == MMK_COMPLEX ? 2 : 1;
    for (mmk_index i = 0; i < sys->n; i++)
        for (mmk_offset k = 0; k < out; k++)
            column[out * i + k] = k < in ? vector[in * permuted(order, i) + k] : 0;
}

static mmk_status check_finite(mmk_context *ctx, const linear_system *sys, const char *name,
                               const double *vector)
{
    mmk_offset parts = sys->real_answer ? 1 : 2;
    for (mmk_offset p = 0; p < parts * sys->n; p++)
        if (!isfinite(vector[p]))
            return FAIL(ctx, MMK_BAD_INPUT, "%s[%d] is not finite", name, (int)(p / parts));
    return MMK_OK;
}

mmk_status system_take_vectors(mmk_context *ctx, linear_system *sys, const void *b, const void *x0)
{
    TRY(check_finite(ctx, sys, "b", b));
    import_column(sys, sys->order.row_perm, b, sys->b.value);
    memset(sys->x.value, 0, (size_t)sys->n * field_size(sys->x.field));
    if (x0) {
        TRY(check_finite(ctx, sys, "x0", x0));
        import_column(sys, sys->order.col_perm, x0, sys->x.value);
    }
    return MMK_OK;
}

void system_export_x(const linear_system *sys, double *x)
{
    mmk_offset in = sys->x.field == MMK_COMPLEX ? 2 : 1, out = sys->real_answer ? 1 : 2;
    for (mmk_offset column = 0; column < matrix_entries(&sys->x); column += sys->n)
        for (mmk_index j = 0; j < sys->n; j++)
            for (mmk_offset k = 0; k < out; k++)
                x[out * (column + permuted(sys->order.col_perm, j)) + k] =
                    ((const double *)sys->x.value)[in * (column + j) + k];
}

double system_bytes(const linear_system *sys)
{
    /* The program and its libraries; A's indices and one or two sets of values; and for each row,
     * its start and size, the driver's vectors, and a few copies of b and x. */
    const double program = 12 << 20;
    double size = (double)field_size(sys->a.field), entries = (double)matrix_entries(&sys->a);
    return program + entries * (4 + (sys->uncertainty > 0 ? 2 : 1) * size) +
           sys->n * (16 + (9 + 4.0 * sys->b.cols) * size);
}

void system_release(const linear_system *sys, solve_result *result)
{
    atomic_store(&result->idle_system, sys);
}

void system_claim(const linear_system *sys, solve_result *result)
{
    for (int turns = 0; atomic_exchange(&result->idle_system, NULL) != sys;)
        spin_wait(&turns);
}

mmk_status system_read(mmk_context *ctx, mmk_stream *s, solve_result *result, linear_system *sys)
{
    if (!result->ranks)
        TRY(stream_require_square(ctx, s));
    *sys = (linear_system){s, .ranks = result->ranks, .given = result->options, .n = s->body.rows,
                           .symmetry = s->symmetry};

    inputs in = {0};
    double begun = clock_seconds();
    mmk_status status = read_inputs(ctx, result, sys, &in);
    result->read_seconds = clock_seconds() - begun;
    if (status == MMK_OK)
        status = assemble(ctx, s, &in, result, sys);
    matrix_free(&in.b);
    matrix_free(&in.x0);
    return status;
}
