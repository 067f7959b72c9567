#include "auto/evidence.h"

#include "base/machine.h"
#include "precond/filters.h"
#include "precond/presolved/wrapper.h"
#include "presolve/nodes.h"
#include "scale/scale.h"

/* Any machine has this many bytes, so a smaller need is not worth asking the system about. */
static const double SURELY_AVAILABLE = 64 << 20;

/* On a smaller body the search for nodes would add a share to a direct solve, which multigrid for
 * systems does not beat at that size. */
enum { MIN_ROWS_FOR_NODES = 10000 };

mmk_status study_problem(mmk_context *ctx, const auto_problem *problem, auto_study *s)
{
    const precond_setup *whole = &problem->setup;
    presolved_matrix *p = ARENA_NEW(whole->memory, 1, presolved_matrix);
    node_layout *nodes = ARENA_ZEROED(whole->memory, 1, node_layout);
    *s = (auto_study){*problem, .presolved = p};
    if (!p || !nodes)
        return OUT_OF_MEMORY(ctx);
    TRY(presolve_matrix(ctx, whole->memory, whole->a, whole->symmetry,
                        problem->wanted->presolve == 0, p));
    if (whole->origin.a && (problem->seeks_all || whole->a->rows >= MIN_ROWS_FOR_NODES)) {
        TRY(nodes_find(ctx, whole->memory, &whole->origin, 0, nodes));
        s->nodes = nodes;
    }
    s->found =
        (presolve_summary){p->findings, whole->a->rows, whole->a->field, .node_size = nodes->size};

    const matrix *a = &p->reduced.a;
    evidence *e = &s->evidence;
    *e = (evidence){.rows = fmax(a->rows, 1),
                    fmax((double)matrix_entries(a), 1),
                    a->field == MMK_REAL ? 1 : 2,
                    problem->columns};
    TRY(traits_measure(ctx, p, &e->traits));
    e->traits.node_size = nodes->size;
    e->traits.has_near_null =
        whole->origin.near_null || (nodes->size > 1 && nodes->coordinates != NO_COORDINATES);

    if (p->findings.eliminates) {
        s->problem.setup = setup_for_part(whole, whole->memory, &p->reduced);
        s->problem.memory_used += e->entries * (double)(sizeof(mmk_index) + field_size(a->field));
    }
    s->problem.setup.symmetry = p->findings.symmetry;
    return whole->memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

bool fits_in_memory(auto_study *s, double bytes, double vectors)
{
    auto_problem *p = &s->problem;
    double need =
        p->memory_used + bytes + vectors * s->evidence.rows * s->evidence.parts * sizeof(double);
    if (p->memory_cap == 0 && need > SURELY_AVAILABLE)
        p->memory_cap = memory_allowed();
    if (p->memory_cap == 0 || need <= p->memory_cap)
        return true;

    if (s->least_memory_refused == 0 || need < s->least_memory_refused)
        s->least_memory_refused = need;
    return false;
}

static void free_stream(void *place)
{
    mmk_stream_free(*(mmk_stream **)place);
}

const mmk_stream *matched_stream(mmk_context *ctx, auto_study *s)
{
    if (s->has_matched)
        return s->matched;
    s->has_matched = true;

    const precond_setup *setup = &s->problem.setup;
    mmk_stream **own = arena_with_destructor(setup->memory, sizeof(mmk_stream *), free_stream);
    mmk_status status = own ? precond_scratch_stream(ctx, setup, own) : OUT_OF_MEMORY(ctx);
    bool details_only = ctx->details_only;
    ctx->details_only = true;
    if (status == MMK_OK)
        status = scale_stream(ctx, *own, &(scale_options){SCALE_PRODUCT});
    ctx->details_only = details_only;
    return s->matched = status == MMK_OK ? *own : NULL;
}
