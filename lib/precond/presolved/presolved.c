/* The key `presolve`: the spec's method is built on what presolve leaves of A, and this node solves
 * for the other unknowns around it. Each of those has a pivot, and the order is
 *
 *     1. the unknowns that rows of their own fix: by the diagonal, or by a multiplier's one entry;
 *     2. the kept unknowns, by the inner method, with the first moved to the right-hand side;
 *     3. the multipliers, and a correction to the penalised unknowns.
 *
 * So M^-1 is A^-1 if the inner method is exact, but for the reciprocal of a penalty. */
#include <string.h>

#include "precond/apply.h"
#include "precond/presolved/border.h"
#include "precond/presolved/wrapper.h"
#include "precond/store.h"
#include "sparse/matvec.h"
#include "sparse/permute.h"

/* Some of A's rows, with some of their entries. */
typedef struct {
    matrix a;
    mmk_index *row;
} row_subset;

typedef struct {
    wrapper base;
    elimination pivots;
    scalar *inverse;     /* of each pivot; 0 for an empty row */
    row_subset coupling; /* the kept rows' entries in the columns of the pivots */
    row_subset late;     /* the rows of step 3, whole; their pivots come last in the list */
    scalar *saved, *work;
} presolved;

/* Step 1, and the way in to step 2. `saved` gets the right-hand sides of the pivots' rows. */
static void enter(mmk_context *ctx, const presolved *s, scalar *x, scalar *saved, scalar *inner)
{
    const elimination *e = &s->pivots;
    for (mmk_index k = 0; k < e->count; k++)
        saved[k] = x[e->row[k]];
    for (mmk_index k = 0; k < e->count; k++)
        x[e->column[k]] = e->row[k] == e->column[k] || k < e->count - s->late.a.rows
                              ? s->inverse[k] * saved[k]
                              : 0;
    for (mmk_index k = 0; k < s->coupling.a.rows; k++)
        x[s->coupling.row[k]] -= row_product(&s->coupling.a, k, x);
    variable_map_enter(ctx, &s->base.map, s->base.inner->n, x, inner);
}

/* The way out of step 2, and step 3. */
static void leave(mmk_context *ctx, const presolved *s, const scalar *inner, const scalar *saved,
                  scalar *x)
{
    const elimination *e = &s->pivots;
    variable_map_leave(ctx, &s->base.map, s->base.inner->n, inner, x);
    for (mmk_index l = 0, k = e->count - s->late.a.rows; k < e->count; k++, l++)
        x[e->column[k]] += s->inverse[k] * (saved[k] - row_product(&s->late.a, l, x));
}

static void apply(mmk_context *ctx, const precond *m, void *x)
{
    const presolved *s = m->state;
    enter(ctx, s, x, s->saved, s->work);
    s->base.inner->method->apply(ctx, s->base.inner, s->work);
    leave(ctx, s, s->work, s->saved, x);
}

typedef struct {
    mmk_index count;
    scalar *inner, *saved;
    void *workspace; /* the inner method's */
} block_workspace;

static mmk_status apply_block(mmk_context *ctx, const precond *m, arena *scratch, void **workspace,
                              mmk_index count, void *x)
{
    const presolved *s = m->state;
    const precond *inner = s->base.inner;
    const mmk_offset n = m->n, kept = inner->n, pivots = s->pivots.count;
    block_workspace *w =
        *workspace ? *workspace : (*workspace = ARENA_ZEROED(scratch, 1, block_workspace));
    if (w && w->count < count)
        *w = (block_workspace){count, ARENA_NEW(scratch, count * kept, scalar),
                               ARENA_NEW(scratch, count * pivots, scalar), w->workspace};
    if (!w || scratch->failed)
        return OUT_OF_MEMORY(ctx);

    for (mmk_index j = 0; j < count; j++)
        enter(ctx, s, (scalar *)x + j * n, w->saved + j * pivots, w->inner + j * kept);
    TRY(inner->method->apply_block(ctx, inner, scratch, &w->workspace, count, w->inner));
    for (mmk_index j = 0; j < count; j++)
        leave(ctx, s, w->inner + j * kept, w->saved + j * pivots, (scalar *)x + j * n);
    return MMK_OK;
}

static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name)
{
    return wrapper_save(ctx, m, s, name, "roles");
}

