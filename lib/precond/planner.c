#include "precond/planner.h"

#include <stdio.h>
#include <string.h>

#include "base/machine.h"
#include "factor/exact.h"
#include "krylov/kinds.h"
#include "precond/filters.h"
#include "scale/scale.h"

/* Ordering a matrix and factorising it with no fill at all. */
static const double LEAST_DIRECT = 100;
/* Above this many entries, a cheap route starts before anything is estimated. */
static const mmk_offset LARGE = 1 << 18;
/* Up to this many, gaps in the diagonal call for a factorisation and nothing else. */
static const mmk_offset TINY = 1 << 14;
static const double SURELY_AVAILABLE = 64 << 20;

static const route direct_routes[] = {
    {"direct", .reason = "a complete factorisation is cheapest"},
    {"direct", .reason = "only a complete factorisation is left"},
};

static double entries_of(const planner *p)
{
    return (double)matrix_entries(p->setup.a);
}

static bool is_definite(const planner *p)
{
    return p->traits.hermitian && p->traits.gaps == 0 && p->traits.negative == 0;
}

/* An estimate is for A + A^T, so it overstates the factors of an unsymmetric pattern. */
static double factor_entries(const planner *p, const fill_estimate *e)
{
    return (is_definite(p) ? 1 : 1 + e->symmetry) * e->fill + p->setup.a->rows;
}

/* Sparse kernels pay for each multiply-add; dense ones mostly for each entry. */
static double direct_passes(const planner *p, const fill_estimate *e)
{
    double work = (is_definite(p) ? 0.5 : fmax(e->symmetry, 0.25)) * e->work,
           entries = factor_entries(p, e);
    double factorising = fmin(work + 20 * entries, work / 20 + 50 * entries);
    return LEAST_DIRECT + (factorising + 4 * p->columns * e->fill) / entries_of(p);
}

/* Notes the need, if it cannot be met. */
static bool fits_in_memory(planner *p, double factor_bytes, double vectors)
{
    const matrix *a = p->setup.a;
    double need = p->memory_used + (a->field == MMK_REAL ? 1 : 1.7) * factor_bytes +
                  vectors * a->rows * (double)field_size(a->field);
    if (p->memory_cap == 0 && need > SURELY_AVAILABLE)
        p->memory_cap = memory_allowed();
    if (p->memory_cap == 0 || need <= p->memory_cap)
        return true;
    if (p->least_memory_refused == 0 || need < p->least_memory_refused)
        p->least_memory_refused = need;
    return false;
}

static bool may_try_direct(const planner *p)
{
    const auto_options *o = p->wanted->options;
    return o->direct && p->direct_tries == 0 && p->failure == MMK_OK &&
           (p->setup.want != WANT_DEFINITE || is_definite(p));
}

/* AMD's figures hold only for pivots on the diagonal, or nearly so. */
static bool needs_matching(const planner *p)
{
    return p->traits.gaps > (p->traits.mirrored > 0.5 ? p->setup.a->rows / 2 : 0) &&
           entries_of(p) > (double)TINY;
}

static void free_stream(void *place)
{
    mmk_stream_free(*(mmk_stream **)place);
}

/* Several routes start from the matching, so it is made once. If it fails, each says why itself. */
static const mmk_stream *matched_stream(mmk_context *ctx, planner *p)
{
    if (p->has_matched)
        return p->matched;
    p->has_matched = true;
    mmk_stream **own = arena_holding(p->setup.memory, sizeof(mmk_stream *), free_stream);
    mmk_status status = own ? precond_scratch_stream(ctx, &p->setup, own) : OUT_OF_MEMORY(ctx);
    bool hushed = ctx->hushed;
    ctx->hushed = true;
    if (status == MMK_OK)
        status = scale_stream(ctx, *own, &(scale_options){SCALE_PRODUCT});
    ctx->hushed = hushed;
    if (status == MMK_TOO_LARGE)
        p->failure = status;
    return p->matched = status == MMK_OK ? *own : NULL;
}

