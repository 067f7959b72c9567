/* What is to be probed for, and with which vectors (Siefert and de Sturler, Algorithm 1). */
#ifndef MMK_PROBE_PLAN_H
#define MMK_PROBE_PLAN_H

#include "color/columns.h"

typedef struct {
    matrix pattern;
    const mmk_index *color; /* of each column; no two in a row of the pattern are alike */
    mmk_index colors;
    int checks; /* random vectors, which follow the probing vectors and measure the error */
} probe_plan;

static inline mmk_index plan_vector_count(const probe_plan *plan)
{
    return plan->colors + plan->checks;
}

/* Each of these gives a plan its colours, and refuses one that needs too many products. */

mmk_status plan_color(mmk_context *ctx, arena *memory, color_method method, vertex_order order,
                      probe_plan *plan);
/* Column j takes j mod `period`, as in classic probing. */
mmk_status plan_color_cyclically(mmk_context *ctx, arena *memory, int64_t period, probe_plan *plan);
/* Borrow a colouring, after checking it. */
mmk_status plan_take_colors(mmk_context *ctx, const mmk_index *color, probe_plan *plan);

/* Vector k: ones in the columns of colour k, or past the colours, random signs. It goes to
 * x[0], x[stride], ... */
void plan_vector(const probe_plan *plan, mmk_index k, size_t stride, double *x);

#endif