/* List the pivots in the order of their use. Returns false if the roles do not fit A. */
static bool list_pivots(const matrix *a, const unsigned char *role, presolved *s, mmk_index *late)
{
    elimination *e = &s->pivots;
    mmk_index k = 0;
    static const unsigned char stages[] = {ROLE_EMPTY, ROLE_FIXED, ROLE_MULTIPLIER, ROLE_PENALTY,
                                           ROLE_MULTIPLIER};
    for (size_t stage = 0; stage < sizeof stages; stage++) {
        *late = stages[stage] == ROLE_PENALTY ? e->count - k : *late;
        for (mmk_index i = 0; i < a->rows; i++) {
            if (role[i] != stages[stage])
                continue;
            mmk_index j = role[i] == ROLE_MULTIPLIER ? prescribed_by(a, i) : i;
            if (k == e->count || j < 0 || (j != i && role[j] != ROLE_PRESCRIBED))
                return false;
            e->row[k] = stage + 1 < sizeof stages ? i : j;
            e->column[k] = stage + 1 < sizeof stages ? j : i;
            mmk_offset p = matrix_find(a, e->row[k], e->column[k]);
            if (role[i] != ROLE_EMPTY && (p < 0 || matrix_is_zero(a, p)))
                return false;
            s->inverse[k++] = role[i] == ROLE_EMPTY ? 0 : 1 / ((const scalar *)a->value)[p];
        }
    }
    return k == e->count;
}

/* Copy the listed rows; with `place`, only their entries in columns that have none. */
static mmk_status copy_rows(mmk_context *ctx, arena *memory, const matrix *a, mmk_index count,
                            const mmk_index *place, row_subset *part)
{
    mmk_offset entries = 0, q = 0;
    for (mmk_index k = 0; k < count; k++)
        for (mmk_offset p = a->start[part->row[k]]; p < a->start[part->row[k] + 1]; p++)
            entries += !place || place[a->index[p]] < 0;
    TRY(matrix_new_sparse(ctx, memory, count, a->cols, entries, a->field, &part->a));
    for (mmk_index k = 0; k < count; part->a.start[++k] = q) {
        for (mmk_offset p = a->start[part->row[k]]; p < a->start[part->row[k] + 1]; p++) {
            if (!place || place[a->index[p]] < 0) {
                part->a.index[q] = a->index[p];
                matrix_copy_value(&part->a, q++, a, p);
            }
        }
    }
    return MMK_OK;
}

static mmk_status prepare_pivots(mmk_context *ctx, const precond_setup *setup,
                                 const presolved_matrix *p, presolved *s)
{
    const matrix *a = setup->a;
    const reduced_matrix *b = &p->reduced;
    const presolve_findings *f = &p->findings;
    arena *memory = setup->memory;
    mmk_index count = a->rows - b->a.rows, late = 0, coupled = 0;
    double *sign = f->negated ? ARENA_NEW(memory, a->rows, double) : NULL;
    s->pivots = (elimination){
        count, ARENA_NEW(memory, count, mmk_index), ARENA_NEW(memory, count, mmk_index),
        sign,  findings_are_hermitian(f, a->field), f->positive_diagonal};
    s->inverse = ARENA_NEW(memory, count, scalar);
    s->saved = ARENA_NEW(memory, count, scalar);
    s->work = ARENA_NEW(memory, b->a.rows, scalar);
    s->coupling.row = ARENA_NEW(memory, b->a.rows, mmk_index);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    if (!list_pivots(a, f->role, s, &late))
        return store_damaged(ctx, setup, "roles");
    for (mmk_index i = 0; sign && i < a->rows; i++)
        sign[i] = f->negated[i] ? -1 : 1;

    for (mmk_index k = 0; k < b->a.rows; k++)
        if (b->a.start[k + 1] - b->a.start[k] < a->start[b->kept[k] + 1] - a->start[b->kept[k]])
            s->coupling.row[coupled++] = b->kept[k];
    s->late.row = s->pivots.row + (count - late);
    TRY(copy_rows(ctx, memory, a, coupled, b->place, &s->coupling));
    return copy_rows(ctx, memory, a, late, NULL, &s->late);
}

/* Build the spec's own method for the reduced matrix: through its border, if it has one and the
 * method is not a complete factorisation, which has no trouble with it. */
