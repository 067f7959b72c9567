/* The whole matrix as the search for nodes reads it: unscaled, and by the user's numbers. */
#ifndef MMK_PRESOLVE_NUMBERING_H
#define MMK_PRESOLVE_NUMBERING_H

#include "presolve/node_layout.h"
#include "sparse/scaling.h"

/* A diagonal entry under this share of its row's largest marks a constraint. It is about the square
 * root of the machine epsilon, as for the fields of a saddle point. */
static const double NEGLIGIBLE_DIAGONAL = 1e-8;

/* Its multiples, modulo 1, place samples evenly and in step with no grid. */
static const double GOLDEN_RATIO = 1.618033988749895;

typedef struct {
    const matrix *a;
    const mmk_index *name;  /* the user's number of each unknown of A; NULL is the identity */
    const mmk_index *place; /* its inverse */
    const double *col_scale;
} user_view;

/* Entry p without its column's scaling. A complex one is mapped to a real by a linear function. */
static inline double view_entry(const user_view *v, mmk_offset p)
{
    const double *value = v->a->value;
    double x = v->a->field == MMK_REAL ? value[p] : value[2 * p] + value[2 * p + 1] / 2;
    return v->col_scale ? x / v->col_scale[permuted(v->name, v->a->index[p])] : x;
}

static inline bool is_constraint_row(const matrix *a, mmk_index i)
{
    mmk_offset p = matrix_find(a, i, i);
    return p < 0 || matrix_magnitude(a, p) <= NEGLIGIBLE_DIAGONAL * matrix_row_max_abs(a, i);
}

/* Whether row i has a diagonal entry and nothing else. */
static inline bool is_lone_diagonal(const matrix *a, mmk_index i)
{
    for (mmk_offset p = a->start[i]; p < a->start[i + 1]; p++)
        if (a->index[p] != i && !matrix_is_zero(a, p))
            return false;
    return !is_constraint_row(a, i);
}

/* The sums of one row over the columns of each component. */
typedef struct {
    double sum[MAX_NODE], weight[MAX_NODE], total_weight;
} component_sums;

static inline void add_to_component(component_sums *s, int component, double entry)
{
    s->sum[component] += entry;
    s->weight[component] += fabs(entry);
    s->total_weight += fabs(entry);
}

/* Whether the row is coupled to another component than its own, and yet a constant in that
 * component leaves it at rest, as a translation does in elasticity. The sum may have the errors of
 * a file with six digits; the coupling must be more than the noise of an assembly. */
static inline bool rests_under_translation(const component_sums *s, int size, int own)
{
    const double MAX_SUM = 1e-5, MIN_COUPLING = 1e-3;
    for (int c = 0; c < size; c++)
        if (c != own && s->weight[c] > MIN_COUPLING * s->total_weight &&
            fabs(s->sum[c]) <= MAX_SUM * s->weight[c])
            return true;
    return false;
}

/* The rows that a test of a layout reads, and the least share of them that must rest. The others
 * may lie next to a support, whose columns have been removed. */
enum { LAYOUT_SAMPLES = 32, MIN_RESTING_ONE_IN = 4 };

#endif
