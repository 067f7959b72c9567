#include "multilevel.h"

/* The tables of settings end with a null name. */
typedef struct {
    const char *name, *value;
} setting;

/* The coarsening and interpolation that keep the levels sparse in 3D (De Sterck, Falgout, Nolting
 * and Yang 2008). One sweep forward and one backward make the cycle symmetric. */
static const setting HYPRE[] = {{"pc_type", "hypre"},
                                {"pc_hypre_boomeramg_coarsen_type", "HMIS"},
                                {"pc_hypre_boomeramg_interp_type", "ext+i"},
                                {"pc_hypre_boomeramg_P_max", "4"},
                                {"pc_hypre_boomeramg_no_CF", "true"},
                                {"pc_hypre_boomeramg_relax_type_down", "l1-Gauss-Seidel"},
                                {"pc_hypre_boomeramg_relax_type_up", "backward-l1-Gauss-Seidel"},
                                {0}};

/* The coarsest matrix of a singular A is singular too, so it is relaxed and not eliminated. */
static const setting SINGULAR_HYPRE[] = {
    {"pc_hypre_boomeramg_relax_type_coarse", "symmetric-SOR/Jacobi"}, {0}};

static const setting GAMG[] = {{"pc_type", "gamg"}, {0}};
static const setting JACOBI[] = {{"pc_type", "jacobi"}, {0}};

static const setting SPLIT[] = {{"pc_type", "fieldsplit"},
                                {"pc_fieldsplit_type", "schur"},
                                {"pc_fieldsplit_schur_fact_type", "upper"},
                                {"pc_fieldsplit_schur_precondition", "selfp"},
                                {"fieldsplit_0_ksp_type", "preonly"},
                                {"fieldsplit_1_ksp_type", "preonly"},
                                {0}};

enum { MAX_DEFAULTS = 32, MAX_NAME = 80 };

/* The options that have been added to PETSc's, until the set-up has read them. */
typedef struct {
    int count;
    char names[MAX_DEFAULTS][MAX_NAME];
} defaults;

static void add_defaults(defaults *d, const char *prefix, const setting *table)
{
    for (const setting *s = table; s->name; s++) {
        char *name = d->names[d->count];
        snprintf(name, MAX_NAME, "-%s%s", prefix, s->name);
        if (!petsc_option(NULL, name)) {
            PetscOptionsSetValue(NULL, name, s->value);
            d->count++;
        }
    }
}

static void remove_defaults(const defaults *d)
{
    for (int k = 0; k < d->count; k++)
        PetscOptionsClearValue(NULL, d->names[k]);
}

bool hypre_is_present(void)
{
#if defined(PETSC_HAVE_HYPRE) && !defined(PETSC_USE_COMPLEX)
    return true;
#else
    return false;
#endif
}

static mmk_status set_up_cycle(mmk_context *ctx, PC pc, const defaults *d)
{
    PCSetFromOptions(pc);
    mmk_status status = petsc_try_set_up(ctx, pc);
    remove_defaults(d);
    return status;
}

static void attach_near_null(mmk_context *ctx, const share *sh, Mat a)
{
    near_null_attach(ctx, &sh->near_null, stream_values(sh->stream, "col-scale"), a);
}

mmk_status multilevel_use_gamg(mmk_context *ctx, const share *sh, const share_traits *t, PC pc)
{
    defaults d = {0};
    add_defaults(&d, "", GAMG);
    if (t->hermitian) /* GAMG need not make its graph symmetric */
        MatSetOption(sh->body, PetscDefined(USE_COMPLEX) ? MAT_HERMITIAN : MAT_SYMMETRIC,
                     PETSC_TRUE);
    attach_near_null(ctx, sh, sh->body);
    return set_up_cycle(ctx, pc, &d);
}

mmk_status multilevel_use_hypre(mmk_context *ctx, const share *sh, const share_traits *t, PC pc)
{
    (void)sh;
    defaults d = {0};
    add_defaults(&d, "", HYPRE);
    if (t->constants_null)
        add_defaults(&d, "", SINGULAR_HYPRE);
    return set_up_cycle(ctx, pc, &d);
}

/* Give the split its next field: the constraints, or the primal unknowns. */
static void add_field(const share *sh, bool constraints, PC pc)
{
    PetscInt count = 0, *global;
    PetscMalloc1(sh->rows, &global);
    for (mmk_index i = 0; i < sh->rows; i++)
        if ((sh->near_null.slot[i] == NO_NODE) == constraints)
            global[count++] = sh->first + i;
    IS field;
    ISCreateGeneral(PETSC_COMM_WORLD, count, global, PETSC_OWN_POINTER, &field);
    PCFieldSplitSetIS(pc, constraints ? "1" : "0", field);
    ISDestroy(&field);
}

mmk_status multilevel_use_split(mmk_context *ctx, const share *sh, const share_traits *t, PC pc)
{
    /* If A is close to its diagonal, as in Darcy flow or an interior-point step, S is close to the
     * Schur complement and like a Laplacian. If A is elliptic, as in Stokes flow, the Schur
     * complement is like a mass matrix, for which the diagonal of S will do. */
    const setting *scalar_cycle = hypre_is_present() ? HYPRE : GAMG;
    bool has_modes = sh->near_null.source >= MODES_RIGID_BODY;
    const setting *primal = is_dominant(t) ? JACOBI : has_modes ? GAMG : scalar_cycle;
    defaults d = {0};
    add_defaults(&d, "", SPLIT);
    add_defaults(&d, "fieldsplit_0_", primal);
    add_defaults(&d, "fieldsplit_1_", is_dominant(t) ? scalar_cycle : JACOBI);

    PCSetType(pc, PCFIELDSPLIT);
    add_field(sh, false, pc);
    add_field(sh, true, pc);
    PCSetFromOptions(pc);
    PCSetUp(pc);

    /* The fields' own set-up would wait for the first application, when the options have gone. */
    KSP *fields;
    Mat a;
    PCFieldSplitGetSubKSP(pc, NULL, &fields);
    KSPGetOperators(fields[0], NULL, &a);
    if (primal == GAMG)
        attach_near_null(ctx, sh, a);
    mmk_status status = MMK_OK;
    for (int k = 0; k < 2 && status == MMK_OK; k++) {
        PC part;
        KSPGetPC(fields[k], &part);
        status = petsc_try_set_up(ctx, part);
    }
    PetscFree(fields);
    remove_defaults(&d);
    return status;
}
