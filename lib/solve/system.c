#include "solve/system.h"

#include <float.h>
#include <string.h>

#include "io/read.h"
#include "precond/precondition.h"
#include "sparse/permute.h"
#include "sparse/symmetry.h"

/* The files that the options name, in the user's numbering. */
typedef struct {
    matrix b, x0;
} inputs;

static mmk_status read_nearby(mmk_context *ctx, const char *path, linear_system *sys)
{
    TRY(mmk_read(ctx, path, NULL, &sys->nearby));
    if (!stream_attachment(sys->nearby, "precond"))
        return FAIL(ctx, MMK_BAD_INPUT, "%s: no stored preconditioner; make one with mmprecond",
                    path);
    const matrix *a = &sys->nearby->body;
    if (a->rows != sys->n || a->cols != sys->n)
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s: the preconditioner is for a %d x %d matrix, but this "
                    "one has %d rows",
                    path, a->rows, a->cols, sys->n);
    return stream_require_square(ctx, sys->nearby);
}

static mmk_status read_inputs(mmk_context *ctx, const solve_options *o, linear_system *sys,
                              inputs *in)
{
    if (o->rhs)
        TRY(read_vectors(ctx, o->rhs, "rhs", sys->n, &in->b));
    if (o->x0)
        TRY(read_vectors(ctx, o->x0, "solution", sys->n, &in->x0));
    return o->precond_from ? read_nearby(ctx, o->precond_from, sys) : MMK_OK;
}

static mmk_status promote(mmk_context *ctx, arena *memory, const matrix *a, mmk_field field,
                          matrix *promoted)
{
    if (a->field != field)
        return matrix_copy(ctx, memory, a, field, promoted);
    *promoted = *a;
    promoted->borrowed = true;
    return MMK_OK;
}

/* Each scaling rounded every entry, and the composed factors too. */
static double scaling_uncertainty(const mmk_stream *s)
{
    int scalings = 0;
    for (const char *line = text_string(&s->history); *line; line += strcspn(line, "\n") + 1)
        scalings += strncmp(line, "mmscale", 7) == 0 || strncmp(line, "mmput row-scale", 15) == 0 ||
                    strncmp(line, "mmput col-scale", 15) == 0;
    return 2 * DBL_EPSILON * (scalings > 1 ? scalings : 1);
}

/* Undo a stream's scalings on its body. */
static mmk_status unscale(mmk_context *ctx, arena *memory, const mmk_stream *s, const matrix *body,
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

static mmk_status measure_norm(mmk_context *ctx, arena *memory, linear_system *sys)
{
    const matrix *a = &sys->a;
    double *column_sum = ARENA_ZEROED(memory, sys->n, double), by_rows = 0, by_columns = 0;
    if (!column_sum)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < sys->n; i++) {
        double sum = 0;
        for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++) {
            double size = matrix_magnitude(a, p);
            sum += size;
            column_sum[a->index[p]] += size;
        }
        by_rows = sum > by_rows ? sum : by_rows;
    }
    for (mmk_index j = 0; j < sys->n; j++)
        by_columns = column_sum[j] > by_columns ? column_sum[j] : by_columns;
    sys->a_norm = sqrt(by_rows) * sqrt(by_columns);
    if (!isfinite(sys->a_norm))
        return FAIL(ctx, MMK_BREAKDOWN, "the matrix's norm overflows; divide it by a constant");
    return MMK_OK;
}

static mmk_status bring_in(mmk_context *ctx, arena *memory, const matrix *vectors,
                           const mmk_index *order, mmk_field field, matrix *result)
{
    matrix promoted;
    TRY(promote(ctx, memory, vectors, field, &promoted));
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
    TRY(bring_in(ctx, memory, x0, sys->order.col_perm, field, &start));
    for (size_t k = 0; k < (size_t)sys->b.cols; k++)
        memcpy((char *)sys->x.value + k * column,
               (char *)start.value + (start.cols > 1 ? k * column : 0), column);
    return MMK_OK;
}

