#include "precond/forecast.h"

/* Complex arithmetic takes this many times as long as real in a sparse kernel. */
static const double COMPLEX_RATIO = 1.7;

/* The passes over vectors in a step: for the short recurrences, and for each vector of a basis. */
static const double RECURRENCE_PASSES = 5, BASIS_PASSES = 1.2, MEAN_BASIS_LIMIT = 25;

/* To start the threads of a step's kernels. */
static const double STEP_OVERHEAD = 6000;

/* Under this diagonal_share, which is 1/2 for a Laplacian, pivots on the diagonal are useless. */
static const double MIN_USABLE_DIAGONAL = 0.02;

/* CG gains eight digits in 9.5 sqrt(kappa) steps. */
static const double STEPS_OVER_ROOT_CONDITION = 9.5;
/* A product carries information along one edge, so a Laplacian needs steps in proportion to the
 * graph's depth. Matrices with other signs, as from elasticity, need several times as many. */
static const double STEPS_PER_DEPTH = 1.8, MIN_STEPS = 25, OTHER_SIGNS_RATIO = 2.5;
/* A row that is longer than the seven-point stencil's reaches past the nearest unknowns. */
static const double STENCIL_LENGTH = 7;
/* The row sums overstate the least eigenvalue by about this much. */
static const double ROW_SUM_OVER_LEAST = 8;
/* A circuit has short paths, but its small cuts slow an iteration by about this much. */
static const double BOTTLENECK_RATIO = 5;
/* Each radian of a wave across the domain adds this share to the steps. */
static const double STEPS_PER_RADIAN = 0.06;

/* Nested dissection of a mesh with cuts of w unknowns (George 1973) takes about w^3 multiply-adds
 * and w^2 entries near the root of the tree, and n w and n log2(w) in the rest. */
static const double ROOT_WORK = 4, BULK_WORK = 12, ROOT_ENTRIES = 11, BULK_ENTRIES = 4.5;
/* The mean level set is thinner than a separator under a short stencil. It is twice as thick for
 * quadratic elements, which show in rows of very different lengths. */
static const double STENCIL_WIDTH = 1.55, QUADRATIC_WIDTH = 0.5;
/* In a network, a vertex with up to two neighbours causes no fill. Each further neighbour of the
 * typical vertex adds this much, up to a limit. */
static const double FILL_PER_NEIGHBOUR = 1, MAX_NETWORK_FILL = 4;

double pass_cost(const evidence *e, pass_price price, double fill)
{
    return (e->parts > 1 ? COMPLEX_RATIO : 1) *
           (price.entry * fill * e->entries + price.row * e->rows);
}

double krylov_step_cost(const evidence *e, krylov_kind kind, double steps)
{
    bool has_basis = kind == KRYLOV_GMRES || kind == KRYLOV_FGMRES;
    double passes =
        RECURRENCE_PASSES + (has_basis ? BASIS_PASSES * fmin(steps / 2, MEAN_BASIS_LIMIT) : 0);
    return STEP_OVERHEAD + pass_cost(e, PRODUCT_PRICE, 1) + passes * pass_cost(e, VECTOR_PRICE, 0);
}

bool has_usable_diagonal(const evidence *e)
{
    return e->traits.zero_diagonals == 0 && e->traits.diagonal_share > MIN_USABLE_DIAGONAL;
}

/* Finite differences give a share of 1, quadratic elements 0.8, and elasticity 0.6. Diagonal
 * entries of both signs suggest an indefinite matrix. */
double m_matrix_likeness(const evidence *e)
{
    const matrix_traits *t = &e->traits;
    bool mixed = t->negative_diagonals > 0 && t->negative_diagonals < e->rows && t->hermitian;
    return mixed || t->node_size > 1 ? 0 : ramp(t->m_matrix_share, 0.6, 0.8);
}

double shift_likeness(const evidence *e)
{
    return ramp(e->traits.m_matrix_share, 0.6, 0.8) * ramp(e->traits.negative_row_sums, 0.4, 0.6);
}

/* A mesh has rows of like length, with at least four neighbours, and a path across it is long. */
double mesh_likeness(const evidence *e)
{
    const matrix_traits *t = &e->traits;
    return t->extent.connected * ramp(t->pattern_symmetry, 0.4, 0.7) *
           ramp(t->row_length, 3.5, 4.5) * ramp(t->extent.depth, 6, 12) *
           (1 - ramp(t->longest_row / fmax(t->row_length, 1), 4, 8));
}

/* A network whose vertices have many neighbours has no small cuts either. */
static double lacks_small_cuts(const evidence *e)
{
    const matrix_traits *t = &e->traits;
    return fmax(mesh_likeness(e), t->extent.connected * ramp(t->pattern_symmetry, 0.4, 0.7) *
                                      ramp(t->row_length, 6, 10));
}

/* With a unit diagonal the eigenvalues lie under about 2. Gershgorin puts them above the dominance;
 * and in a definite matrix the least is often near the row sums, which are what A makes of the
 * constants.
 */
double diagonal_steps(const evidence *e)
{
    const matrix_traits *t = &e->traits;
    double depth = t->extent.depth * sqrt(fmax(t->row_length / STENCIL_LENGTH, 1)),
           shift = shift_likeness(e) * fmax(-t->row_sum, 0);
    double by_depth = (MIN_STEPS + STEPS_PER_DEPTH * depth) *
                      (OTHER_SIGNS_RATIO - (OTHER_SIGNS_RATIO - 1) * m_matrix_likeness(e)) *
                      (1 + STEPS_PER_RADIAN * sqrt(shift) * depth) *
                      pow(BOTTLENECK_RATIO, 1 - lacks_small_cuts(e));
    double least = fmax(t->dominance, traits_look_positive(t) && shift == 0
                                          ? fmin(t->row_sum_size, 1) / ROW_SUM_OVER_LEAST
                                          : 0);
    return least > 0 ? fmin(by_depth, STEPS_OVER_ROOT_CONDITION * sqrt(2 / least - 1) + 2)
                     : by_depth;
}

factor_size guess_factor_size(const evidence *e)
{
    const matrix_traits *t = &e->traits;
    const graph_extent *g = &t->extent;
    double stencil = 1 - ramp(t->row_length, 7, 14),
           quadratic = (1 - stencil) * ramp(t->longest_row / fmax(t->row_length, 1), 1.7, 2.8);
    double w =
        fmax(g->width * (1 + (STENCIL_WIDTH - 1) * stencil + (QUADRATIC_WIDTH - 1) * quadratic), 2);

    double n = e->rows, own = e->entries / 2;
    double mesh = lacks_small_cuts(e);
    factor_size in_mesh = {
        fmin(g->lengths * ROOT_ENTRIES * w * w + BULK_ENTRIES * n * log2(w), n * w) + own,
        fmin(g->lengths * ROOT_WORK * w * w * w + BULK_WORK * n * w, n * w * w) + own};
    double fill =
        own * (1 + fmin(FILL_PER_NEIGHBOUR * fmax(e->traits.row_length - 3, 0), MAX_NETWORK_FILL));
    factor_size in_network = {fill, fill * fill / n};
    return (factor_size){pow(in_mesh.entries, mesh) * pow(in_network.entries, 1 - mesh),
                         pow(in_mesh.work, mesh) * pow(in_network.work, 1 - mesh)};
}
