/* One run of a Krylov method: its operators, and the monitor that tells it when to stop. */
#include <float.h>
#include <string.h>

#include "base/threads.h"
#include "precond/apply.h"
#include "solve/driver.h"
#include "sparse/matvec.h"
#include "sparse/slices.h"

/* Slicing A costs a few matvecs, so it waits until so many have shown the iteration to be long. */
enum { SLICE_AT = 16 };

/* A run starts with a residual of norm 1. At this norm, rounding leaves it too few digits to
 * recover. */
static const double DIVERGED_NORM = 1e12;

/* The reciprocal of a smaller norm may overflow, so such a vector is first scaled up, exactly. */
static const double MIN_INVERTIBLE_NORM = 1e-300, TINY_NORM_LIFT = 0x1p100;

/* GMRES knows only the norm that it minimises, so that must be the weighted one. The other methods
 * update the residual itself, whose scaled norm can be taken. */
static bool is_weighted(const driver *v)
{
    return v->weights && (v->krylov.kind == KRYLOV_GMRES || v->krylov.kind == KRYLOV_FGMRES);
}

static const precond *preconditioner(const driver *v)
{
    return is_weighted(v) ? &v->weighted : &v->method->m;
}

/* CG and MINRES need the symmetry that presolve has restored, so they iterate on S A, for the signs
 * S of the reduced matrix, from a residual that is zero in the eliminated rows. */
static const elimination *symmetrising(const driver *v)
{
    bool short_recurrence = v->krylov.kind == KRYLOV_CG || v->krylov.kind == KRYLOV_MINRES;
    return short_recurrence ? v->method->m.eliminated : NULL;
}

/* y = S x, unless S = I. Returns whichever holds S x. */
static const scalar *flip_signs(mmk_context *ctx, const driver *v, const scalar *x, scalar *y)
{
    const double *sign = symmetrising(v) ? symmetrising(v)->sign : NULL;
    if (!sign)
        return x;
#pragma omp parallel for simd schedule(static) num_threads(vec_team(ctx, v->n))
    for (mmk_index i = 0; i < v->n; i++)
        y[i] = sign[i] * x[i];
    return y;
}

/* y = A x */
static void multiply_plainly(mmk_context *ctx, driver *v, const scalar *x, scalar *y)
{
    linear_system *sys = v->sys;
    if (!sys->ranks && ++sys->matvecs == SLICE_AT)
        sys->sliced = slices_build(ctx, v->memory, &sys->a);
    if (sys->ranks)
        sys->ranks->multiply(sys->ranks->data, x, y);
    else if (sys->sliced)
        slices_multiply(ctx, sys->sliced, x, y);
    else
        matrix_times_vector(ctx, &sys->a, x, y);
}

/* y = W A x, where W = I if the run is not weighted. */
static void multiply(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    multiply_plainly(ctx, data, x, y);
    if (is_weighted(data))
        apply_weights(ctx, data, y);
    flip_signs(ctx, data, y, y);
}

void apply_within_range(mmk_context *ctx, const driver *v, scalar *w, scalar *z)
{
    const null_space *null = &v->sys->null;
    null_space_project(&null->left, v->n, SCALAR_FIELD, w, v->work);
    precond_apply(ctx, &v->method->m, w, z, v->work);
    null_space_project(&null->right, v->n, SCALAR_FIELD, z, v->work);
}

/* z = M^-1 W^-1 r. Complete factors of a singular A would blow up any part of r outside its range.
 */
static void precondition(mmk_context *ctx, void *data, const scalar *r, scalar *z)
{
    driver *v = data;
    r = flip_signs(ctx, v, r, v->spare);
    if (known_nullity(&v->sys->null) == 0 || !solves_directly(v->method)) {
        precond_apply(ctx, preconditioner(v), r, z, v->work);
        return;
    }
    for (mmk_index i = 0; i < v->n; i++)
        v->spare[i] = is_weighted(v) ? r[i] / v->weights[i] : r[i];
    apply_within_range(ctx, v, v->spare, z);
}

