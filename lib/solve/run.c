/* One run of a Krylov method: its operators, and the monitor that tells it when to stop. */
#include <float.h>
#include <string.h>

#include "base/threads.h"
#include "precond/apply.h"
#include "solve/driver.h"
#include "sparse/product.h"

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
        return backward_error_of(v, estimate * scale, v->x_norm);
    }
    if (!v->sys->left) {
        precondition_inward(ctx, &v->sys->m, r, v->spare);
        estimate = vec_norm(ctx, v->n, v->spare);
    }
    return estimate * (scale / v->reference);
}

bool record(driver *v, double measure)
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

run_outcome run_once(mmk_context *ctx, driver *v)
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
