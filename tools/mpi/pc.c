#include "pc.h"

#include <stdlib.h>
#include <string.h>

#include "precond/precondition.h"
#include "specs.h"

/* Past 2^200 or 2^-200, a matrix is rescaled. That is far from any ordinary matrix, and leaves a
 * wide margin to 2^512, past which a square overflows. */
enum { MAX_NORM_EXPONENT = 200 };

/* x := M^-1 x */
static void apply(mmk_context *ctx, const precond *m, void *x)
{
    (void)ctx;
    const distributed_pc *w = m->state;
    VecPlaceArray(w->out, x);
    VecCopy(w->out, w->in);
    if (w->projects_input)
        MatNullSpaceRemove(w->constants, w->in);
    PCApply(w->pc, w->in, w->out);
    if (w->constants)
        MatNullSpaceRemove(w->constants, w->out);
    if (w->factor != 1)
        VecScale(w->out, w->factor);
    VecResetArray(w->out);
}

static bool is_of_type(PC pc, PCType type)
{
    PetscBool same;
    PetscObjectTypeCompare((PetscObject)pc, type, &same);
    return same;
}

/* The PCASM that gets the blocks: `pc` itself, or the first in a composite; NULL if
 * there is none. */
static PC find_asm(PC pc)
{
    PetscInt count = 0;
    if (is_of_type(pc, PCCOMPOSITE)) {
        PCSetUp(pc);
        PCCompositeGetNumberPC(pc, &count);
    }
    for (PetscInt k = 0; k < count; k++) {
        PC part;
        PCCompositeGetPC(pc, k, &part);
        if (is_of_type(part, PCASM))
            return part;
    }
    return is_of_type(pc, PCASM) ? pc : NULL;
}

static bool option_names_gamg(const char *name)
{
    const char *value = petsc_option(NULL, name);
    return value && strstr(value, PCGAMG);
}

gamg_role pc_gamg_role(void)
{
    if (option_names_gamg("-pc_type"))
        return GAMG_ALONE;
    return option_names_gamg("-pc_composite_pcs") || option_names_gamg("-fieldsplit_0_pc_type")
               ? GAMG_AS_PART
               : GAMG_UNUSED;
}

/* Give the near-null space to the matrix that GAMG will see: the body, or a split's first field. */
static void attach_near_null(mmk_context *ctx, const share *sh, PC pc)
{
    Mat a = sh->body;
    if (sh->near_null.source != MODES_NONE && is_of_type(pc, PCFIELDSPLIT)) {
        KSP *fields;
        PCSetUp(pc);
        PCFieldSplitGetSubKSP(pc, NULL, &fields);
        KSPGetOperators(fields[0], NULL, &a);
        PetscFree(fields);
    }
    near_null_attach(ctx, &sh->near_null, stream_values(sh->stream, "col-scale"), a);
}

/* Gather lists of blocks on rank 0. Adding `first` makes this rank's block numbers global. */
static mmk_status gather_blocks(mmk_context *ctx, arena *memory, index_list mine, mmk_index first,
                                index_list *all)
{
    int64_t *counts = ARENA_ZEROED(memory, world_size(), int64_t), count;
    if (!counts)
        return OUT_OF_MEMORY(ctx);
    counts[0] = mine.count;
    for (mmk_index k = 0; k < mine.count; k++)
        mine.items[k] += first;

    void *received;
    mmk_status status = ranks_alltoall(ctx, mine.items, counts, sizeof first, &received, &count);
    if (status == MMK_OK) {
        *all = (index_list){(mmk_index)count, ARENA_NEW(memory, count, mmk_index)};
        status = all->items ? MMK_OK : OUT_OF_MEMORY(ctx);
    }
    if (status == MMK_OK)
        memcpy(all->items, received, (size_t)count * sizeof first);
    free(received);
    return status;
}

/* Combine the statistics of every rank's block solver into m, as if one process had
 * built them all. */