static mmk_status make_vectors(mmk_context *ctx, const mmk_stream *s, const matrix *b,
                               const matrix *x0, solve_result *result, linear_system *sys)
{
    arena *memory = &result->memory;
    const matrix *known = result->options.rhs ? NULL : stream_matrix(s, "solution");
    result->made_rhs = !b;
    TRY(b ? bring_in(ctx, memory, b, sys->order.row_perm, sys->a.field, &sys->b)
          : make_rhs(ctx, memory, sys));
    if (b && known && known->cols == b->cols && known->field <= sys->a.field)
        TRY(bring_in(ctx, memory, known, sys->order.col_perm, sys->a.field, &sys->solution));
    return make_start(ctx, memory, &result->options, x0, sys);
}

static mmk_status check_matrix_suits(mmk_context *ctx, const linear_system *sys, krylov_kind kind)
{
    const transformation *t = &sys->order;
    if (!matrix_is_hermitian(ctx, &sys->a, ROUNDED_SYMMETRY)) {
        bool rows_moved = !permutations_agree(sys->n, t->row_perm, t->col_perm);
        return FAIL(
            ctx, MMK_BAD_USAGE,
            "--krylov %s needs a %s matrix, and this one is not%s; use "
            "--krylov gmres or bicgstab",
            krylov_name(kind), sys->real_answer ? "symmetric" : "symmetric (if complex, Hermitian)",
            rows_moved ? " (matching moved its rows; mmscale --method symmetric does not)" : "");
    }
    mmk_index i = kind == KRYLOV_CG ? matrix_first_bad_diagonal(&sys->a) : -1;
    if (i >= 0)
        return FAIL(ctx, MMK_BREAKDOWN,
                    "the matrix is not positive definite, as CG needs: the "
                    "diagonal entry of row %d is not positive; use --krylov minres or gmres",
                    permuted(t->row_perm, i) + 1);
    return MMK_OK;
}

