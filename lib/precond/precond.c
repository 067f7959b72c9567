#include "precond/precond.h"

#include <string.h>

#include "precond/filters.h"
#include "sparse/permute.h"
#include "sparse/symmetry.h"

mmk_status precond_new_node(mmk_context *ctx, const spec *s, const precond_setup *setup,
                            precond **m)
{
    *m = ARENA_NEW(setup->memory, 1, precond);
    if (!*m)
        return OUT_OF_MEMORY(ctx);
    **m = (precond){
        .method = s->method[setup->a->field == MMK_COMPLEX], .spec = s, .n = setup->a->rows};
    return MMK_OK;
}

mmk_status precond_finish_node(mmk_context *ctx, arena *memory, precond *m)
{
    const transformation *t = &m->prepared;
    variable_map outer = variable_map_of(memory, m->n, t);
    m->map = variable_map_compose(memory, m->n, &outer, &m->map);

    /* Permuting the rows differently from the columns makes a Hermitian M unsymmetric. */
    if (m->symmetric && !permutations_agree(m->n, t->row_perm, t->col_perm))
        m->symmetric = m->definite = false;
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* The values of an attachment, copied into `memory`; NULL if the stream has no such one. */
static const void *copy_attachment(mmk_context *ctx, arena *memory, const mmk_stream *s,
                                   const char *name)
{
    const matrix *a = stream_matrix(s, name);
    matrix copy = {0};
    if (a)
        matrix_copy(ctx, memory, a, a->field, &copy);
    return copy.value;
}

/* The scaling `before`, by the user's numbers, times `factor`, by those of the set-up's matrix. */
static const double *compose_user_scaling(const precond_setup *setup, const mmk_index *names,
                                          const double *before, const double *factor)
{
    if (!setup->origin.a || !factor)
        return before;
    double *after = ARENA_ZEROED(setup->memory, setup->origin.a->rows, double);
    for (mmk_index i = 0; after && i < setup->a->rows; i++)
        after[permuted(names, i)] = factor[i] * (before ? before[permuted(names, i)] : 1);
    return after;
}

/* Build the method on the body of `scratch`, which is A as filters have scaled and permuted it. */
static mmk_status build_prepared(mmk_context *ctx, const precond_setup *setup, precond *m,
                                 const mmk_stream *scratch)
{
    arena *memory = setup->memory;
    m->prepared = (transformation){copy_attachment(ctx, memory, scratch, "row-perm"),
                                   copy_attachment(ctx, memory, scratch, "col-perm"),
                                   copy_attachment(ctx, memory, scratch, "row-scale"),
                                   copy_attachment(ctx, memory, scratch, "col-scale")};
    variable_map names = variable_map_compose(
        memory, m->n, &(variable_map){.from = setup->row_names, .to = setup->column_names},
        &(variable_map){.from = m->prepared.row_perm, .to = m->prepared.col_perm});

    /* The method sees that matrix, with only those facts about A that still hold for it. */
    precond_setup inner = *setup;
    inner.row_scale =
        compose_user_scaling(setup, setup->row_names, setup->row_scale, m->prepared.row_scale);
    inner.col_scale =
        compose_user_scaling(setup, setup->column_names, setup->col_scale, m->prepared.col_scale);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    inner.a = &scratch->body;
    inner.symmetry = scratch->symmetry;
    inner.structure = scratch;
    inner.hints.matched = NULL;
    inner.hints.analysis = NULL;
    if (!permutations_agree(m->n, m->prepared.row_perm, m->prepared.col_perm))
        inner.ordered = inner.blocks_ordered = false;
    inner.row_names = names.from;
    inner.column_names = names.to;
    return m->method->build(ctx, &inner, m);
}

mmk_status precond_build(mmk_context *ctx, const spec *wanted, const precond_setup *setup,
                         precond **m)
{
    if (wanted->method[0]->choose) {
        spec *chosen;
        TRY(wanted->method[0]->choose(ctx, wanted, setup, &chosen));
        wanted = chosen;
    }

    TRY(precond_new_node(ctx, wanted, setup, m));
    if (wanted->presolve > 0)
        return presolve_methods[setup->a->field == MMK_COMPLEX]->build(ctx, setup, *m);
    if (wanted->scale == OPT_UNSET &&
        !precond_lacks_structure(setup->structure, (*m)->method->needs)) {
        /* The method can take A as it is. */
        TRY((*m)->method->build(ctx, setup, *m));
    } else if (setup->hints.matched && (*m)->method->needs == NEEDS_NOTHING) {
        /* The automatic choice has scaled A already. */
        TRY(build_prepared(ctx, setup, *m, setup->hints.matched));
    } else {
        mmk_stream *scratch;
        TRY(precond_scratch_stream(ctx, setup, &scratch));
        mmk_status status = precond_run_filters(ctx, setup, *m, scratch);
        if (status == MMK_OK)
            status = build_prepared(ctx, setup, *m, scratch);
        mmk_stream_free(scratch);
        TRY(status);
    }
    return precond_finish_node(ctx, setup->memory, *m);
}

bool precond_matrix_is_hermitian(mmk_context *ctx, const precond_setup *setup)
{
    symmetry_kind kind = setup->a->field == MMK_REAL ? SYMMETRY_SYMMETRIC : SYMMETRY_HERMITIAN;
    if (setup->symmetry == kind)
        return true;

    /* Presolve's test is the quicker, and every method must agree with it. The other needs no
     * memory, and copes with any scaling. */
    arena scratch = {0};
    presolve_findings f;
    mmk_status status = presolve_survey(ctx, &scratch, setup->a, SYMMETRY_GENERAL, true, &f);
    arena_free(&scratch);
    return (status == MMK_OK && f.symmetry == kind) ||
           matrix_is_hermitian(ctx, setup->a, SYMMETRY_TOLERANCE);
}

mmk_status precond_require_definite(mmk_context *ctx, const precond_setup *setup, const char *name,
                                    const char *instead)
{
    if (!precond_matrix_is_hermitian(ctx, setup))
        return FAIL(ctx, MMK_BAD_INPUT,
                    "%s needs a symmetric (if complex, Hermitian) matrix, and this one is not; use "
                    "%s, or if scaling spoilt the symmetry, mmscale --method symmetric",
                    name, instead);
    mmk_index i = matrix_first_nonpositive_diagonal(setup->a);
    return i < 0 ? MMK_OK
                 : FAIL(ctx, MMK_BREAKDOWN,
                        "%s needs a positive definite matrix, but the diagonal entry of row %d is "
                        "not positive; use %s",
                        name, permuted(setup->row_names, i) + 1, instead);
}

void *precond_own_options(arena *memory, precond *m)
{
    spec *own = ARENA_NEW(memory, 1, spec);
    void *options = arena_allocate(memory, 1, m->method->options_size);
    if (!own || !options)
        return NULL;
    *own = *m->spec;
    own->options = memcpy(options, m->spec->options, m->method->options_size);
    m->spec = own;
    return options;
}
