#include "precond/presolved/wrapper.h"

#include <stdio.h>
#include <string.h>

#include "precond/store.h"

precond_setup setup_for_part(const precond_setup *whole, arena *scratch, const reduced_matrix *b)
{
    variable_map names = variable_map_compose(
        scratch, b->a.rows, &(variable_map){.from = whole->row_names, .to = whole->column_names},
        &(variable_map){.from = b->kept, .to = b->kept});
    precond_setup part = *whole;
    part.a = &b->a;
    part.structure = NULL;
    part.row_names = names.from;
    part.column_names = names.to;
    part.is_part = true;
    part.use = nested_use(whole->use);
    part.hints.presolved = NULL;
    return part;
}

mmk_status wrapper_load_inner(mmk_context *ctx, precond_setup part, wrapper *w)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s.kept", part.name);
    part.name = name;
    part.symmetry = SYMMETRY_GENERAL;
    return precond_load(ctx, &part, &w->inner);
}

mmk_status wrapper_load_roles(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                              const char *piece, unsigned char **role, bool **negated)
{
    index_list stored;
    TRY(load_list(ctx, setup, piece, NEGATED + ROLES, &stored));
    bool *flips = ARENA_NEW(scratch, stored.count, bool), any = false, valid = false;
    *role = ARENA_NEW(scratch, stored.count, unsigned char);
    if (scratch->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < stored.count; i++) {
        if (((*role)[i] = (unsigned char)(stored.items[i] % NEGATED)) >= ROLES)
            return store_damaged(ctx, setup, piece);
        any |= flips[i] = stored.items[i] >= NEGATED;
        valid |= (*role)[i] == ROLE_KEPT;
    }
    *negated = any ? flips : NULL;
    return valid && stored.count == setup->a->rows ? MMK_OK : store_damaged(ctx, setup, piece);
}

static void report(const precond *m, double nonzeros, json *j)
{
    const precond *inner = ((const wrapper *)m->state)->inner;
    if (inner->method->report)
        inner->method->report(inner, nonzeros, j);
}

/* The map through the kept unknowns and their signs, and then through the inner node's own. */
static void compose_map(arena *memory, const reduced_matrix *b, const bool *negated, wrapper *w)
{
    mmk_index n = b->a.rows, *kept = ARENA_NEW(memory, n, mmk_index);
    double *sign = negated ? ARENA_NEW(memory, n, double) : NULL;
    if (memory->failed)
        return;
    memcpy(kept, b->kept, (size_t)n * sizeof *kept);
    for (mmk_index k = 0; sign && k < n; k++)
        sign[k] = negated[kept[k]] ? -1 : 1;
    w->map = variable_map_compose(memory, n, &(variable_map){kept, kept, .in_scale = sign},
                                  &w->inner->map);
}

mmk_status wrapper_install(mmk_context *ctx, const precond_setup *setup, const reduced_matrix *b,
                           const unsigned char *role, const bool *negated, wrapper *w, precond *m)
{
    arena *memory = setup->memory;
    const precond *inner = w->inner;
    spec *own = ARENA_NEW(memory, 1, spec);
    index_list perturbed = {inner->perturbed_rows.count,
                            ARENA_NEW(memory, inner->perturbed_rows.count, mmk_index)};
    w->roles = use_stores(setup->use) ? ARENA_NEW(memory, m->n, mmk_index) : NULL;
    compose_map(memory, b, negated, w);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);

    *own = *inner->spec;
    own->presolve = true;
    for (mmk_index k = 0; k < perturbed.count; k++)
        perturbed.items[k] =
            b->kept[permuted(inner->prepared.row_perm, inner->perturbed_rows.items[k])];
    for (mmk_index i = 0; w->roles && i < m->n; i++)
        w->roles[i] = role[i] + (negated && negated[i] ? NEGATED : 0);

    w->method.name = inner->method->name;
    w->method.symmetric_form = inner->method->symmetric_form;
    w->method.complete = inner->method->complete;
    w->method.report = report;
    *m = *inner;
    m->method = &w->method;
    m->spec = own;
    m->n = setup->a->rows;
    m->prepared = (transformation){0};
    m->map = (variable_map){0};
    m->state = w;
    m->fused = false;
    m->perturbed_rows = perturbed;
    return MMK_OK;
}

mmk_status wrapper_save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name,
                        const char *piece)
{
    const wrapper *w = m->state;
    char node[NAME_SIZE];
    snprintf(node, sizeof node, "%s.kept", name);
    TRY(store_column(ctx, s, name, piece, MMK_INTEGER, m->n, w->roles));
    return precond_save(ctx, w->inner, s, node);
}
