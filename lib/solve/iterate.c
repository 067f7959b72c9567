/* The outer loop. A Krylov method's estimate only decides when to look: every verdict rests on the
 * residual recomputed from x, and after a failed look the method restarts from that residual for
 * as long as it helps. */
#include <float.h>
#include <string.h>

#include "base/threads.h"
#include "krylov/krylov.h"
#include "precond/apply.h"
#include "solve/system.h"
#include "sparse/product.h"

/* What a look at an iterate found. */
typedef struct {
    double residual, size, x_norm; /* the norms of b - A x, |A| |x| and x */
    double start_norm;             /* of the vector that a run would start from */
    double measure;
    bool met;
} look;

typedef struct {
    linear_system *sys;
    const solve_options *o;
    arena *memory;
    mmk_index n;
    krylov method;
    scalar *x, *r, *d, *work, *spare; /* the iterate, a run's input and output, and two more */
    scalar *snapshot;                 /* a run's best d, where its residuals may rise again */

    /* One right-hand side */
    const scalar *b;
    scalar *best_x;
    double b_norm, reference; /* ||b||, and ||M^-1 b|| for the preconditioned test */
    double first_size;        /* || |A| |x0| || */
    column_result *column;
    int history_room;
    look now, best;
    bool fused;

    /* One run */
    double target, estimate, snapshot_estimate, x_norm;
    bool claimed, diverged;
} driver;

static void multiply(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    matrix_multiply(ctx, &((driver *)data)->sys->a, x, y);
}

static void precondition(mmk_context *ctx, void *data, const scalar *r, scalar *z)
{
    driver *v = data;
    precond_apply(ctx, &v->sys->m, r, z, v->work);
}

static void multiply_fused(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    driver *v = data;
    precond_right_product(ctx, &v->sys->m, x, y, v->work);
}

/* z = M^-1 r, left in the preconditioner's own variables. */
static void precondition_inward(mmk_context *ctx, const precond *m, const scalar *r, scalar *z)
{
    frame_enter(ctx, &m->frame, m->n, r, z);
    m->method->apply(ctx, m, z);
}

/* y = M^-1 A x, in those variables. */
static void multiply_left(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    driver *v = data;
    const precond *m = &v->sys->m;
    if (v->fused) {
        vec_copy(ctx, v->n, x, y);
        m->method->defect(ctx, m, y);
        vec_axpby(ctx, v->n, 1, x, -1, y);
    } else {
        frame_leave(ctx, &m->frame, v->n, x, y);
        matrix_multiply(ctx, &v->sys->a, y, v->work);
        precondition_inward(ctx, m, v->work, y);
    }
}

static void identity(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    vec_copy(ctx, ((driver *)data)->n, x, y);
}

static double backward_error(const driver *v, double residual, double x_norm)
{
    return residual == 0 ? 0 : residual / (v->sys->a_norm * x_norm + v->b_norm);
}

/* How far the computed residual may be from that of the user's own matrix, by rounding and by
 * underflow. */
static double margin(const driver *v, const look *l)
{
    return fmax(v->sys->uncertainty, 2 * DBL_EPSILON) * l->size +
           (double)(2 * matrix_entries(&v->sys->a) + 2) * DBL_TRUE_MIN;
}

/* Within the margin of the tolerance, only an exact matrix can settle it, by a better sum. */
static bool true_residual_is_met(mmk_context *ctx, driver *v, const look *l)
{
    double allowed = v->o->tol * v->b_norm;
    if (l->residual + margin(v, l) <= allowed)
        return true;
    if (v->sys->uncertainty > 0 || !(l->residual <= allowed) || v->b_norm < 1e-270)
        return false;
    matrix_residual_precisely(ctx, &v->sys->a, v->x, v->b, v->work);
    return vec_norm(ctx, v->n, v->work) <= allowed;
}

