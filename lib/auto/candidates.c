/* The thresholds and the costs in this file are empirical. They were set on the benchmark's
 * collection and model problems; mmkit-auto(7) lists them for users. */
#include "auto/candidates.h"

#include "krylov/kinds.h"
#include "scale/scale.h"

/* Below this order a factorisation is so cheap that no specialised method is worth the risk. */
enum { MIN_LARGE_ROWS = 10000 };

/* Bounds on diagonal_share, which is 1/2 for a Laplacian. */
static const double MIN_USABLE_DIAGONAL = 0.02;   /* below it, pivots on the diagonal are useless */
static const double MAX_WEAK_DIAGONAL = 0.3;      /* below it, ILU(0) is often unstable */
static const double MIN_DOMINANT_DIAGONAL = 0.52; /* Jacobi's radius is then about 0.48 / 0.52 */

/* Bounds on m_matrix_share, which is 1 for a Laplacian by finite differences. */
static const double MIN_LAPLACIAN_SIGNS = 0.9;
static const double MIN_ELLIPTIC_SIGNS = 0.7; /* finite elements have some positive couplings */
static const double MIN_SADDLE_SIGNS = 0.25;  /* and a constraint's have either sign */

static const double MAX_ELLIPTIC_ROW_SUM = 0.02; /* only rows at the boundary have a sum */
static const double MIN_SADDLE_SYMMETRY = 0.9;   /* [A B^T; B 0] has a symmetric pattern */
enum { MAX_ROWS_PER_CONSTRAINT = 50 };           /* with fewer constraints it is no saddle point */

/* A row that would be a stencil's if its largest entry were moved to the diagonal. */
static const double MIN_STENCIL_SHARE = 0.45, MIN_STENCIL_LENGTH = 6;

static bool is_large(const matrix *a)
{
    return a->rows > MIN_LARGE_ROWS;
}

static bool has_full_diagonal(const matrix_traits *t)
{
    return t->zero_diagonals == 0 && t->diagonal_share > MIN_USABLE_DIAGONAL;
}

/* Like -Laplace - k^2: an M-matrix's signs, but most rows have a negative sum. */
static bool is_shifted(const matrix_traits *t)
{
    return t->m_matrix_share > MIN_LAPLACIAN_SIGNS && t->negative_row_sums > 0.5;
}

static bool is_dominant(const matrix *a, const matrix_traits *t)
{
    return has_full_diagonal(t) && t->diagonal_share > MIN_DOMINANT_DIAGONAL && is_large(a);
}

static bool is_large_mesh(const matrix *a, const matrix_traits *t)
{
    return has_full_diagonal(t) && traits_have_symmetric_pattern(t) && is_large(a);
}

static bool is_large_elliptic(const matrix *a, const matrix_traits *t)
{
    return is_large_mesh(a, t) && t->m_matrix_share > MIN_ELLIPTIC_SIGNS &&
           t->row_sum_share < MAX_ELLIPTIC_ROW_SUM && !is_shifted(t) && t->node_size <= 1 &&
           !t->has_near_null;
}

static bool looks_definite(const matrix *a, const matrix_traits *t)
{
    (void)a;
    return traits_look_positive(t) && !is_shifted(t);
}

/* Elasticity, or anything else whose near-null vectors are known. */
static bool is_large_system(const matrix *a, const matrix_traits *t)
{
    return is_large_mesh(a, t) && t->negative_diagonals == 0 &&
           (t->node_size > 1 || t->has_near_null);
}

static bool is_shifted_hermitian(const matrix *a, const matrix_traits *t)
{
    (void)a;
    return t->hermitian && is_shifted(t);
}

static bool is_general(const matrix *a, const matrix_traits *t)
{
    return has_full_diagonal(t) && !looks_definite(a, t) && !is_shifted_hermitian(a, t);
}

static bool has_weak_diagonal(const matrix *a, const matrix_traits *t)
{
    return is_general(a, t) && t->diagonal_share < MAX_WEAK_DIAGONAL &&
           traits_have_symmetric_pattern(t);
}

/* A matrix with a strong diagonal, whose rows have been permuted. */
static bool has_permuted_rows(const matrix *a, const matrix_traits *t)
{
    return t->zero_diagonals > a->rows / 2 && t->largest_share > MIN_STENCIL_SHARE &&
           t->row_length > MIN_STENCIL_LENGTH && is_large(a);
}

static bool has_saddle_pattern(const matrix *a, const matrix_traits *t)
{
    return t->zero_diagonals > 0 && t->zero_diagonals <= a->rows / 2 &&
           t->pattern_symmetry > MIN_SADDLE_SYMMETRY;
}

static bool lacks_saddle_pattern(const matrix *a, const matrix_traits *t)
{
    return !has_saddle_pattern(a, t);
}

/* [A B^T; B -C], whose constraints show as zeros on the diagonal, or else as negative entries. */
static bool is_large_saddle(const matrix *a, const matrix_traits *t)
{
    mmk_index constraints = t->zero_diagonals > 0 ? t->zero_diagonals : t->negative_diagonals;
    return constraints > a->rows / MAX_ROWS_PER_CONSTRAINT && constraints <= a->rows / 2 &&
           t->pattern_symmetry > MIN_SADDLE_SYMMETRY && t->m_matrix_share > MIN_SADDLE_SIGNS &&
           is_large(a);
}

/* The same with C = 0. */
static bool is_large_flow(const matrix *a, const matrix_traits *t)
{
    return is_large_saddle(a, t) && t->zero_diagonals > 0;
}