static bool direct_fits(mmk_context *ctx, planner *p)
{
    const auto_options *o = p->wanted->options;
    if (!p->has_ordered) {
        p->has_ordered = true;
        const matrix *a =
            needs_matching(p) && matched_stream(ctx, p) ? &p->matched->body : p->setup.a;
        if (p->failure == MMK_OK)
            p->failure = fill_by_ordering(ctx, p->setup.memory, a, &p->ordered);
        log_message(ctx, MMK_DETAIL,
                    "auto: by AMD, a complete factorisation has fill %.3g and costs %.0f products",
                    factor_entries(p, &p->ordered) / entries_of(p), direct_passes(p, &p->ordered));
    }
    double entries = factor_entries(p, &p->ordered);
    return p->failure == MMK_OK && entries <= o->max_fill * entries_of(p) &&
           fits_in_memory(p, (p->setup.few_solves ? 20 : 36) * entries + 36 * entries_of(p), 12);
}

/* A block triangular form with small blocks has next to no fill, whatever AMD would say. */
static void look_for_blocks(mmk_context *ctx, planner *p)
{
    bool small = false;
    if (p->traits.gaps == 0 && p->traits.mirrored <= 0.5 && p->setup.few_solves &&
        entries_of(p) > FEW_ENTRIES)
        p->failure = has_small_blocks(ctx, p->setup.a, &small);
    if (!small)
        return;
    log_message(ctx, MMK_DETAIL, "auto: it is block triangular, with small blocks");
    p->ordered = (fill_estimate){.fill = entries_of(p)};
    p->has_ordered = true;
}

/* What is known of its cost without ordering the matrix; NAN if nothing is. */
static double rough_direct_passes(mmk_context *ctx, planner *p)
{
    if (!p->has_rough && !p->has_ordered)
        look_for_blocks(ctx, p);
    if (p->has_ordered)
        return direct_passes(p, &p->ordered);
    if (!p->has_rough) {
        p->has_rough = true;
        p->rough.work = NAN;
        if (p->failure == MMK_OK && !needs_matching(p) && p->traits.mirrored > 0.5)
            p->failure = fill_by_breadth(ctx, p->setup.a, &p->rough);
        if (!isnan(p->rough.work))
            log_message(ctx, MMK_DETAIL,
                        "auto: the graph is a mesh %.0f wide, so a complete factorisation costs "
                        "about %.0f products",
                        p->rough.longest, direct_passes(p, &p->rough));
    }
    return isnan(p->rough.work) ? NAN : direct_passes(p, &p->rough);
}

static bool prefers_direct(mmk_context *ctx, planner *p, double passes)
{
    const auto_options *o = p->wanted->options;
    if (!may_try_direct(p) || passes <= LEAST_DIRECT)
        return false;
    if (p->traits.gaps > 0 && entries_of(p) <= (double)TINY && isinf(o->max_fill))
        return true;
    double rough = rough_direct_passes(ctx, p), least = rough / 2;
    /* An ordering is itself dear on a large graph that is no mesh; and more so, and less telling,
     * where the pattern is unsymmetric. */
    if (isnan(rough) && entries_of(p) <= (double)LARGE / 2 && !needs_matching(p))
        least = 0;
    else if (isnan(rough))
        least = (needs_matching(p) || p->traits.mirrored <= 0.5 ? 10 : 4) * LEAST_DIRECT;
    return passes > least && p->failure == MMK_OK && direct_fits(ctx, p) &&
           direct_passes(p, &p->ordered) < passes;
}

static bool is_eligible(const planner *p, const route *r)
{
    return r->serves >= p->setup.want && r->suits(p->setup.a, &p->traits);
}

static const route *next_route(const planner *p)
{
    const route *r = p->next;
    while (r->spec && !is_eligible(p, r))
        r++;
    return r->spec ? r : NULL;
}

bool planner_has_more(const planner *p)
{
    return next_route(p) || may_try_direct(p);
}

/* A route's usual cost is for an easy matrix. The dearer a complete factorisation, the dearer an
 * approximate one, so the guess lies between the two. */
bool planner_has_cheaper(mmk_context *ctx, planner *p, double passes)
{
    const route *r = next_route(p);
    double usual = r ? r->setup + p->columns * r->solve : INFINITY;
    if (usual < passes && sqrt(usual * fmax(usual, rough_direct_passes(ctx, p))) < passes)
        return true;
    return prefers_direct(ctx, p, passes);
}