/* Judge x, keep it if it is the best so far, and leave in r what the next run starts from. */
static void take_look(mmk_context *ctx, driver *v)
{
    const linear_system *sys = v->sys;
    mmk_index n = v->n;
    for (mmk_index i = 0; SCALAR_PARTS == 2 && sys->real_answer && i < n; i++)
        v->x[i] = real_part(v->x[i]);
    look l = {.x_norm = vec_norm(ctx, n, v->x)};
    if (l.x_norm == 0) {
        vec_copy(ctx, n, v->b, v->r);
    } else {
        matrix_residual(ctx, &sys->a, v->x, v->b, v->r, v->work);
        l.size = vec_norm(ctx, n, v->work);
    }
    l.start_norm = l.residual = vec_norm(ctx, n, v->r);
    if (v->o->stop == STOP_PRECONDITIONED) {
        precondition_inward(ctx, &sys->m, v->r, v->work);
        double norm = vec_norm(ctx, n, v->work);
        l.measure = l.residual == 0 ? 0 : norm / v->reference;
        if (sys->left) {
            vec_copy(ctx, n, v->work, v->r);
            l.start_norm = norm;
        }
    } else {
        l.measure = v->o->stop == STOP_TRUE ? l.residual / v->b_norm
                                            : backward_error(v, l.residual, l.x_norm);
    }
    if (!isfinite(l.residual + l.x_norm))
        l.measure = INFINITY;
    l.met = v->o->stop == STOP_TRUE ? true_residual_is_met(ctx, v, &l) : l.measure <= v->o->tol;
    v->now = l;
    if (l.met || l.measure < v->best.measure) {
        v->best = l;
        vec_copy(ctx, n, v->x, v->best_x);
    }
}

/* The stopping test's measure, from a run's view of the residual. */
static double estimate_measure(mmk_context *ctx, driver *v, double estimate, const scalar *d,
                               const scalar *r)
{
    double scale = v->now.start_norm;
    if (v->o->stop == STOP_TRUE)
        return estimate * (scale / v->b_norm);
    if (v->o->stop == STOP_BACKWARD) {
        if (d) {
            vec_copy(ctx, v->n, v->x, v->spare);
            vec_axpby(ctx, v->n, scale, d, 1, v->spare);
            v->x_norm = vec_norm(ctx, v->n, v->spare);
        }
        return backward_error(v, estimate * scale, v->x_norm);
    }
    if (!v->sys->left) {
        precondition_inward(ctx, &v->sys->m, r, v->spare);
        estimate = vec_norm(ctx, v->n, v->spare);
    }
    return estimate * (scale / v->reference);
}

static bool record(driver *v, double measure)
{
    column_result *c = v->column;
    if (c->iterations >= v->history_room) {
        int room = v->history_room < INT32_MAX / 4 ? 4 * v->history_room + 64 : INT32_MAX;
        double *longer = ARENA_NEW(v->memory, room, double);
        if (!longer)
            return false;
        if (c->history)
            memcpy(longer, c->history, (size_t)c->iterations * sizeof *longer);
        c->history = longer;
        v->history_room = room;
    }
    c->history[c->iterations] = measure;
    return true;
}

static bool monitor(mmk_context *ctx, void *data, double estimate, const scalar *d, const scalar *r)
{
    driver *v = data;
    v->column->iterations++;
    v->estimate = estimate_measure(ctx, v, estimate, d, r);
    v->claimed = v->estimate <= v->target || estimate <= DBL_EPSILON;
    v->diverged = !(estimate < 1e12);
    /* CG's step is so cheap that a copy each time would show. */
    if (r && !v->claimed &&
        v->estimate < (v->method.kind == KRYLOV_CG ? 0.5 : 1) * v->snapshot_estimate) {
        vec_copy(ctx, v->n, d, v->snapshot);
        v->snapshot_estimate = v->estimate;
    }
    pace_threads(ctx);
    report_progress(ctx, "iterations", v->column->iterations, 0);
    return !record(v, v->estimate) || v->claimed || v->diverged ||
           v->column->iterations >= v->o->max_iter;
}

static run_outcome run_once(mmk_context *ctx, driver *v)
{
    const linear_system *sys = v->sys;
    krylov_system s = {v,
                       multiply,
                       precondition,
                       v->fused ? multiply_fused : NULL,
                       monitor,
                       .wants_iterates = v->o->stop == STOP_BACKWARD};
    if (sys->left)
        s = (krylov_system){v, multiply_left, identity, multiply_left, .monitor = monitor};
    double scale = v->now.start_norm;
    v->estimate = v->snapshot_estimate = v->now.measure;
    v->x_norm = v->now.x_norm;
    v->claimed = v->diverged = false;
    /* In two steps, since the reciprocal of a tiny norm overflows. */
    if (scale < 1e-300)
        vec_scale(ctx, v->n, 0x1p100, v->r, v->r);
    vec_scale(ctx, v->n, 1 / (scale < 1e-300 ? scale * 0x1p100 : scale), v->r, v->r);
    run_outcome outcome = krylov_run(ctx, &v->method, &s, v->r, v->d);
    bool went_back =
        v->snapshot_estimate < v->now.measure && !(v->estimate <= v->snapshot_estimate);
    const scalar *d = went_back ? v->snapshot : v->d;
    if (sys->left)
        frame_leave(ctx, &sys->m.frame, v->n, d, v->work);
    vec_axpby(ctx, v->n, scale, sys->left ? v->work : d, 1, v->x);
    take_look(ctx, v);
    if (!went_back && v->column->iterations > 0 && !v->memory->failed)
        v->column->history[v->column->iterations] = v->now.measure;
    return v->memory->failed ? RUN_OUT_OF_MEMORY : outcome;
}

