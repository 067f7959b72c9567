#include "mumps.h"

#include "base/machine.h"

void mumps_free(mumps_solver *m)
{
    MatDestroy(&m->factors);
    MatDestroy(&m->matrix);
}

#ifdef PETSC_HAVE_MUMPS

/* Positions in MUMPS's arrays ICNTL, INFO, INFOG and RINFOG, from its users' guide. */
enum { ICNTL_MARGIN = 14, ICNTL_NULL_PIVOTS = 24 };
enum { INFO_MEGABYTES = 15 };
enum { INFOG_ERROR = 1, INFOG_ENTRIES = 20 };
enum { RINFOG_FLOPS = 1 };
enum { ERROR_SINGULAR = -10, ERROR_NO_MEMORY = -13, ERROR_OVER_LIMIT = -19 };

/* Pivots that are delayed need room that the analysis cannot foresee. A definite matrix has none,
 * and gets MUMPS's own default. A factorisation that runs out starts again with more. */
enum { DEFINITE_MARGIN = 20, PIVOTING_MARGIN = 100, MARGIN_GROWTH = 4, MAX_MARGIN = 10000 };

bool mumps_is_present(void)
{
    return true;
}

/* MUMPS has L D L^T, but no L D L^H. */
static bool uses_one_triangle(const share_traits *t)
{
    return t->hermitian && !PetscDefined(USE_COMPLEX);
}

static PetscInt global_info(const mumps_solver *m, int position)
{
    PetscInt value;
    MatMumpsGetInfog(m->factors, position, &value);
    return value;
}

/* Whether each rank has room for so many more bytes, when those on its machine need theirs too. */
static bool has_room(double bytes)
{
    MPI_Comm machine;
    double on_machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Allreduce(&bytes, &on_machine, 1, MPI_DOUBLE, MPI_SUM, machine);
    MPI_Comm_free(&machine);
    return !ranks_any(on_machine > memory_allowed() - memory_resident());
}

/* The body, for MatDestroy(). PETSc takes a row's upper triangle to begin at its stored diagonal
 * entry, and drops the row if there is none; so for L D L^T they are all stored. */
static Mat matrix_to_factorise(const share *sh, const share_traits *t)
{
    if (!uses_one_triangle(t) || t->zero_diagonals == 0) {
        PetscObjectReference((PetscObject)sh->body);
        return sh->body;
    }
    Mat a;
    MatCreateAIJ(PETSC_COMM_WORLD, sh->rows, sh->rows, sh->n, sh->n, 1, NULL, 0, NULL, &a);
    for (PetscInt i = sh->first; i < sh->first + sh->rows; i++)
        MatSetValues(a, 1, &i, 1, &i, &(PetscScalar){0}, INSERT_VALUES);
    MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY);
    MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY);
    MatAXPY(a, 1, sh->body, DIFFERENT_NONZERO_PATTERN);
    return a;
}

void mumps_analyse(const share *sh, const share_traits *t, mumps_solver *m)
{
    if (m->factors)
        return;
    MatFactorInfo info;
    MatFactorInfoInitialize(&info);
    m->matrix = matrix_to_factorise(sh, t);
    MatGetFactor(m->matrix, MATSOLVERMUMPS,
                 uses_one_triangle(t) ? MAT_FACTOR_CHOLESKY : MAT_FACTOR_LU, &m->factors);
    if (m->margin == 0)
        m->margin = looks_definite(t) ? DEFINITE_MARGIN : PIVOTING_MARGIN;
    MatMumpsSetIcntl(m->factors, ICNTL_MARGIN, m->margin);
    MatMumpsSetIcntl(m->factors, ICNTL_NULL_PIVOTS, m->is_singular);
    if (uses_one_triangle(t))
        MatCholeskyFactorSymbolic(m->factors, m->matrix, NULL, &info);
    else
        MatLUFactorSymbolic(m->factors, m->matrix, NULL, NULL, &info);

    /* A count that is too large for an int is given as minus so many millions. The margin is not
     * counted as memory, since it is touched only if it is needed. */
    PetscInt entries = global_info(m, INFOG_ENTRIES), megabytes;
    m->entries = entries < 0 ? -1e6 * entries : entries;
    MatMumpsGetRinfog(m->factors, RINFOG_FLOPS, &m->flops);
    MatMumpsGetInfo(m->factors, INFO_MEGABYTES, &megabytes);
    m->fits = has_room(1e6 * megabytes / (1 + m->margin / 100.0));
}