static mmk_status build_inner(mmk_context *ctx, const precond_setup *part, arena *scratch,
                              const spec *wanted, const presolved_matrix *p, precond **inner)
{
    spec *plain = ARENA_NEW(part->memory, 1, spec);
    if (!plain)
        return OUT_OF_MEMORY(ctx);
    *plain = *wanted;
    plain->presolve = OPT_UNSET;
    if (p->findings.count[ROLE_BORDER] == 0 || wanted->method[0]->complete)
        return precond_build(ctx, plain, part, inner);

    unsigned char *role = ARENA_NEW(scratch, part->a->rows, unsigned char);
    TRY(role ? precond_new_node(ctx, plain, part, inner) : OUT_OF_MEMORY(ctx));
    for (mmk_index k = 0; k < part->a->rows; k++)
        role[k] =
            p->findings.role[permuted(p->reduced.kept, k)] == ROLE_BORDER ? ROLE_BORDER : ROLE_KEPT;
    return border_make(ctx, part, plain, role, *inner);
}

static mmk_status eliminate(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                            const presolved_matrix *p, precond *m)
{
    const presolve_findings *f = &p->findings;
    presolved *s = ARENA_ZEROED(setup->memory, 1, presolved);
    precond_setup part = setup_for_part(setup, scratch, &p->reduced);
    if (!s || scratch->failed)
        return OUT_OF_MEMORY(ctx);
    TRY(prepare_pivots(ctx, setup, p, s));
    part.symmetry = f->symmetry;
    part.nullity -= part.nullity < f->count[ROLE_EMPTY] ? part.nullity : f->count[ROLE_EMPTY];
    TRY(setup->stored ? wrapper_load_inner(ctx, part, &s->base)
                      : build_inner(ctx, &part, scratch, m->spec, p, &s->base.inner));

    s->base.method =
        (precond_method){.save = save,
                         .apply = apply,
                         .apply_block = s->base.inner->method->apply_block ? apply_block : NULL};
    TRY(wrapper_install(ctx, setup, &p->reduced, f->role, f->negated, &s->base, m));
    m->entries += s->pivots.count;
    m->eliminated = &s->pivots;
    return MMK_OK;
}

static mmk_status build_in(mmk_context *ctx, const precond_setup *setup, arena *scratch, precond *m)
{
    presolved_matrix own;
    const presolved_matrix *p = setup->hints.presolved ? setup->hints.presolved : &own;
    if (!setup->hints.presolved)
        TRY(presolve_matrix(ctx, scratch, setup->a, setup->symmetry, false, &own));
    if (p->findings.eliminates)
        return eliminate(ctx, setup, scratch, p, m);

    precond *inner;
    precond_setup same = *setup;
    same.symmetry = p->findings.symmetry;
    TRY(build_inner(ctx, &same, scratch, m->spec, p, &inner));
    *m = *inner;
    return MMK_OK;
}

/* The roles are stored, but not whether the reduced matrix is symmetric. */
static mmk_status load_in(mmk_context *ctx, const precond_setup *setup, arena *scratch, precond *m)
{
    if (stored_piece(setup, "border"))
        return border_make(ctx, setup, NULL, NULL, m);
    presolved_matrix p = {0};
    presolve_findings *f = &p.findings, again;
    TRY(wrapper_load_roles(ctx, setup, scratch, "roles", &f->role, &f->negated));
    TRY(reduce_matrix(ctx, scratch, setup->a, f->role, KEEP_WITH_BORDER, f->negated, &p.reduced));
    TRY(presolve_survey(ctx, scratch, &p.reduced.a, SYMMETRY_GENERAL, true, &again));
    f->symmetry = again.symmetry;
    f->positive_diagonal = again.positive_diagonal;
    for (mmk_index i = 0; i < m->n; i++)
        f->count[f->role[i]]++;
    return eliminate(ctx, setup, scratch, &p, m);
}

static mmk_status make(mmk_context *ctx, const precond_setup *setup, precond *m)
{
    arena scratch = {0};
    mmk_status status = (setup->stored ? load_in : build_in)(ctx, setup, &scratch, m);
    arena_free(&scratch);
    return status;
}

const precond_method TYPED(presolve_method) = {.name = "presolve", .build = make, .load = make};
