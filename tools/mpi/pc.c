#include "pc.h"

#include <stdlib.h>
#include <string.h>

#include "precond/precondition.h"
#include "specs.h"

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    (void)ctx;
    const whole_preconditioner *w = m->state;
    VecPlaceArray(w->out, x);
    VecCopy(w->out, w->in);
    PCApply(w->pc, w->in, w->out);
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

/* The one that gets the blocks: the preconditioner itself, or a part of a composite one; or NULL.
 */
static PC find_schwarz(PC pc)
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

/* Block numbers from all the ranks, on rank 0. */
static mmk_status gather_blocks(mmk_context *ctx, arena *memory, index_list mine, mmk_index first,
                                index_list *all)
{
    int64_t *counts = ARENA_ZEROED(memory, rank_count(), int64_t), count;
    if (!counts)
        return OUT_OF_MEMORY(ctx);
    counts[0] = mine.count;
    for (mmk_index k = 0; k < mine.count; k++)
        mine.items[k] += first;
    void *received;
    mmk_status status = ranks_exchange(ctx, mine.items, counts, sizeof first, &received, &count);
    if (status == MMK_OK) {
        *all = (index_list){(mmk_index)count, ARENA_NEW(memory, count, mmk_index)};
        status = all->items ? MMK_OK : OUT_OF_MEMORY(ctx);
    }
    if (status == MMK_OK)
        memcpy(all->items, received, (size_t)count * sizeof first);
    free(received);
    return status;
}