/* y = W A M^-1 W^-1 x, in one sweep. */
static void multiply_fused(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    driver *v = data;
    precond_right_product(ctx, preconditioner(v), x, y, v->work);
}

/* y = M^-1 A x, in the preconditioner's own variables. */
static void multiply_left(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    driver *v = data;
    const precond *m = &v->method->m;
    if (v->fused) {
        vec_copy(ctx, v->n, x, y);
        m->method->defect(ctx, m, y); /* y = (I - M^-1 A) x */
        vec_axpby(ctx, v->n, 1, x, -1, y);
    } else {
        variable_map_leave(ctx, &m->map, v->n, x, y);
        multiply_plainly(ctx, v, y, v->work);
        precondition_inward(ctx, m, v->work, y);
    }
}

static void identity(mmk_context *ctx, void *data, const scalar *x, scalar *y)
{
    vec_copy(ctx, ((driver *)data)->n, x, y);
}

/* The stopping test's measure, from the norm of a run's own residual r and its correction d. A run
 * works on a system divided by `scale`, and may have no r or no d to give. */
static double estimate_measure(mmk_context *ctx, driver *v, double estimate, const scalar *d,
                               const scalar *r)
{
    double scale = v->now.start_norm;
    if (is_weighted(v))
        return estimate * v->now.measure;
    if (tests_true_residual(v->o))
        return fmax(estimate * (scale / v->b_norm),
                    v->weights ? scaled_norm(ctx, v, r) * (scale / v->scaled_b_norm) : 0);

    if (v->o->stop == STOP_BACKWARD) {
        if (d) {
            vec_copy(ctx, v->n, v->x, v->spare);
            vec_axpby(ctx, v->n, scale, d, 1, v->spare);
            v->x_norm = global_norm(ctx, v, v->spare);
        }
        return backward_error_of(v, estimate * scale, v->x_norm);
    }

    if (!v->method->left) {
        precondition_inward(ctx, &v->method->m, flip_signs(ctx, v, r, v->work), v->spare);
        estimate = global_norm(ctx, v, v->spare);
    }
    return estimate * (scale / v->preconditioned_b_norm);
}

bool record_measure(driver *v, double measure)
{
    column_result *c = v->column;
    if (c->iterations >= c->history_room) {
        int room = c->history_room < INT32_MAX / 4 ? 4 * c->history_room + 64 : INT32_MAX;
        double *longer = ARENA_NEW(v->outcome_memory, room, double);
        if (!longer)
            return false;
        if (c->history)
            memcpy(longer, c->history, (size_t)c->iterations * sizeof *longer);
        c->history = longer;
        c->history_room = room;
    }
    c->history[c->iterations] = measure;
    return true;
}

static double least_measure(const column_result *c, int first, int last)
{
    double least = INFINITY;
    for (int step = first; step <= last; step++)
        least = fmin(least, c->history[step]);
    return least;
}

/* Every so often, forecast the steps that are left, and ask the abandon test. The forecast assumes
 * linear convergence at the rate of the later half of the steps so far. It compares the least
 * measures of two short stretches, since CG's residual may rise a hundredfold before it falls. */
static bool is_abandoned(mmk_context *ctx, driver *v)
{
    const column_result *c = v->column;
    const iteration_limits *limits = v->limits;
    int steps = c->iterations - v->first_step, later = steps / 2, stretch = steps / 4;
    if (!limits->abandon_test || steps < v->next_forecast)
        return false;
    v->next_forecast = steps + steps / 4;

    /* rate^later = now / before, and now rate^left = tol. */
    double before = least_measure(c, c->iterations - later - stretch, c->iterations - later);
    double now = least_measure(c, c->iterations - stretch, c->iterations);
    double left = now < before ? later * log(now / v->o->tol) / log(before / now) : INFINITY;
    iteration_progress progress = {steps, fmax(left, 0), v->columns_left,
                                   v->krylov.kind == KRYLOV_BICGSTAB ? 2 : 1};
    return limits->abandon_test(ctx, limits->data, &progress);
}