/* Multigrid should suit the block A of a symmetric saddle point. */
static bool has_elliptic_block(const matrix *a, const matrix_traits *t)
{
    return is_large(a) && t->hermitian && has_saddle_pattern(a, t) && t->coupled_share > 0.5 &&
           (t->node_size > 1 || t->m_matrix_share > MIN_SADDLE_SIGNS);
}

static bool is_stokes_flow(const matrix *a, const matrix_traits *t)
{
    return has_elliptic_block(a, t) && is_large_flow(a, t) && t->constrained_share > 0.5 &&
           matrix_entries(a) > 1 << 18;
}

static bool is_tied_body(const matrix *a, const matrix_traits *t)
{
    return has_elliptic_block(a, t) && !(is_large_flow(a, t) && t->constrained_share > 0.5);
}

static bool is_hermitian(const matrix *a, const matrix_traits *t)
{
    (void)a;
    return t->hermitian;
}

static bool is_anything(const matrix *a, const matrix_traits *t)
{
    (void)a, (void)t;
    return true;
}

enum { UNSCALED = OPT_UNSET, USUAL = OPT_UNSET };

// clang-format off
const candidate candidates[] = {
/*   method, scale, keys,
 *   suits                 serves          krylov          setup solve fill  caps   fail_fast */
    {"jacobi", UNSCALED, NULL,
     is_dominant,          WANT_SYMMETRIC, USUAL,              2,  200,  0, false, false,
     "the diagonal dominates"},
    {"amg", UNSCALED, NULL,
     is_large_elliptic,    WANT_DEFINITE,  USUAL,             40,  100,  3, false, false,
     "it is like a diffusion operator"},
    {"amg", UNSCALED, NULL,
     is_large_system,      WANT_DEFINITE,  USUAL,             45,  120,  2, false, false,
     "it is like an elastic body"},
    {"none", UNSCALED, NULL,
     is_shifted_hermitian, WANT_DEFINITE,  KRYLOV_MINRES,      0, 1500,  0, false, false,
     "it is like a Laplacian with a negative shift"},
    {"ic", UNSCALED, NULL,
     looks_definite,       WANT_DEFINITE,  USUAL,             15,  200,  1, false, false,
     "it looks positive definite"},
    {"ilu", UNSCALED, NULL,
     is_general,           WANT_ANY,       KRYLOV_BICGSTAB,   15,  200,  1, false, true,
     "it has a full diagonal"},
    {"ilu", SCALE_PRODUCT, NULL,
     has_permuted_rows,    WANT_ANY,       KRYLOV_BICGSTAB,   60,  200,  1, false, true,
     "its rows are out of place, but each has a dominant entry"},
    {"ict", SCALE_SYMMETRIC, "drop=1e-3",
     looks_definite,       WANT_DEFINITE,  USUAL,            300,  300, 10, true,  false,
     "it looks positive definite, but needs more fill"},
    {"saddle", UNSCALED, "form=triangular,approximation=lumped,splitting=amg",
     is_stokes_flow,       WANT_ANY,       USUAL,             45,  250,  2, false, false,
     "it is like Stokes flow"},
    {"saddle", UNSCALED, "form=triangular,approximation=augmented,splitting=amg",
     is_tied_body,         WANT_ANY,       USUAL,             45,  200,  2, false, false,
     "it is like a body that multipliers tie or hold"},
    {"saddle", UNSCALED, "form=triangular,approximation=commutator,"
                         "splitting=amg,splitting.sweeps=2,schur=amg,schur.sweeps=2",
     is_large_flow,        WANT_ANY,       USUAL,             60,  500,  4, false, false,
     "it is like incompressible flow"},
    {"saddle", UNSCALED, "splitting=amg,schur=ilut,schur.drop=1e-2,power=0",
     is_large_saddle,      WANT_ANY,       USUAL,            300,  800,  5, false, false,
     "it is like a saddle point, whose Schur complement can be probed"},
    {"ilut", SCALE_PRODUCT, NULL,
     lacks_saddle_pattern, WANT_ANY,       USUAL,            400,  100, 10, true,  true,
     "matching and threshold ILU suit most matrices"},
    {"ilut", SCALE_PRODUCT, NULL,
     has_saddle_pattern,   WANT_ANY,       USUAL,           1000,  300, 10, true,  true,
     "matching and threshold ILU may do, though they spoil a symmetric pattern"},
    {"ilu", UNSCALED, "shift=1",
     has_weak_diagonal,    WANT_ANY,       KRYLOV_BICGSTAB,   15, 1000,  1, false, true,
     "a shift may steady the factors of a weak diagonal"},
    {"ilut", SCALE_PRODUCT, "drop=1e-3,order=rcm",
     is_anything,          WANT_ANY,       USUAL,           2500,  500, 10, true,  false,
     "a coarser threshold, with a shift if need be, may do"},
    {"schwarz", SCALE_PRODUCT, NULL,
     is_anything,          WANT_ANY,       USUAL,           1000, 2500, 10, false, false,
     "exact solves of overlapping blocks cannot be unstable, as ILU can"},
    {"gmslr", UNSCALED, NULL,
     is_large_mesh,        WANT_ANY,       USUAL,           5000, 3000, 15, false, false,
     "low-rank Schur complements cope with indefiniteness"},
    {"ilutp", SCALE_PRODUCT, "drop=1e-6",
     is_anything,          WANT_ANY,       USUAL,           8000,  500, 40, true,  false,
     "pivoting and more fill come near a complete factorisation"},
    {"none", SCALE_SYMMETRIC, NULL,
     is_hermitian,         WANT_DEFINITE,  KRYLOV_MINRES,      0, 9000,  0, false, false,
     "MINRES needs nothing but symmetry"},
    {0}};
// clang-format on
