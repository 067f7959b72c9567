#include "candidates.h"

#include "multilevel.h"

/* With fewer rows a rank, there is nothing to coarsen or to split that a block's factors would not
 * do as quickly. */
enum { MIN_MULTILEVEL_ROWS = 100 };

/* Central differences at the cell Peclet number Pe have a skew of about 1.6 Pe / sqrt(1 + Pe^2) on
 * average. Each coarser grid doubles Pe, and Gauss-Seidel stops smoothing past Pe = 1; so this
 * leaves multigrid two sound levels below the finest. */
static const double MAX_MULTIGRID_SKEW = 0.4;
/* Hub factors. Past the first, the rows' lengths vary by more than their mean, as no mesh's do.
 * Past the second, the Galerkin product costs ten times a mesh's. */
static const double MAX_MESH_HUBS = 2, MAX_MULTIGRID_HUBS = 10;
/* The signs off the diagonal agree if no more than this share of the weight has the rarer one. */
static const double MAX_OTHER_SIGN = 0.1;

/* Round figures, from PETSc's -log_view on 3D finite elements. A V-cycle makes about five passes
 * over levels that hold about 1.5 times the matrix's entries. */
static const struct {
    const char *name;
    double setup_cost, apply_cost;
} methods[] = {
    [TRY_JACOBI] = {"jacobi", 1, 0},     [TRY_GAMG] = {"gamg", 300, 7},
    [TRY_HYPRE] = {"hypre", 300, 8},     [TRY_SPLIT] = {"fieldsplit", 200, 7},
    [TRY_SCHWARZ] = {"schwarz", 200, 5}, [TRY_BLOCK_JACOBI] = {"block-jacobi", 200, 5},
    [TRY_MUMPS] = {"mumps", 0, 0},
};

/* Prices, in the multiply-adds of a matvec. */
static const double CG_ROW_PRICE = 5, GMRES_ROW_PRICE = 30; /* the vector work of a step */
static const double FLOP_PRICE = 0.025; /* dense kernels do 20 multiply-adds in the time of one */
static const double MUMPS_ENTRY_PRICE = 25; /* to touch, assemble and store an entry of a factor */
static const double SOLVE_ENTRY_PRICE = 6;  /* a solve, and those that check it */
/* In matvecs on one rank. The ordering runs there, however many ranks share the products. */
static const double SERIAL_ANALYSIS_COST = 250;

const char *method_name(method_id id)
{
    return methods[id].name;
}

static bool is_large(const share_traits *t)
{
    return t->rows >= (double)MIN_MULTILEVEL_ROWS * world_size();
}

/* Whether the diagonal has one sign, and diffusion outweighs convection. */
static bool is_elliptic(const share_traits *t)
{
    return is_large(t) && t->constraints == 0 && t->skew <= MAX_MULTIGRID_SKEW;
}

static const char *jacobi_reason(const share_traits *t)
{
    if (!is_elliptic(t))
        return NULL;
    /* Row sums tell of the smooth error only if the signs agree, as in an M-matrix or a mass
     * matrix. Hubs make a graph's paths short, and so its Laplacian well conditioned. */
    if (is_dominant(t) && fmin(t->m_matrix_share, 1 - t->m_matrix_share) <= MAX_OTHER_SIGN)
        return "the diagonal dominates";
    return t->hub_factor > MAX_MESH_HUBS ? "a few rows are far longer than the rest" : NULL;
}

/* Either GAMG or hypre suits a matrix, and never both. */
static const char *multigrid_reason(const method_problem *p, method_id id)
{
    const share_traits *t = &p->traits;
    if (!is_elliptic(t) || t->hub_factor > MAX_MULTIGRID_HUBS ||
        (p->want != WANT_ANY && !t->hermitian))
        return NULL;
    if (p->share->near_null.source != MODES_NONE)
        return id == TRY_GAMG ? "it is elliptic, with a near-null space" : NULL;
    return id == (hypre_is_present() ? TRY_HYPRE : TRY_GAMG) ? "it looks like diffusion" : NULL;
}