/* From this stream's order, through the original variables, to the nearby stream's body. */
static mmk_status bridge_to_nearby(mmk_context *ctx, arena *memory, const linear_system *sys,
                                   frame *bridge)
{
    mmk_index *p = ARENA_NEW(memory, sys->n, mmk_index), *q = ARENA_NEW(memory, sys->n, mmk_index);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    permutation_invert(sys->n, sys->order.row_perm, p);
    permutation_invert(sys->n, sys->order.col_perm, q);
    transformation t = stream_transformation(sys->nearby);
    frame theirs = frame_of(memory, sys->n, &t);
    *bridge = frame_compose(memory, sys->n, &(frame){.from = p, .to = q}, &theirs);
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* Factors borrowed from a nearby matrix are symmetric only if that is, and never fuse. */
static mmk_status borrow_preconditioner(mmk_context *ctx, precond_setup setup, linear_system *sys,
                                        frame *outer)
{
    matrix body, theirs;
    precond *m;
    TRY(promote(ctx, setup.memory, &sys->nearby->body, sys->a.field, &body));
    setup.a = &body;
    setup.use = USE_APPLY;
    TRY(stream_preconditioner(ctx, sys->nearby, NULL, setup, &m));
    TRY(bridge_to_nearby(ctx, setup.memory, sys, outer));
    sys->m = *m;
    if (m->symmetric) {
        TRY(unscale(ctx, setup.memory, sys->nearby, &body, &theirs));
        sys->m.symmetric =
            memcmp(outer->from, outer->to, (size_t)sys->n * sizeof(mmk_index)) == 0 &&
            matrix_is_hermitian(ctx, &theirs, ROUNDED_SYMMETRY);
    }
    return MMK_OK;
}

static mmk_status make_preconditioner(mmk_context *ctx, const mmk_stream *s, const matrix *body,
                                      solve_result *result, linear_system *sys)
{
    const solve_options *o = &result->options;
    arena *memory = &result->memory;
    precond_setup setup = {.a = body, .memory = memory};
    if (o->krylov == KRYLOV_CG || o->krylov == KRYLOV_MINRES)
        setup.want = o->krylov == KRYLOV_CG ? WANT_SYMMETRIC : WANT_DEFINITE;
    else if (o->stop == STOP_PRECONDITIONED)
        setup.use = USE_LEFT_PRODUCT;
    else if (o->krylov == KRYLOV_GMRES || o->krylov == OPT_UNSET)
        setup.use = USE_RIGHT_PRODUCT;
    frame outer = {0};
    sys->stored = sys->nearby || (!o->precond && stream_attachment(s, "precond"));
    if (sys->nearby) {
        TRY(borrow_preconditioner(ctx, setup, sys, &outer));
    } else {
        precond *m;
        TRY(stream_preconditioner(ctx, s, o->precond, setup, &m));
        sys->m = *m;
        transformation t = stream_transformation(s);
        outer = frame_of(memory, sys->n, &t);
        outer.from = outer.to = NULL;
    }
    sys->m.frame = frame_compose(memory, sys->n, &outer, &sys->m.frame);
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

static mmk_status choose_krylov(mmk_context *ctx, const solve_options *o, linear_system *sys)
{
    const precond *m = &sys->m;
    sys->may_switch = o->krylov == OPT_UNSET;
    sys->krylov = !sys->may_switch ? (krylov_kind)o->krylov
                  : m->variable    ? KRYLOV_FGMRES
                                   : KRYLOV_GMRES;
    if (sys->may_switch && m->symmetric && !m->variable && !m->exact &&
        o->stop != STOP_PRECONDITIONED && matrix_is_hermitian(ctx, &sys->a, ROUNDED_SYMMETRY)) {
        if (matrix_first_bad_diagonal(&sys->a) < 0)
            sys->krylov = KRYLOV_CG;
        else if (m->definite)
            sys->krylov = KRYLOV_MINRES;
    }
    bool short_recurrence = sys->krylov == KRYLOV_CG || sys->krylov == KRYLOV_MINRES;
    sys->left = o->stop == STOP_PRECONDITIONED && !short_recurrence;
    if (short_recurrence && !m->symmetric)
        return FAIL(ctx, MMK_BAD_USAGE,
                    "--krylov %s needs a symmetric preconditioner, and %s %s is not; use -p "
                    "ict, block-gs,sweep=symmetric or schwarz,variant=symmetric, or --krylov gmres",
                    krylov_name(sys->krylov), sys->stored ? "the stored" : "this", m->method->name);
    if (m->variable &&
        (sys->left || (sys->krylov != KRYLOV_FGMRES && sys->krylov != KRYLOV_RICHARDSON)))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "%s varies from step to step, so it needs --krylov fgmres "
                    "and a stopping test other than the preconditioned one",
                    m->method->name);
    return MMK_OK;
}

static mmk_status assemble(mmk_context *ctx, const mmk_stream *s, const inputs *in,
                           solve_result *result, linear_system *sys)
{
    const solve_options *o = &result->options;
    arena *memory = &result->memory;
    const matrix *b = o->rhs ? &in->b : stream_matrix(s, "rhs");
    sys->real_answer = s->body.field == MMK_REAL && (!b || b->field == MMK_REAL);
    bool real = sys->real_answer && in->x0.field != MMK_COMPLEX &&
                (!sys->nearby || sys->nearby->body.field == MMK_REAL);
    transformation t = stream_transformation(s);
    sys->order = (transformation){.row_perm = t.row_perm, .col_perm = t.col_perm};
    sys->uncertainty = t.row_scale || t.col_scale ? scaling_uncertainty(s) : 0;
    matrix body;
    TRY(promote(ctx, memory, &s->body, real ? MMK_REAL : MMK_COMPLEX, &body));
    TRY(unscale(ctx, memory, s, &body, &sys->a));
    TRY(measure_norm(ctx, memory, sys));
    TRY(make_vectors(ctx, s, b, &in->x0, result, sys));
    if (o->krylov == KRYLOV_CG || o->krylov == KRYLOV_MINRES)
        TRY(check_matrix_suits(ctx, sys, (krylov_kind)o->krylov));
    TRY(make_preconditioner(ctx, s, &body, result, sys));
    return choose_krylov(ctx, o, sys);
}

mmk_status system_prepare(mmk_context *ctx, const mmk_stream *s, solve_result *result,
                          linear_system *sys)
{
    *sys = (linear_system){.n = s->body.rows};
    inputs in = {0};
    double begun = clock_seconds();
    mmk_status status = read_inputs(ctx, &result->options, sys, &in);
    result->read_seconds = clock_seconds() - begun;
    if (status == MMK_OK)
        status = assemble(ctx, s, &in, result, sys);
    matrix_free(&in.b);
    matrix_free(&in.x0);
    return status;
}