static mmk_status combine_statistics(mmk_context *ctx, arena *memory, const share *sh,
                                     const precond *local, precond *m)
{
    precond own = local ? *local : (precond){.symmetric = true};
    int64_t sums[] = {own.entries, own.shifted_blocks, precond_perturbed_pivots(&own), own.variable,
                      !own.symmetric};
    MPI_Allreduce(MPI_IN_PLACE, sums, 5, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    m->entries = sums[0];
    m->shifted_blocks = (mmk_index)sums[1];
    m->nested_perturbed_pivots = (mmk_index)sums[2];
    m->variable = sums[3] > 0;
    m->symmetric = sums[4] == 0;

    mmk_index first = (mmk_index)ranks_exscan(sh->blocks.members.rows);
    TRY(gather_blocks(ctx, memory, own.perturbed_blocks, first, &m->perturbed_blocks));
    TRY(gather_blocks(ctx, memory, own.replaced_blocks, first, &m->replaced_blocks));
    m->refusal = ranks_first_string(memory, own.refusal);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    precond_log_repairs(ctx, MMK_WARNING, m, NULL, false);
    return MMK_OK;
}

/* Give a PCASM its subdomains, with overlap if the method wants it and the stream has no cover.
 * *library_solves says whether this library, and not PETSc, solves the blocks. */
static mmk_status set_up_asm(mmk_context *ctx, share *sh, const distributed_spec *parsed,
                             const precond_setup *setup, PC pc, precond *m, bool *library_solves)
{
    distributed_pc *w = m->state;
    const char *prefix;
    PCGetOptionsPrefix(pc, &prefix);
    if (!petsc_option(prefix, "-pc_asm_type") && parsed->additive)
        PCASMSetType(pc, PC_ASM_BASIC);
    if (petsc_option(prefix, "-pc_asm_blocks") || petsc_option(prefix, "-pc_asm_local_blocks"))
        return FAIL(
            ctx, MMK_BAD_USAGE,
            "the blocks come from the stream; choose their number with mmorder-metis --parts");

    if (parsed->method == OUTER_SCHWARZ && sh->structure != HAS_COVER) {
        PetscInt levels = -1;
        PetscOptionsGetInt(NULL, prefix, "-pc_asm_overlap", &levels, NULL);
        TRY(subdomains_grow(ctx, sh, levels));
    } else if (petsc_option(prefix, "-pc_asm_overlap")) {
        return FAIL(ctx, MMK_BAD_USAGE, "-pc_asm_overlap is for schwarz on a stream with no cover");
    }

    MPI_Allreduce(&sh->blocks.members.rows, &w->block_count, 1, MPI_INT32_T, MPI_SUM,
                  MPI_COMM_WORLD);
    *library_solves = !petsc_option(prefix, "-sub_pc_type");
    TRY(subdomains_install(ctx, sh, *library_solves ? m->spec : NULL, setup, pc, &w->local));
    return *library_solves ? combine_statistics(ctx, setup->memory, sh, w->local.solver, m)
                           : MMK_OK;
}

/* Set the PC type that the method implies, and return it. PETSc's options may then change it. */
static PCType choose_type(PC pc, outer_method method)
{
    PCType type = method == OUTER_NONE ? PCNONE : method == OUTER_JACOBI ? PCJACOBI : PCASM;
    PCSetType(pc, type);
    PCSetFromOptions(pc);
    return type;
}

/* PETSc's norms are plain sums of squares, which may overflow or underflow if no preconditioner
 * brings A near 1. So for an extreme A, M^-1 = I is scaled by the power of two near
 * 1 / ||A||_inf. */
static double range_factor(const share *sh, PC pc)
{
    PetscReal norm = 1;
    if (is_of_type(pc, PCNONE))
        MatNorm(sh->body, NORM_INFINITY, &norm);
    return isnormal(norm) && abs(ilogb(norm)) > MAX_NORM_EXPONENT ? ldexp(1, -ilogb(norm)) : 1;
}

/* PCJACOBI would silently take a zero on the diagonal for a one. The library's Jacobi refuses it,
 * so that is built here and thrown away. */
static mmk_status check_diagonal(mmk_context *ctx, const share *sh, const spec *jacobi,
                                 precond_setup setup)
{
    arena scratch = {0};
    precond *unused;
    setup.memory = &scratch;
    setup.row_names = sh->row_names;
    mmk_status status = precond_build(ctx, jacobi, &setup, &unused);
    arena_free(&scratch);
    return ranks_agree(ctx, status);
}

/* PCSetUp(), with a failure on any rank returned on all of them. */
static mmk_status set_up(mmk_context *ctx, PC pc)
{
    PCFailedReason reason;
    PCSetUp(pc);
    PCSetUpOnBlocks(pc);
    PCGetFailedReason(pc, &reason);
    return ranks_agree(
        ctx, reason == PC_NOERROR
                 ? MMK_OK
                 : FAIL(ctx, reason == PC_FACTOR_OUTMEMORY ? MMK_TOO_LARGE : MMK_BREAKDOWN,
                        "PETSc could not set up its preconditioner (%s); try mmscale first, or "
                        "another method",
                        PCFailedReasons[reason]));
}

/* A PC of no type yet, and the node through which the library applies it. */
static mmk_status make_node(mmk_context *ctx, share *sh, const spec *s, const precond_setup *setup,
                            distributed_pc *w, precond **m, const char **resolved)
{
    *m = ARENA_NEW(setup->memory, 1, precond);
    if (!*m || !(*resolved = spec_string(&sh->memory, s)))
        return OUT_OF_MEMORY(ctx);
    w->method = (precond_method){.name = s->method[0]->name, .apply = apply};
    w->factor = 1;
    **m = (precond){.method = &w->method, .spec = s, .n = sh->rows, .state = w, .symmetric = true};
    MatCreateVecs(sh->body, &w->in, NULL);
    w->out = petsc_empty_vec(sh->rows);
    PCCreate(PETSC_COMM_WORLD, &w->pc);
    PCSetOperators(w->pc, sh->body, sh->body);
    return MMK_OK;
}

mmk_status pc_make_blank(mmk_context *ctx, share *sh, const char *name, const precond_setup *setup,
                         distributed_pc *w, precond **m, const char **resolved)
{
    distributed_spec none;
    TRY(specs_parse(ctx, &sh->memory, "none", false, sh->structure, &none));
    TRY(make_node(ctx, sh, none.spec, setup, w, m, resolved));
    w->method.name = name;
    (*m)->entries = -1;
    snprintf(w->foreign, sizeof w->foreign, "petsc:%s", name);
    return MMK_OK;
}

mmk_status pc_make(mmk_context *ctx, share *sh, const char *words, const precond_setup *setup,
                   distributed_pc *w, precond **m, const char **resolved)
{
    distributed_spec parsed;
    const char *asm_type = petsc_option(NULL, "-pc_asm_type");
    bool additive = asm_type ? strcasecmp(asm_type, "basic") == 0 : setup->want != WANT_ANY;
    TRY(specs_parse(ctx, &sh->memory, words, additive, sh->structure, &parsed));
    const spec *s = parsed.spec;

    TRY(make_node(ctx, sh, s, setup, w, m, resolved));
    bool as_specified = is_of_type(w->pc, choose_type(w->pc, parsed.method));
    attach_near_null(ctx, sh, w->pc);
    bool library_solves = false;
    bool uses_blocks = parsed.method == OUTER_SCHWARZ || parsed.method == OUTER_BLOCK_JACOBI;
    PC schwarz = uses_blocks ? find_asm(w->pc) : NULL;
    if (schwarz) {
        TRY(set_up_asm(ctx, sh, &parsed, setup, schwarz, *m, &library_solves));
    } else {
        (*m)->entries = parsed.method == OUTER_JACOBI ? sh->n : 0;
        if (as_specified && parsed.method == OUTER_JACOBI)
            TRY(check_diagonal(ctx, sh, s, *setup));
        (*m)->definite = as_specified && parsed.method == OUTER_NONE;
    }
    w->factor = range_factor(sh, w->pc);
    TRY(set_up(ctx, w->pc));
    if (as_specified && (library_solves || !schwarz))
        return MMK_OK;

    /* PETSc's options have changed the method. Nothing is known of its symmetry, so the user's
     * choice of Krylov method is trusted. */
    PCGetType(w->pc, &w->method.name);
    (*m)->entries = -1;
    (*m)->symmetric = setup->want != WANT_ANY;
    if (words && !library_solves)
        log_message(ctx, MMK_WARNING, "PETSc's options take the place of -p %s", words);
    if (!library_solves)
        snprintf(w->foreign, sizeof w->foreign, "petsc:%s", w->method.name);
    return MMK_OK;
}

void pc_project_constants(distributed_pc *w, bool both_sides)
{
    MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &w->constants);
    w->projects_input = both_sides;
}

void pc_free(distributed_pc *w)
{
    PCDestroy(&w->pc);
    VecDestroy(&w->in);
    VecDestroy(&w->out);
    MatNullSpaceDestroy(&w->constants);
    *w = (distributed_pc){0};
}