/* Returns MUMPS's code, which is negative for an error. */
static PetscInt factorise_once(const share_traits *t, mumps_solver *m)
{
    MatFactorInfo info;
    MatFactorInfoInitialize(&info);
    if (uses_one_triangle(t))
        MatCholeskyFactorNumeric(m->factors, m->matrix, &info);
    else
        MatLUFactorNumeric(m->factors, m->matrix, &info);
    return global_info(m, INFOG_ERROR);
}

/* The errors for which the users' guide says to raise ICNTL(14). */
static bool wants_wider_margin(PetscInt code)
{
    return code == -8 || code == -9 || code == -14 || code == -15 || code == -17 || code == -20;
}

/* Change the settings so that another try may succeed, if there is a way. Null pivots are not
 * looked for from the start, since a badly scaled matrix has sound ones that would pass for them.
 */
static bool find_remedy(mmk_context *ctx, PetscInt code, mumps_solver *m)
{
    if (code == ERROR_SINGULAR && !m->is_singular) {
        m->is_singular = true;
        log_message(ctx, MMK_DETAIL, "MUMPS starts again, and sets zero pivots aside");
        return true;
    }
    if (!wants_wider_margin(code) || m->margin >= MAX_MARGIN)
        return false;
    m->margin *= MARGIN_GROWTH;
    log_message(ctx, MMK_DETAIL, "MUMPS starts again, with %d%% more workspace", m->margin);
    return true;
}

static PetscErrorCode solve(PC pc, Vec r, Vec z)
{
    mumps_solver *m;
    PCShellGetContext(pc, &m);
    return MatSolve(m->factors, r, z);
}

mmk_status mumps_factorise(mmk_context *ctx, const share *sh, const share_traits *t,
                           mumps_solver *m, PC pc)
{
    PetscInt code = 0;
    mumps_analyse(sh, t, m);
    while (m->fits && (code = factorise_once(t, m)) < 0 && find_remedy(ctx, code, m)) {
        mumps_free(m); /* PETSc does not go on after an error */
        mumps_analyse(sh, t, m);
    }

    if (!m->fits || code < 0) {
        mumps_free(m);
        if (!m->fits || code == ERROR_NO_MEMORY || code == ERROR_OVER_LIMIT ||
            wants_wider_margin(code))
            return FAIL(ctx, MMK_TOO_LARGE, "the factors of MUMPS do not fit in memory");
        return FAIL(ctx, MMK_BREAKDOWN, "MUMPS failed with error %d; the matrix may be singular",
                    (int)code);
    }

    PCSetType(pc, PCSHELL);
    PCShellSetName(pc, "the factors of MUMPS");
    PCShellSetContext(pc, m);
    PCShellSetApply(pc, solve);
    return MMK_OK;
}

#else

bool mumps_is_present(void)
{
    return false;
}

void mumps_analyse(const share *sh, const share_traits *t, mumps_solver *m)
{
    (void)sh, (void)t;
    m->fits = false;
}

mmk_status mumps_factorise(mmk_context *ctx, const share *sh, const share_traits *t,
                           mumps_solver *m, PC pc)
{
    (void)sh, (void)t, (void)m, (void)pc;
    return FAIL(ctx, MMK_BAD_USAGE, "this PETSc was built without MUMPS");
}

#endif
