#include "auto/planner.h"

#include <stdio.h>

#include "scale/scale.h"

/* The vectors that a Krylov method keeps: GMRES's are its basis at the default restart of 50. */
enum { SHORT_RECURRENCE_VECTORS = 6, GMRES_VECTORS = 52 };

/* Bytes for each stored entry. A value and its index take 12, and a threshold factorisation also
 * needs room to grow. A scaled copy of A, with the matching's workspace, counts as extra fill. */
static const double ENTRY_BYTES = 13, THRESHOLD_ENTRY_BYTES = 20, SCALED_COPY_FILL = 1.5;

/* A candidate's usual fill is a guess, so it is left out only if that is well past max-fill. */
static const double FILL_LEEWAY = 1.5;

/* A set-up that fails fast may take this many times its usual cost, or that of the cheapest direct
 * solve if that is more. */
static const double MAX_SETUP_OVERRUN = 3;

/* A set-up is cheap if it costs less than AMD does, which is about half of the least direct solve.
 */
static const double MAX_CHEAP_SETUP = MIN_DIRECT_COST / 2.0;

static const candidate cheapest_direct = {"direct", OPT_UNSET,
                                          .reason = "a complete factorisation is cheapest"};
static const candidate last_resort_direct = {"direct", OPT_UNSET,
                                             .reason = "only a complete factorisation is left"};

static const candidate deciding_direct = {
    "direct", OPT_UNSET, .reason = "x is in doubt, and complete factors can settle it"};

static bool is_eligible(const planner *p, const candidate *c)
{
    const precond_setup *setup = &p->costs.problem.setup;
    return c->serves >= setup->want && c->suits(setup->a, &p->costs.traits);
}

static const candidate *next_eligible(const planner *p)
{
    const candidate *c = p->next;
    while (c->method && !is_eligible(p, c))
        c++;
    return c->method ? c : NULL;
}

static double usual_cost(const planner *p, const candidate *c)
{
    return c->setup_cost + p->costs.problem.columns * c->solve_cost;
}

bool planner_has_more(const planner *p)
{
    return next_eligible(p) || may_try_direct(&p->costs);
}

bool planner_has_cheaper(mmk_context *ctx, planner *p, double cost)
{
    /* A candidate's usual cost is for an easy matrix. The more a complete factorisation costs, the
     * more an approximate one does, so the guess is the geometric mean of the two. */
    const candidate *c = next_eligible(p);
    double usual = c ? usual_cost(p, c) : INFINITY;
    if (usual < cost && sqrt(usual * fmax(usual, rough_direct_cost(ctx, &p->costs))) < cost)
        return true;
    return prefers_direct(ctx, &p->costs, cost);
}

mmk_status planner_refuse(mmk_context *ctx, const planner *p)
{
    static const char advice[] = "use a larger machine, or try -p none --krylov bicgstab, which "
                                 "needs least, with a large --max-iter";
    const cost_model *costs = &p->costs;
    if (costs->least_memory_refused == 0)
        return FAIL(ctx, MMK_TOO_LARGE, "out of memory for any method that is left; %s", advice);
    return FAIL(ctx, MMK_TOO_LARGE,
                "out of memory: the next method needs about %.0f MiB, but %.0f MiB are allowed; "
                "raise --max-memory, %s",
                costs->least_memory_refused / 0x1p20, costs->problem.memory_cap / 0x1p20, advice);
}

/* The fill and the Krylov method that there is room for. */
typedef struct {
    double fill;
    int krylov;
} allowance;

/* Where memory is short, BiCGStab takes the place of GMRES, and then a threshold factorisation's
 * fill is halved until it fits. Returns false if the candidate cannot be made to fit. */
static bool find_room(cost_model *costs, const candidate *c, allowance *room)
{
    const auto_options *o = costs->problem.wanted->options;
    *room = (allowance){c->caps_fill ? fmin(c->fill, o->max_fill) : c->fill, c->krylov};
    if (room->fill > FILL_LEEWAY * o->max_fill)
        return false;

    double bytes = (c->caps_fill ? THRESHOLD_ENTRY_BYTES : ENTRY_BYTES) * matvec_work(costs);
    double copies = c->scale != OPT_UNSET ? SCALED_COPY_FILL : 0;
    bool gmres =
        c->krylov == OPT_UNSET && !(c->serves != WANT_ANY && traits_look_positive(&costs->traits));
    double refused = costs->least_memory_refused;
    if (gmres && !fits_in_memory(costs, bytes * (room->fill + copies), GMRES_VECTORS))
        room->krylov = KRYLOV_BICGSTAB;
    costs->least_memory_refused = refused; /* since no method has been left out yet */

    while (!fits_in_memory(costs, bytes * (room->fill + copies), SHORT_RECURRENCE_VECTORS))
        if (!c->caps_fill || (room->fill = floor(room->fill / 2)) < 1)
            return false;
    return true;
}

