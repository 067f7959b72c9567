#include "precond/saddle/saddle_estimate.h"

/* What each approximation adds to the splitting: a set-up, in passes like a product with A; a
 * multiple of its cost to apply; and of its steps. */
static const struct {
    double setup, apply, steps;
} ADDED[] = {[SPARSE] = {400, 2.5, 5},
             [COMMUTATOR] = {90, 2.5, 2},
             [LUMPED] = {25, 1.2, 2.2},
             [AUGMENTED] = {45, 1.1, 1.7}};

/* The chance that the approximation of the Schur complement holds. */
static double fitness(int approximation, const evidence *e)
{
    const matrix_traits *t = &e->traits;
    double flow = ramp(t->constrained_share, 0.4, 0.7);
    switch (approximation) {
    case LUMPED:
        return t->hermitian * flow * t->coupled_share;
    case AUGMENTED:
        return (t->hermitian ? 1 : 0.5) * (1 - flow) * t->coupled_share;
    case COMMUTATOR:
        /* It suffers from long rows, which come of high-order elements. */
        return flow * (t->hermitian ? 0.5 : 1) * (0.3 + 0.7 * t->coupled_share) *
               (1 - 0.6 * ramp(t->row_length, 8, 20));
    default:
        return 0.4;
    }
}

cost_estimate saddle_estimate(const spec *s, const evidence *e)
{
    const matrix_traits *t = &e->traits;
    int approximation = ((const saddle_options *)s->options)->approximation;
    approximation = approximation == OPT_UNSET ? SPARSE : approximation;
    double constraints = t->zero_diagonals > 0 ? t->zero_diagonals : t->negative_diagonals;
    if (constraints == 0 || constraints > e->rows / 2 || t->pattern_symmetry < 0.8)
        return (cost_estimate){0};

    /* Take the block A for a system if it has nodes, and otherwise for a Laplacian. */
    evidence block = *e;
    block.rows -= constraints;
    block.traits.zero_diagonals = block.traits.negative_diagonals = 0;
    block.traits.diagonal_share = 0.5;
    block.traits.m_matrix_share = 1;
    block.traits.row_sum_share = block.traits.negative_row_sums = 0;
    block.traits.has_near_null = t->node_size > 1; /* a held body seldom needs its rotations */
    const spec *splitting = s->nested[0];
    cost_estimate f = splitting->method[0]->estimate(splitting, &block);

    double product = pass_cost(e, PRODUCT_PRICE, 1),
           plausible = t->node_size > 1 ? 1 : ramp(t->m_matrix_share, 0.1, 0.5);
    return (cost_estimate){0.9 * plausible * fitness(approximation, e),
                           f.setup + ADDED[approximation].setup * product,
                           ADDED[approximation].apply * f.apply,
                           ADDED[approximation].steps * f.steps,
                           .spread = 1.6,
                           f.fill,
                           f.bytes + ENTRY_BYTES * e->parts * e->entries};
}
