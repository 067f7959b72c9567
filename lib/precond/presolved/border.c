/* For a matrix [A B; C D] with few columns in B, and a preconditioner F for A,
 *
 *     M = [F B; C D],    W = F^-1 B,    S = D - C W,
 *
 * and M^-1 takes (f, g) to (u - W y, y), where u = F^-1 f and y = S^-1 (g - C u). W and S^-1 are
 * dense. A may be singular, as a Neumann problem is without its constraint on the mean. */
#include "precond/presolved/border.h"

#include <string.h>

#include "multigrid/coarsest.h"
#include "precond/apply.h"
#include "precond/presolved/wrapper.h"
#include "precond/store.h"
#include "presolve/border_search.h"
#include "sparse/vector.h"

typedef struct {
    wrapper base;
    int count;
    mmk_index unknown[MAX_BORDER];
    /* Vectors of the whole length, which are zero on the border. */
    scalar *w[MAX_BORDER], *c[MAX_BORDER]; /* the columns of W, and the conjugated rows of C */
    scalar inverse[MAX_BORDER * MAX_BORDER];
    scalar *work;
} bordered;

/* x := F^-1 x, apart from the border. */
static void solve_core(mmk_context *ctx, const bordered *s, scalar *x)
{
    const precond *f = s->base.inner;
    variable_map_enter(ctx, &s->base.map, f->n, x, s->work);
    f->method->apply(ctx, f, s->work);
    variable_map_leave(ctx, &s->base.map, f->n, s->work, x);
}

static void apply(mmk_context *ctx, const precond *m, void *vector)
{
    const bordered *s = m->state;
    scalar *x = vector, rest[MAX_BORDER], minus_y[MAX_BORDER] = {0};
    solve_core(ctx, s, x);
    for (int k = 0; k < s->count; k++)
        rest[k] = x[s->unknown[k]] - vec_dot(ctx, m->n, s->c[k], x); /* g - C u */
    for (int k = 0; k < s->count; k++) {
        for (int l = 0; l < s->count; l++)
            minus_y[k] -= s->inverse[l * s->count + k] * rest[l];
        x[s->unknown[k]] = -minus_y[k];
    }
    vec_multi_axpy(ctx, m->n, s->count, s->w, minus_y, x); /* u - W y */
}

static mmk_status save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name)
{
    return wrapper_save(ctx, m, s, name, "border");
}

static scalar entry_of(const matrix *a, mmk_index i, mmk_index j)
{
    mmk_offset p = matrix_find(a, i, j);
    return p < 0 ? 0 : ((const scalar *)a->value)[p];
}

/* A constraint that repeats others leaves a zero pivot, which is replaced as in a coarsest level.
 */
static mmk_status invert_schur_complement(mmk_context *ctx, arena *scratch, bordered *s)
{
    const int count = s->count;
    double size[MAX_BORDER];
    for (int k = 0; k < count; k++) {
        size[k] = magnitude(s->inverse[k * count + k]);
        for (int l = 0; l < count && size[k] == 0; l++)
            size[k] = magnitude(s->inverse[l * count + k]);
    }
    matrix inverse, schur = {count, count, SCALAR_FIELD, .value = s->inverse};
    mmk_status status = coarsest_invert(ctx, scratch, &schur, size, false, &inverse);
    if (status == MMK_OK)
        memcpy(s->inverse, inverse.value, (size_t)(count * count) * sizeof(scalar));
    return status == MMK_BREAKDOWN
               ? FAIL(ctx, status,
                      "presolve: the Schur complement of the border is singular; try presolve=no")
               : status;
}

static mmk_status form_schur_complement(mmk_context *ctx, const precond_setup *setup,
                                        arena *scratch, const unsigned char *role, bordered *s)
{
    const matrix *a = setup->a;
    const int count = s->count;
    s->work = ARENA_NEW(setup->memory, a->rows, scalar);
    for (int k = 0; k < count; k++) {
        scalar *w = s->w[k] = ARENA_NEW(setup->memory, a->rows, scalar);
        scalar *c = s->c[k] = ARENA_ZEROED(setup->memory, a->rows, scalar);
        if (setup->memory->failed)
            return OUT_OF_MEMORY(ctx);
#pragma omp parallel for schedule(static) num_threads(vec_team(ctx, a->rows))
        for (mmk_index i = 0; i < a->rows; i++)
            w[i] = role[i] == ROLE_BORDER ? 0 : entry_of(a, i, s->unknown[k]);
        for (mmk_offset p = a->start[s->unknown[k]]; p < a->start[s->unknown[k] + 1]; p++)
            if (role[a->index[p]] != ROLE_BORDER)
                c[a->index[p]] = conjugate(((const scalar *)a->value)[p]);
        solve_core(ctx, s, w);
    }

    for (int l = 0; l < count; l++)
        for (int k = 0; k < count; k++)
            s->inverse[l * count + k] =
                entry_of(a, s->unknown[k], s->unknown[l]) - vec_dot(ctx, a->rows, s->c[k], s->w[l]);
    return invert_schur_complement(ctx, scratch, s);
}

static mmk_status make(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                       const spec *inner, const unsigned char *role, precond *m)
{
    bordered *s = ARENA_ZEROED(setup->memory, 1, bordered);
    if (!s)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < m->n; i++) {
        if (role[i] != ROLE_KEPT && (role[i] != ROLE_BORDER || s->count == MAX_BORDER))
            return store_damaged(ctx, setup, "border");
        if (role[i] == ROLE_BORDER)
            s->unknown[s->count++] = i;
    }
    if (s->count == 0)
        return store_damaged(ctx, setup, "border");

    reduced_matrix core;
    TRY(reduce_matrix(ctx, scratch, setup->a, role, KEEP_WITHOUT_BORDER, NULL, &core));
    precond_setup part = setup_for_part(setup, scratch, &core);
    part.use = part.use == USE_STORE ? USE_APPLY_AND_STORE : part.use;
    part.hints = (precond_hints){.max_work = setup->hints.max_work};
    TRY(scratch->failed ? OUT_OF_MEMORY(ctx)
        : setup->stored ? wrapper_load_inner(ctx, part, &s->base)
                        : precond_build(ctx, inner, &part, &s->base.inner));

    s->base.method = (precond_method){.save = save, .apply = apply};
    TRY(wrapper_install(ctx, setup, &core, role, NULL, &s->base, m));
    m->entries += 2 * (mmk_offset)s->count * m->n;
    m->definite = false;
    return form_schur_complement(ctx, setup, scratch, role, s);
}

mmk_status border_make(mmk_context *ctx, const precond_setup *setup, const spec *inner,
                       const unsigned char *role, precond *m)
{
    arena scratch = {0};
    unsigned char *stored = NULL;
    bool *negated;
    mmk_status status = setup->stored
                            ? wrapper_load_roles(ctx, setup, &scratch, "border", &stored, &negated)
                            : MMK_OK;
    if (status == MMK_OK)
        status = make(ctx, setup, &scratch, inner, setup->stored ? stored : role, m);
    arena_free(&scratch);
    return status;
}