/* What the ranks' nodes say of themselves, as one node would. */
static mmk_status summarise(mmk_context *ctx, arena *memory, const share *sh, const precond *local,
                            precond *m)
{
    precond own = local ? *local : (precond){.symmetric = true};
    int64_t sums[] = {own.entries, own.shifted_blocks, precond_perturbed_pivots(&own), own.variable,
                      !own.symmetric};
    MPI_Allreduce(MPI_IN_PLACE, sums, 5, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    m->entries = sums[0];
    m->shifted_blocks = (mmk_index)sums[1];
    m->perturbed_below = (mmk_index)sums[2];
    m->variable = sums[3] > 0;
    m->symmetric = sums[4] == 0;
    mmk_index first = (mmk_index)ranks_sum_before(sh->blocks.members.rows);
    TRY(gather_blocks(ctx, memory, own.perturbed_blocks, first, &m->perturbed_blocks));
    TRY(gather_blocks(ctx, memory, own.replaced_blocks, first, &m->replaced_blocks));
    m->refusal = ranks_first_words(memory, own.refusal);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    precond_log_treatment(ctx, MMK_WARNING, m, NULL, false);
    return MMK_OK;
}

/* *ours says whether the library solves the blocks. */
static mmk_status make_schwarz(mmk_context *ctx, share *sh, const precond_setup *setup, PC pc,
                               precond *m, bool *ours)
{
    whole_preconditioner *w = m->state;
    const char *prefix;
    PCGetOptionsPrefix(pc, &prefix);
    if (!toolkit_option(prefix, "-pc_asm_type") && spec_says(m->spec, "variant", "additive"))
        PCASMSetType(pc, PC_ASM_BASIC);
    if (toolkit_option(prefix, "-pc_asm_blocks") || toolkit_option(prefix, "-pc_asm_local_blocks"))
        return FAIL(
            ctx, MMK_BAD_USAGE,
            "the blocks come from the stream; choose their number with mmorder-metis --parts");
    if (m->spec->method[0]->needs == NEEDS_COVER && sh->structure != HAS_COVER) {
        PetscInt levels = -1;
        PetscOptionsGetInt(NULL, prefix, "-pc_asm_overlap", &levels, NULL);
        TRY(subdomains_grow(ctx, sh, levels));
    } else if (toolkit_option(prefix, "-pc_asm_overlap")) {
        return FAIL(ctx, MMK_BAD_USAGE, "-pc_asm_overlap is for schwarz on a stream with no cover");
    }
    MPI_Allreduce(&sh->blocks.members.rows, &w->block_count, 1, MPI_INT32_T, MPI_SUM,
                  MPI_COMM_WORLD);
    *ours = !toolkit_option(prefix, "-sub_pc_type");
    TRY(subdomains_install(ctx, sh, *ours ? m->spec : NULL, setup, pc, &w->local));
    return *ours ? summarise(ctx, setup->memory, sh, w->local.solver, m) : MMK_OK;
}

/* PETSc's type for the spec, before its options have their say. */
static PCType choose_type(PC pc, const char *words)
{
    PCType type = spec_is_named(words, "none")     ? PCNONE
                  : spec_is_named(words, "jacobi") ? PCJACOBI
                                                   : PCASM;
    PCSetType(pc, type);
    PCSetFromOptions(pc);
    return type;
}

/* PETSc's norms are sums of plain squares, so with no preconditioner to bring A near 1 they may
 * leave the range. */
static double rescuing_factor(const share *sh, PC pc)
{
    PetscReal norm = 1;
    if (is_of_type(pc, PCNONE))
        MatNorm(sh->body, NORM_INFINITY, &norm);
    return isnormal(norm) && abs(ilogb(norm)) > 200 ? ldexp(1, -ilogb(norm)) : 1;
}

/* PETSc would take a zero on the diagonal for a one. */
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

mmk_status pc_make(mmk_context *ctx, share *sh, const char *words, const precond_setup *setup,
                   whole_preconditioner *w, precond **m, const char **resolved)
{
    spec *s;
    const char *asm_type = toolkit_option(NULL, "-pc_asm_type");
    bool additive = asm_type ? strcasecmp(asm_type, "basic") == 0 : setup->want != WANT_ANY;
    TRY(specs_parse(ctx, &sh->memory, words, additive, sh->structure, &s));
    *m = ARENA_NEW(setup->memory, 1, precond);
    if (!*m || !(*resolved = spec_string(&sh->memory, s)))
        return OUT_OF_MEMORY(ctx);
    w->method = (precond_method){.name = s->method[0]->name, .apply = apply};
    **m = (precond){&w->method, s, sh->rows, .state = w, .symmetric = true};
    MatCreateVecs(sh->body, &w->in, NULL);
    w->out = toolkit_frame(sh->rows);
    PCCreate(PETSC_COMM_WORLD, &w->pc);
    PCSetOperators(w->pc, sh->body, sh->body);
    bool as_specified = is_of_type(w->pc, choose_type(w->pc, *resolved)), ours = false;
    PC schwarz = s->method[0]->needs != NEEDS_NOTHING ? find_schwarz(w->pc) : NULL;
    if (schwarz) {
        TRY(make_schwarz(ctx, sh, setup, schwarz, *m, &ours));
    } else {
        (*m)->entries = spec_is_named(*resolved, "jacobi") ? sh->n : 0;
        if (as_specified && spec_is_named(*resolved, "jacobi"))
            TRY(check_diagonal(ctx, sh, s, *setup));
        (*m)->definite = as_specified && spec_is_named(*resolved, "none");
    }
    w->factor = rescuing_factor(sh, w->pc);
    TRY(set_up(ctx, w->pc));
    if (as_specified && (ours || !schwarz))
        return MMK_OK;
    /* Of PETSc's own methods nothing is known, so the user's choice of Krylov method is trusted. */
    PCGetType(w->pc, &w->method.name);
    (*m)->entries = -1;
    (*m)->symmetric = setup->want != WANT_ANY;
    if (words && !ours)
        log_message(ctx, MMK_WARNING, "PETSc's options take the place of -p %s", words);
    if (!ours)
        snprintf(w->foreign, sizeof w->foreign, "petsc:%s", w->method.name);
    return MMK_OK;
}

void pc_free(whole_preconditioner *w)
{
    PCDestroy(&w->pc);
    VecDestroy(&w->in);
    VecDestroy(&w->out);
}