/* Write the spec as a user would. `last_scale` comes last, so it overrides the candidate's own. */
static void write_spec(const planner *p, const candidate *c, double fill, int last_scale, plan *out)
{
    const presolve_findings *f = &p->costs.presolved->findings;
    bool presolves = f->eliminates || (f->count[ROLE_BORDER] > 0 && !out->direct);
    out->hints.nodes = p->gives_hints ? p->costs.nodes : NULL;
    out->hints.presolved = p->gives_hints && presolves ? p->costs.presolved : NULL;

    char *at = out->spec, *end = at + sizeof out->spec;
    at += snprintf(at, (size_t)(end - at), "%s", c->method);
    if (presolves)
        at += snprintf(at, (size_t)(end - at), ",presolve=yes");
    if (c->scale != OPT_UNSET)
        at += snprintf(at, (size_t)(end - at), ",scale=%s", scale_method_name(c->scale));
    if (c->keys)
        at += snprintf(at, (size_t)(end - at), ",%s", c->keys);
    if (c->caps_fill)
        at += snprintf(at, (size_t)(end - at), ",max-fill=%.0f", floor(fill));
    if (last_scale != OPT_UNSET)
        snprintf(at, (size_t)(end - at), ",scale=%s", scale_method_name(last_scale));
}

/* The estimates are for the matrix as auto would scale it, so a user's scale key voids them. */
static bool may_give_hints(const planner *p)
{
    return p->gives_hints && p->costs.problem.wanted->scale == OPT_UNSET;
}

static void plan_iterative(mmk_context *ctx, planner *p, const candidate *c, allowance room,
                           plan *out)
{
    *out = (plan){c, .krylov = room.krylov};
    write_spec(p, c, room.fill, p->costs.problem.wanted->scale, out);
    if (c->fail_fast)
        out->hints.max_work =
            MAX_SETUP_OVERRUN * fmax(c->setup_cost, MIN_DIRECT_COST) * matvec_work(&p->costs);
    if (may_give_hints(p) && c->scale == SCALE_PRODUCT &&
        p->costs.found.findings.count[ROLE_BORDER] == 0)
        out->hints.matched = matched_stream(ctx, &p->costs);
}

static void plan_direct(mmk_context *ctx, planner *p, const candidate *c, plan *out)
{
    cost_model *costs = &p->costs;
    /* One step is the rule, and FGMRES spares the solve with which GMRES ends a cycle. */
    *out = (plan){c, .krylov = KRYLOV_FGMRES, .direct = true};
    int scale = costs->problem.wanted->scale;
    if (scale == OPT_UNSET && needs_matching(costs) && matched_stream(ctx, costs))
        scale = SCALE_PRODUCT;
    write_spec(p, c, 0, scale, out);

    if (may_give_hints(p) && scale == SCALE_PRODUCT)
        out->hints.matched = matched_stream(ctx, costs);
    if (may_give_hints(p) && costs->ordered.order)
        out->hints.estimate = &costs->ordered;
}

mmk_status planner_start(mmk_context *ctx, const auto_problem *problem, bool gives_hints,
                         planner *p)
{
    *p = (planner){.next = candidates, gives_hints};
    return cost_model_start(ctx, problem, &p->costs);
}

bool planner_try_direct(mmk_context *ctx, planner *p, double cost, plan *next)
{
    if (!prefers_direct(ctx, &p->costs, cost))
        return false;
    p->costs.direct_tried = true;
    plan_direct(ctx, p, &deciding_direct, next);
    return true;
}

mmk_status planner_next(mmk_context *ctx, planner *p, plan *next)
{
    cost_model *costs = &p->costs;
    for (allowance room; p->next->method; p->next++) {
        const candidate *c = p->next;
        if (!is_eligible(p, c) || !find_room(costs, c, &room))
            continue;

        /* On a large matrix, an estimate would cost more than a cheap set-up and a few steps. */
        bool starts_at_once =
            matvec_work(costs) > MIN_LARGE_ENTRIES && c->setup_cost < MAX_CHEAP_SETUP;
        if (!starts_at_once && prefers_direct(ctx, costs, usual_cost(p, c))) {
            costs->direct_tried = true;
            plan_direct(ctx, p, &cheapest_direct, next);
        } else {
            plan_iterative(ctx, p, p->next++, room, next);
        }
        return costs->failure;
    }

    *next = (plan){0};
    if (may_try_direct(costs) && direct_fits(ctx, costs))
        plan_direct(ctx, p, &last_resort_direct, next);
    costs->direct_tried = true;
    return costs->failure;
}