mmk_status planner_refuse(mmk_context *ctx, const planner *p)
{
    static const char advice[] = "use a larger machine, or try -p none --krylov bicgstab, which "
                                 "needs least, with a large --max-iter";
    if (p->least_memory_refused == 0)
        return FAIL(ctx, MMK_TOO_LARGE, "out of memory for any method that is left; %s", advice);
    return FAIL(ctx, MMK_TOO_LARGE,
                "out of memory: the next method needs about %.0f MiB, but %.0f MiB are allowed; "
                "raise --max-memory, %s",
                p->least_memory_refused / 0x1p20, p->memory_cap / 0x1p20, advice);
}

static bool is_capped(const route *r)
{
    return r->spec[strlen(r->spec) - 1] == '=';
}

typedef struct {
    double fill;
    int krylov;
} allowance;

/* FGMRES spares the last solve of a cycle, and one step is the rule. */
static const allowance FOR_DIRECT = {.krylov = KRYLOV_FGMRES};

/* Where memory is short, BiCGStab takes the place of GMRES, and then a threshold factorisation is
 * held to the fill that there is room for. */
static bool find_room(planner *p, const route *r, allowance *room)
{
    enum { SHORT_RECURRENCE = 6, GMRES_BASIS = 52 };
    const auto_options *o = p->wanted->options;
    double entry = (is_capped(r) ? 20 : 13) * entries_of(p),
           copies = strstr(r->spec, "scale=") ? 1.5 : 0;
    *room = (allowance){is_capped(r) ? fmin(r->fill, o->max_fill) : r->fill, r->krylov};
    if (room->fill > 1.5 * o->max_fill)
        return false;
    double refused = p->least_memory_refused;
    bool gmres = r->krylov == OPT_UNSET && !(r->serves != WANT_ANY && is_definite(p));
    if (gmres && !fits_in_memory(p, entry * (room->fill + copies), GMRES_BASIS))
        room->krylov = KRYLOV_BICGSTAB;
    p->least_memory_refused = refused;
    while (!fits_in_memory(p, entry * (room->fill + copies), SHORT_RECURRENCE))
        if (!is_capped(r) || (room->fill = floor(room->fill / 2)) < 1)
            return false;
    return true;
}

/* The user's own scale key overrides a route's. */
static void write_choice(mmk_context *ctx, planner *p, const route *r, allowance allowed, choice *c)
{
    static const char *const scalings[] = {"product", "bottleneck", "symmetric", "equilibrate"};
    *c = (choice){r, .krylov = allowed.krylov, .direct = r->suits == NULL};
    size_t room = sizeof c->spec;
    int length = snprintf(c->spec, room, "%s", r->spec);
    if (is_capped(r))
        length += snprintf(c->spec + length, room - (size_t)length, "%.0f", floor(allowed.fill));
    int scale = p->wanted->scale;
    if (scale == OPT_UNSET && c->direct && needs_matching(p))
        scale = SCALE_PRODUCT;
    if (scale != OPT_UNSET)
        snprintf(c->spec + length, room - (size_t)length, ",scale=%s", scalings[scale]);
    if (r->hasty)
        c->hints.most_work = 3 * fmax(r->setup, 100) * entries_of(p);
    if (!p->wants_hints || p->wanted->scale != OPT_UNSET)
        return;
    if (strstr(c->spec, "scale=product"))
        c->hints.matched = matched_stream(ctx, p);
    if (c->direct && p->ordered.order)
        c->hints.estimate = &p->ordered;
}

void planner_start(mmk_context *ctx, planner *p)
{
    p->traits = traits_measure(ctx, &p->setup);
    p->next = routes;
}

mmk_status planner_next(mmk_context *ctx, planner *p, choice *c)
{
    for (allowance room; p->next->spec; p->next++) {
        const route *r = p->next;
        if (!is_eligible(p, r) || !find_room(p, r, &room))
            continue;
        double passes = r->setup + p->columns * r->solve;
        bool starts_at_once = matrix_entries(p->setup.a) > LARGE && r->setup < LEAST_DIRECT / 2;
        if (!starts_at_once && prefers_direct(ctx, p, passes)) {
            p->direct_tries++;
            write_choice(ctx, p, &direct_routes[0], FOR_DIRECT, c);
        } else {
            write_choice(ctx, p, p->next++, room, c);
        }
        return p->failure;
    }
    *c = (choice){0};
    if (may_try_direct(p) && direct_fits(ctx, p))
        write_choice(ctx, p, &direct_routes[1], FOR_DIRECT, c);
    p->direct_tries++;
    return p->failure;
}
