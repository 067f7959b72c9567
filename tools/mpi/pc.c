#include "pc.h"

#include <stdlib.h>
#include <string.h>

#include "precond/precondition.h"
#include "rows.h"

static bool is_named(const char *words, const char *name)
{
    return strcspn(words, ",") == strlen(name) && strncmp(words, name, strlen(name)) == 0;
}

/* The user's keys after the defaults that differ from mmsolve's. A rank's whole share is as a rule
 * too large to factorise completely. */
static mmk_status parse(mmk_context *ctx, arena *memory, const char *words, precond_want want,
                        share_structure structure, spec **s)
{
    words = words && strcmp(words, "auto") != 0 ? words : "schwarz";
    int length = (int)strcspn(words, ",");
    text full = {0};
    text_printf(&full, "%.*s", length, words);
    if (is_named(words, "schwarz"))
        text_printf(&full, ",variant=%s", want == WANT_ANY ? "restricted" : "additive");
    if (structure == HAS_NOTHING && (is_named(words, "schwarz") || is_named(words, "block-jacobi")))
        text_add(&full, ",local=auto");
    text_add(&full, words + length);
    mmk_status status = full.failed ? OUT_OF_MEMORY(ctx) : spec_parse(ctx, memory, full.data, s);
    text_free(&full);
    return status;
}

static mmk_status check_parsed(mmk_context *ctx, const spec *s, const char *words)
{
    if (!words)
        return OUT_OF_MEMORY(ctx);
    const char *name = s->method[0]->name;
    if (is_named(words, "block-gs") || strstr(words, ",variant=multiplicative") ||
        strstr(words, ",variant=symmetric"))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "a sweep takes the blocks one after another, so ranks cannot share it; use "
                    "schwarz,variant=restricted or additive, or block-jacobi");
    if (s->method[0]->needs == NEEDS_NOTHING && !is_named(words, "none") &&
        !is_named(words, "jacobi"))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "%s needs the whole matrix on one rank; use it on each block, as in -p "
                    "schwarz,local=%s, or give PETSc's -pc_type",
                    name, name);
    if (strstr(words, ",coarse=aggregation"))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "coarse=aggregation needs the whole matrix on one rank; for a coarse level "
                    "from PETSc, see mmsolve-mpi(1)");
    if (s->scale != OPT_UNSET)
        return FAIL(ctx, MMK_BAD_USAGE,
                    "scale= needs the whole matrix on one rank; run mmscale first, or use "
                    "local.scale=");
    return MMK_OK;
}

mmk_status pc_check_spec(mmk_context *ctx, const char *words)
{
    arena scratch = {0};
    spec *s;
    mmk_status status = parse(ctx, &scratch, words, WANT_ANY, HAS_COVER, &s);
    if (status == MMK_OK)
        status = check_parsed(ctx, s, spec_string(&scratch, s));
    arena_free(&scratch);
    return status;
}

bool pc_wants_overlap(const char *words)
{
    return !words || !is_named(words, "block-jacobi");
}

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    (void)ctx;
    const whole_preconditioner *w = m->state;
    VecPlaceArray(w->out, x);
    VecCopy(w->out, w->in);
    PCApply(w->pc, w->in, w->out);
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
    mmk_index first = rows_before(sh->blocks.members.rows);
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
    PCType type = is_named(words, "none") ? PCNONE : is_named(words, "jacobi") ? PCJACOBI : PCASM;
    PCSetType(pc, type);
    PCSetFromOptions(pc);
    return type;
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
    TRY(parse(ctx, &sh->memory, words, setup->want, sh->structure, &s));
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
        const char *prefix;
        PCGetOptionsPrefix(schwarz, &prefix);
        if (!toolkit_option(prefix, "-pc_asm_type") && strstr(*resolved, ",variant=additive"))
            PCASMSetType(schwarz, PC_ASM_BASIC);
        TRY(make_schwarz(ctx, sh, setup, schwarz, *m, &ours));
    } else {
        (*m)->entries = is_named(*resolved, "jacobi") ? sh->n : 0;
        (*m)->definite = as_specified && is_named(*resolved, "none");
    }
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