/* Called after each step of the Krylov method. Returns true to end the run. */
static bool monitor(mmk_context *ctx, void *data, double estimate, const scalar *d, const scalar *r)
{
    driver *v = data;
    v->column->iterations++;
    v->estimate = estimate_measure(ctx, v, estimate, d, r);
    v->reached_target = v->estimate <= v->target || estimate <= DBL_EPSILON;
    v->diverged = !(estimate < DIVERGED_NORM);

    /* Keep the best d so far. CG's step is so cheap that a copy each time would show, so there the
     * residual must have halved. */
    if (r && !v->reached_target &&
        v->estimate < (v->krylov.kind == KRYLOV_CG ? 0.5 : 1) * v->snapshot_estimate) {
        vec_copy(ctx, v->n, d, v->snapshot);
        v->snapshot_estimate = v->estimate;
    }

    throttle_threads(ctx);
    report_progress(ctx, "iterations", v->column->iterations, 0);
    if (!record_measure(v, v->estimate) || v->reached_target || v->diverged)
        return true;
    if (is_abandoned(ctx, v))
        v->halted = END_ABANDONED;
    return v->halted != END_NOT_YET || v->column->iterations >= v->last_step ||
           atomic_load_explicit(v->interrupted, memory_order_relaxed);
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
    if (v->method->left)
        s = (krylov_system){v, multiply_left, identity, multiply_left, .monitor = monitor};

    const elimination *e = symmetrising(v);
    if (e) {
        for (mmk_index k = 0; k < e->count; k++)
            v->r[e->row[k]] = 0;
        if ((v->now.start_norm = global_norm(ctx, v, flip_signs(ctx, v, v->r, v->r))) == 0)
            return RUN_RESTART;
    }

    /* r := W r / ||W r|| */
    double scale = v->now.start_norm;
    if (is_weighted(v)) {
        apply_weights(ctx, v, v->r);
        scale = global_norm(ctx, v, v->r);
        v->target *= v->now.measure / (scale / v->b_norm);
    }
    v->estimate = v->snapshot_estimate = v->now.measure;
    v->x_norm = v->now.x_norm;
    v->reached_target = v->diverged = false;
    bool tiny = scale < MIN_INVERTIBLE_NORM;
    if (tiny)
        vec_scale(ctx, v->n, TINY_NORM_LIFT, v->r, v->r);
    vec_scale(ctx, v->n, 1 / (tiny ? scale * TINY_NORM_LIFT : scale), v->r, v->r);

    /* Solve A d = r, as far as the monitor allows. */
    const distributed_ops *ranks = sys->ranks;
    run_outcome outcome = ranks ? ranks->run(ctx, ranks->data, v->krylov.kind, &s, v->r, v->d)
                                : krylov_run(ctx, &v->krylov, &s, v->r, v->d);

    /* x += scale d, with the best d if the last is worse. */
    bool went_back =
        v->snapshot_estimate < v->now.measure && !(v->estimate <= v->snapshot_estimate);
    const scalar *d = went_back ? v->snapshot : v->d;
    if (v->method->left)
        variable_map_leave(ctx, &v->method->m.map, v->n, d, v->work);
    vec_axpby(ctx, v->n, scale, v->method->left ? v->work : d, 1, v->x);

    /* The recomputed measure replaces the last step's estimate in the history. */
    check_residual(ctx, v);
    if (!went_back && v->column->iterations > 0 && !v->outcome_memory->failed)
        v->column->history[v->column->iterations] = v->now.measure;
    return v->outcome_memory->failed ? RUN_OUT_OF_MEMORY : outcome;
}