/* Why the iteration has come to rest short of the tolerance. */
static solve_ending diagnose(const driver *v, bool singular, solve_ending otherwise)
{
    const look *l = &v->best;
    double allowed = v->o->tol * v->b_norm;
    /* An x that has grown until A x is lost in its own rounding is a null vector. */
    double size = fmax(l->size, v->now.size);
    if (DBL_EPSILON * size > 1e-3 * v->b_norm && size > 1e3 * v->first_size && isfinite(size))
        return END_SINGULAR;
    if (l->residual <= 16 * margin(v, l))
        return v->sys->uncertainty > 0 && l->residual <= allowed ? END_MARGIN : END_PRECISION;
    return singular ? END_SINGULAR : otherwise;
}

/* Whether rounding has been reached, with the tolerance out of sight beneath it. */
static bool is_hopeless(const driver *v)
{
    const look *l = &v->now;
    double allowed = v->o->tol * v->b_norm, doubt = margin(v, l);
    return v->o->stop == STOP_TRUE && l->residual <= 2 * doubt &&
           allowed < (v->sys->uncertainty > 0 ? doubt : doubt / 32);
}

static mmk_status use_method(mmk_context *ctx, driver *v, krylov_kind kind)
{
    krylov_free(&v->method);
    v->sys->krylov = kind;
    return krylov_prepare(ctx, kind, v->n, v->o->restart, &v->method);
}

static void return_to_best(mmk_context *ctx, driver *v)
{
    vec_copy(ctx, v->n, v->best_x, v->x);
    take_look(ctx, v);
}

/* What follows a failed look: END_CONVERGED means another run. */
static solve_ending after_failed_look(driver *v, run_outcome outcome, double before, int *strikes)
{
    /* On a semidefinite matrix CG's residual soars before rounding turns the curvature negative. */
    if (outcome == RUN_INDEFINITE_A && v->estimate > 1e6 * before)
        return END_SINGULAR;
    if (outcome == RUN_INDEFINITE_A || outcome == RUN_INDEFINITE_M)
        return outcome == RUN_INDEFINITE_A ? END_INDEFINITE_A : END_INDEFINITE_M;
    bool singular = outcome == RUN_SINGULAR;
    if (is_hopeless(v))
        return diagnose(v, singular, END_PRECISION);
    if (v->diverged && (v->method.kind == KRYLOV_RICHARDSON || !(v->best.measure < 0.9 * before)))
        return END_DIVERGED;
    /* An ordinary restart may creep; anything else must earn its place. */
    double enough = outcome == RUN_RESTART ? 1 - 1e-4 : 0.9;
    *strikes = v->best.measure < enough * before ? 0 : *strikes + 1;
    if (*strikes < 2 || v->column->iterations >= v->o->max_iter)
        return END_CONVERGED;
    if (outcome == RUN_NOT_FINITE || isinf(v->now.measure))
        return END_NOT_FINITE;
    return diagnose(v, singular, END_STALLED);
}

static mmk_status iterate(mmk_context *ctx, driver *v)
{
    column_result *c = v->column;
    double caution = 1;
    for (int strikes = 0; !v->now.met && c->ending == END_CONVERGED;) {
        if (c->iterations >= v->o->max_iter || v->now.start_norm == 0) {
            c->ending = diagnose(v, false, END_LIMIT);
            break;
        }
        double before = v->best.measure, tol = v->o->tol;
        double doubt = v->o->stop == STOP_TRUE ? margin(v, &v->now) / v->b_norm : 0;
        v->target = caution * fmin(fmax(tol - doubt, tol / 8), v->now.measure);
        run_outcome outcome = run_once(ctx, v);
        if (outcome == RUN_OUT_OF_MEMORY)
            return OUT_OF_MEMORY(ctx);
        if (v->now.met)
            break;
        log_message(ctx, MMK_DETAIL, "after %d iterations: estimate %.3g, recomputed %.3g",
                    c->iterations, v->estimate, v->now.measure);
        /* The fused product trusts the factors to be exact, so it is the first suspect. */
        bool was_fused = v->fused;
        v->fused = v->fused && v->now.measure <= 2 * v->estimate;
        caution = v->claimed ? 0.5 : caution;
        c->ending = after_failed_look(v, outcome, before, &strikes);
        bool short_recurrence = v->method.kind == KRYLOV_CG || v->method.kind == KRYLOV_MINRES;
        if (v->sys->may_switch && short_recurrence && c->ending > END_MARGIN) {
            log_message(ctx, MMK_DETAIL, "%s cannot go on; switching to GMRES",
                        krylov_name(v->method.kind));
            TRY(use_method(ctx, v, KRYLOV_GMRES));
            c->ending = END_CONVERGED;
            strikes = 0;
            return_to_best(ctx, v);
        } else if (v->diverged || !isfinite(v->now.measure) ||
                   (was_fused && !v->fused && v->now.measure > before)) {
            return_to_best(ctx, v);
        }
    }
    return MMK_OK;
}