const char *method_reason(const method_problem *p, method_id id)
{
    const share_traits *t = &p->traits;
    bool is_saddle = t->constraints > 0 && 2 * t->constraints <= t->rows;
    switch (id) {
    case TRY_JACOBI:
        return jacobi_reason(t);
    case TRY_GAMG:
    case TRY_HYPRE:
        return multigrid_reason(p, id);
    case TRY_SPLIT:
        return is_saddle && is_large(t) && p->want == WANT_ANY && t->skew <= MAX_MULTIGRID_SKEW &&
                       t->hub_factor <= MAX_MULTIGRID_HUBS
                   ? "it is a saddle point"
                   : NULL;
    case TRY_SCHWARZ:
        return "its blocks can adapt to any matrix";
    case TRY_BLOCK_JACOBI:
        return "overlap may have made Schwarz singular";
    case TRY_MUMPS:
        return mumps_is_present() && (p->want == WANT_ANY || looks_definite(t))
                   ? "no iteration promises to do as well"
                   : NULL;
    default:
        return NULL;
    }
}

double method_setup_cost(method_id id)
{
    return methods[id].setup_cost;
}

double method_step_cost(const method_problem *p, method_id id)
{
    const share_traits *t = &p->traits;
    double row_price = looks_definite(t) && id < TRY_SPLIT ? CG_ROW_PRICE : GMRES_ROW_PRICE;
    return 1 + methods[id].apply_cost + row_price * t->rows / t->entries;
}

double mumps_analysis_cost(void)
{
    return SERIAL_ANALYSIS_COST * world_size();
}

double mumps_cost(method_problem *p, double columns)
{
    const mumps_solver *m = &p->mumps;
    mumps_analyse(p->share, &p->traits, &p->mumps);
    double entry_price = MUMPS_ENTRY_PRICE + columns * SOLVE_ENTRY_PRICE;
    return m->fits ? (FLOP_PRICE * m->flops + entry_price * m->entries) / p->traits.entries
                   : INFINITY;
}

static mmk_status build_direct(mmk_context *ctx, method_problem *p, distributed_pc *w, precond *m)
{
    TRY(mumps_factorise(ctx, p->share, &p->traits, &p->mumps, w->pc));
    w->method.complete = m->costly = true;
    m->exact = !p->mumps.is_singular;
    m->looks_singular = p->mumps.is_singular;
    m->entries = (mmk_offset)p->mumps.entries;
    return MMK_OK;
}

static mmk_status build_with_petsc(mmk_context *ctx, method_problem *p, method_id id,
                                   distributed_pc *w, precond *m)
{
    m->symmetric = p->traits.hermitian && id != TRY_SPLIT;
    if (id == TRY_MUMPS)
        return build_direct(ctx, p, w, m);
    mmk_status status = (id == TRY_SPLIT  ? multilevel_use_split
                         : id == TRY_GAMG ? multilevel_use_gamg
                                          : multilevel_use_hypre)(ctx, p->share, &p->traits, w->pc);
    if (status != MMK_OK)
        w->pc = NULL; /* it cannot be destroyed */
    return status;
}

mmk_status method_build(mmk_context *ctx, method_problem *p, method_id id,
                        const precond_setup *setup, distributed_pc *w, precond **m,
                        const char **resolved)
{
    if (id == TRY_BLOCK_JACOBI)
        subdomains_shrink(p->share);
    if (id == TRY_JACOBI || id == TRY_SCHWARZ || id == TRY_BLOCK_JACOBI) {
        TRY(pc_make(ctx, p->share, methods[id].name, setup, w, m, resolved));
    } else {
        TRY(pc_make_blank(ctx, p->share, methods[id].name, setup, w, m, resolved));
        TRY(build_with_petsc(ctx, p, id, w, *m));
    }
    if (p->traits.constants_null)
        pc_project_constants(w, p->traits.hermitian);
    return MMK_OK;
}
