/* Judging an iterate by its recomputed residual. */
#include <float.h>

#include "precond/apply.h"
#include "solve/driver.h"
#include "sparse/matvec.h"

/* With a smaller b, the rounding errors that an extended sum recovers would underflow. */
static const double MIN_NORM_TO_EXTEND = 1e-270;

void precondition_inward(mmk_context *ctx, const precond *m, const scalar *r, scalar *z)
{
    variable_map_enter(ctx, &m->map, m->n, r, z);
    m->method->apply(ctx, m, z);
}

double backward_error_of(const driver *v, double residual, double x_norm)
{
    return residual == 0 ? 0 : residual / (v->sys->a_norm * x_norm + v->b_norm);
}

double rounding_margin(const driver *v, const residual_check *check)
{
    /* A relative error in each a_ij x_j, and an absolute one wherever an operation underflows. */
    return fmax(v->sys->uncertainty, 2 * DBL_EPSILON) * check->size +
           (2 * v->sys->entries + 2) * DBL_TRUE_MIN;
}

/* A vector, with an entry for each column of A. */
static const scalar *operand(const driver *v, const scalar *x)
{
    const distributed_ops *ranks = v->sys->ranks;
    return ranks ? ranks->with_ghosts(ranks->data, x) : x;
}

void extended_residual(mmk_context *ctx, const driver *v, scalar *r)
{
    matrix_residual_extended(ctx, &v->sys->a, operand(v, v->x), v->b, r);
}

/* Whether ||b - A x|| <= tol ||b|| for certain. Within the rounding margin, a sum in extended
 * precision can settle it, but only if A is exact. */
static bool true_residual_is_met(mmk_context *ctx, driver *v, const residual_check *check)
{
    double allowed = v->o->tol * v->b_norm;
    if (check->residual + rounding_margin(v, check) <= allowed)
        return true;
    if (!(check->residual <= allowed))
        return false;
    if (v->b_norm >= MIN_NORM_TO_EXTEND) {
        if (v->sys->uncertainty > 0)
            return false;
        extended_residual(ctx, v, v->work);
        return global_norm(ctx, v, v->work) <= allowed;
    }

    /* Scale x and b up, exactly, so that nothing underflows. */
    vec_scale(ctx, v->n, RESCALE, v->x, v->spare);
    vec_scale(ctx, v->n, RESCALE, v->b, v->work);
    allowed =
        v->o->tol * global_norm(ctx, v, v->work) - v->sys->uncertainty * (RESCALE * check->size);
    matrix_residual_extended(ctx, &v->sys->a, operand(v, v->spare), v->work, v->work);
    return global_norm(ctx, v, v->work) <= allowed;
}

residual_check measure_residual(mmk_context *ctx, driver *v)
{
    const linear_system *sys = v->sys;
    residual_check c = {.x_norm = global_norm(ctx, v, v->x)};
    if (c.x_norm == 0) {
        vec_copy(ctx, v->n, v->b, v->r);
        vec_zero(ctx, v->n, v->size);
    } else {
        matrix_residual(ctx, &sys->a, operand(v, v->x), v->b, v->r, v->size);
        c.size = global_norm(ctx, v, v->size);
        c.scaled_size =
            sys->row_size ? scaled_norm(ctx, v, v->size) / v->scaled_b_norm : c.size / v->b_norm;
    }
    c.start_norm = c.residual = global_norm(ctx, v, v->r);
    c.scaled =
        sys->row_size ? scaled_norm(ctx, v, v->r) / v->scaled_b_norm : c.residual / v->b_norm;
    return c;
}

/* Make x satisfy the rows that presolve has eliminated, each by the unknown of its pivot. */
static void satisfy_eliminated_rows(driver *v)
{
    const elimination *e = v->method->m.eliminated;
    const matrix *a = &v->sys->a;
    for (mmk_index k = 0; e && k < e->count; k++) {
        mmk_offset p = matrix_find(a, e->row[k], e->column[k]);
        v->x[e->column[k]] = 0;
        if (p >= 0 && !matrix_is_zero(a, p))
            v->x[e->column[k]] =
                (v->b[e->row[k]] - row_product(a, e->row[k], v->x)) / ((const scalar *)a->value)[p];
    }
}

void check_residual(mmk_context *ctx, driver *v)
{
    /* If the system is real, so is the x that will be written, and that is the one to judge. */
    for (mmk_index i = 0; SCALAR_PARTS == 2 && v->sys->real_answer && i < v->n; i++)
        v->x[i] = real_part(v->x[i]);
    /* A large null vector in x would pass any residual off as rounding error. */
    null_space_project(&v->sys->null.right, v->n, SCALAR_FIELD, v->x, v->work);
    satisfy_eliminated_rows(v);
    residual_check c = measure_residual(ctx, v);

    if (v->o->stop == STOP_PRECONDITIONED) {
        precondition_inward(ctx, &v->method->m, v->r, v->work);
        double norm = global_norm(ctx, v, v->work); /* ||M^-1 r|| */
        c.measure = c.residual == 0 ? 0 : norm / v->preconditioned_b_norm;
        if (v->method->left) {
            vec_copy(ctx, v->n, v->work, v->r);
            c.start_norm = norm;
        }
    } else if (v->o->stop == STOP_BACKWARD) {
        c.measure = backward_error_of(v, c.residual, c.x_norm);
    } else {
        c.measure = fmax(c.residual / v->b_norm, v->o->stop == STOP_SCALED ? c.scaled : 0);
    }
    if (!isfinite(c.residual + c.x_norm))
        c.measure = INFINITY;
    c.met =
        c.measure <= v->o->tol && (!tests_true_residual(v->o) || true_residual_is_met(ctx, v, &c));

    v->now = c;
    v->at_best = c.met || c.measure < v->best.measure;
    if (v->at_best) {
        v->best = c;
        vec_copy(ctx, v->n, v->x, v->best_x);
    }
}