static double forward_error(mmk_context *ctx, driver *v, const scalar *solution)
{
    vec_copy(ctx, v->n, v->best_x, v->work);
    vec_axpby(ctx, v->n, -1, solution, 1, v->work);
    double error = vec_norm(ctx, v->n, v->work), norm = vec_norm(ctx, v->n, solution);
    return norm > 0 ? error / norm : error;
}

/* Start from x0; or from zero, the answer when b = 0, should x0's residual overflow. */
static void begin_column(mmk_context *ctx, driver *v)
{
    v->best = v->now = (look){.met = true};
    if (v->b_norm > 0) {
        v->best = (look){.measure = INFINITY};
        return_to_best(ctx, v);
    }
    if (v->b_norm == 0 || !isfinite(v->now.measure)) {
        vec_zero(ctx, v->n, v->best_x);
        if (v->b_norm > 0)
            return_to_best(ctx, v);
        v->best = v->now;
    }
}

static mmk_status solve_column(mmk_context *ctx, driver *v, mmk_index k)
{
    const linear_system *sys = v->sys;
    column_result *c = v->column;
    mmk_offset at = (mmk_offset)k * v->n;
    v->b = (const scalar *)sys->b.value + at;
    v->best_x = (scalar *)sys->x.value + at;
    v->b_norm = vec_norm(ctx, v->n, v->b);
    v->fused = sys->m.fused;
    v->history_room = 0;
    if (!isfinite(v->b_norm))
        return FAIL(ctx, MMK_BREAKDOWN, "the norm of b overflows; divide it by a constant");
    if (v->o->stop == STOP_PRECONDITIONED) {
        precondition_inward(ctx, &sys->m, v->b, v->work);
        v->reference = vec_norm(ctx, v->n, v->work);
    }
    begin_column(ctx, v);
    v->first_size = v->now.size;
    if (!record(v, v->now.measure))
        return OUT_OF_MEMORY(ctx);
    if (!isfinite(v->now.measure))
        c->ending = END_NOT_FINITE;
    TRY(iterate(ctx, v));
    c->relative_residual = v->b_norm > 0 ? v->best.residual / v->b_norm : 0;
    c->rounding = v->b_norm > 0 ? DBL_EPSILON * v->best.size / v->b_norm : 0;
    c->backward_error = backward_error(v, v->best.residual, v->best.x_norm);
    c->measure = v->best.measure;
    c->zero_rhs = v->b_norm == 0;
    c->forward_error =
        sys->solution.value ? forward_error(ctx, v, (const scalar *)sys->solution.value + at) : NAN;
    return MMK_OK;
}

mmk_status TYPED(system_iterate)(mmk_context *ctx, linear_system *sys, solve_result *result)
{
    arena *memory = &result->memory;
    driver v = {.sys = sys, .o = &result->options, .memory = memory, .n = sys->n};
    scalar **vectors[] = {&v.x, &v.r, &v.d, &v.work, &v.spare, &v.snapshot};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = ARENA_NEW(memory, sys->n, scalar);
    result->columns = ARENA_ZEROED(memory, sys->b.cols, column_result);
    mmk_status status = memory->failed ? OUT_OF_MEMORY(ctx) : use_method(ctx, &v, sys->krylov);
    for (mmk_index k = 0; status == MMK_OK && k < sys->b.cols; k++) {
        v.column = &result->columns[k];
        status = solve_column(ctx, &v, k);
    }
    krylov_free(&v.method);
    restore_threads(ctx);
    result->column_count = status == MMK_OK ? sys->b.cols : 0;
    return status;
}
