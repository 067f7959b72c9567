#include "escalation.h"

#include <string.h>

/* The iterations together may spend this share of the direct solver's cost before a forecast counts
 * against them. To lose then costs 1.5 times the direct solve; and CG, whose residual may rise for
 * long before it falls, has had time to show its rate. */
static const double ITERATIVE_SHARE = 0.5;

/* A method that suits a matrix takes about TYPICAL_STEPS at most. One that is still HOPELESS_STEPS
 * from the end after MIN_STEPS, a cycle of GMRES, makes way for the next. */
enum { MIN_STEPS = 50, TYPICAL_STEPS = 100, HOPELESS_STEPS = 1000 };

bool escalation_is_wanted(const char *words, const mmk_stream *stream)
{
    static const char *const choosers[] = {"-pc_type",       "-sub_pc_type",
                                           "-pc_asm_type",   "-pc_asm_overlap",
                                           "-pc_asm_blocks", "-pc_asm_local_blocks"};
    bool chosen = words && strcmp(words, "auto") != 0;
    for (size_t k = 0; k < sizeof choosers / sizeof *choosers; k++)
        chosen = chosen || petsc_option(NULL, choosers[k]);
    return !ranks_any(chosen || stream_attachment(stream, "cover") ||
                      stream_attachment(stream, "blocks"));
}

static bool is_open(const escalation *e, method_id id)
{
    return !e->tried[id] && method_reason(&e->problem, id);
}

/* The next iterative method, or TRY_NOTHING. Under CG, nothing that follows multigrid is quicker,
 * and block Jacobi is never quicker than Schwarz. So those are only for when a method has given
 * out. */
static method_id next_iterative(const escalation *e, bool gave_out)
{
    if (!gave_out && looks_definite(&e->problem.traits) &&
        (e->tried[TRY_GAMG] || e->tried[TRY_HYPRE]))
        return TRY_NOTHING;
    for (method_id id = 0; id <= TRY_SCHWARZ; id++)
        if (is_open(e, id))
            return id;
    return gave_out && e->current == TRY_SCHWARZ ? TRY_BLOCK_JACOBI : TRY_NOTHING;
}

static double cost_of_steps(const escalation *e, method_id id, double steps)
{
    return method_setup_cost(id) + steps * method_step_cost(&e->problem, id);
}

/* The cost of the direct solver, which is infinite if it cannot be used. */
static double price_direct(mmk_context *ctx, escalation *e)
{
    if (!is_open(e, TRY_MUMPS))
        return INFINITY;
    bool known = e->problem.mumps.factors;
    double cost = mumps_cost(&e->problem, e->columns);
    if (!known)
        log_message(ctx, MMK_DETAIL, "auto: MUMPS would take %.2g flops for %.2g entries%s",
                    e->problem.mumps.flops, e->problem.mumps.entries,
                    isinf(cost) ? ", which do not fit" : "");
    e->tried[TRY_MUMPS] = isinf(cost);
    return cost;
}

/* Whether another iterative method is the better hope. Jacobi has no set-up to lose, so it goes by
 * cost alone.  */
static bool should_make_way(const escalation *e, int steps, double steps_left, double remaining)
{
    method_id next = next_iterative(e, false);
    if (steps < MIN_STEPS)
        return false;
    if (next == TRY_NOTHING) /* only an earlier method can be */
        return !is_open(e, TRY_MUMPS) && e->fallback != TRY_NOTHING &&
               remaining > method_setup_cost(e->fallback) + e->fallback_cost;
    if (e->current == TRY_JACOBI)
        return remaining > cost_of_steps(e, next, e->columns * TYPICAL_STEPS);
    return steps_left > HOPELESS_STEPS;
}

/* CG takes about 9 sqrt(cond) steps to reach 1e-8. So after more than TYPICAL_STEPS the error may
 * be above 1e-6, and to make x good is likely to take as many again. */
static double steps_for_column(const escalation *e, double steps_to_converge)
{
    return (e->seeks_accuracy && steps_to_converge > TYPICAL_STEPS ? 2 : 1) * steps_to_converge;
}

static bool should_abandon(mmk_context *ctx, void *data, int steps, double steps_left,
                           double columns_left)
{
    escalation *e = data;
    if (e->is_final || e->current == TRY_MUMPS)
        return false;
    e->columns = 1 + columns_left;
    double step_cost = method_step_cost(&e->problem, e->current);
    double remaining = step_cost * (e->columns * steps_for_column(e, steps + steps_left) - steps);
    double spent = e->spent + cost_of_steps(e, e->current, steps);

    /* The analysis is bought only once the steps have cost as much, and promise to again. */
    bool abandon = should_make_way(e, steps, steps_left, remaining);
    if (!abandon && e->spent + steps * step_cost >= mumps_analysis_cost() &&
        remaining >= mumps_analysis_cost()) {
        double direct = price_direct(ctx, e);
        abandon = remaining > direct && spent >= ITERATIVE_SHARE * direct;
    }

    if (abandon && (e->fallback == TRY_NOTHING || remaining < e->fallback_cost)) {
        e->fallback = e->current;
        e->fallback_cost = remaining;
    }
    return abandon;
}

/* The method for this need, or TRY_NOTHING. */
static method_id next_method(mmk_context *ctx, escalation *e, escalation_need need)
{
    /* With zeros on an unsymmetric diagonal, Schwarz's blocks may be singular, and their factors as
     * costly as those of A. Only then is the analysis bought before any attempt. */
    const share_traits *t = &e->problem.traits;
    method_id first = next_iterative(e, false);
    if (need == NEED_FIRST_METHOD &&
        (first != TRY_SCHWARZ || t->hermitian || t->zero_diagonals == 0))
        return first;

    /* What complete factors cannot solve, nothing else will. */
    if (need == NEED_NOTHING || e->is_final ||
        (e->current == TRY_MUMPS && need != NEED_OTHER_SETUP))
        return TRY_NOTHING;

    double direct = price_direct(ctx, e);
    bool gave_out = e->current == TRY_MUMPS ? e->fallback == TRY_NOTHING : need != NEED_SPEED;
    method_id id = e->has_converged ? TRY_NOTHING : next_iterative(e, gave_out);
    if (id != TRY_NOTHING &&
        e->spent + cost_of_steps(e, id, e->columns * TYPICAL_STEPS) < ITERATIVE_SHARE * direct)
        return id;
    if (isfinite(direct))
        return TRY_MUMPS;

    e->is_final = true;
    return e->has_converged ? TRY_NOTHING : e->fallback;
}

static bool choose(mmk_context *ctx, void *data, escalation_need need, int steps,
                   escalation_step *next)
{
    escalation *e = data;
    if (need == NEED_OTHER_SETUP)
        ranks_recover(ctx);
    if (need != NEED_FIRST_METHOD)
        e->spent += cost_of_steps(e, e->current, steps);
    e->has_converged = e->has_converged || need == NEED_ACCURACY;

    method_id id = next_method(ctx, e, need);
    if (id == TRY_NOTHING)
        return false;
    e->current = id;
    e->tried[id] = true;
    *next = (escalation_step){method_name(id),
                              e->is_final ? "it came closest, and nothing else is left"
                                          : method_reason(&e->problem, id),
                              .is_direct = id == TRY_MUMPS};
    return true;
}

mmk_status escalation_start(mmk_context *ctx, share *sh, const solve_options *o, escalation *e)
{
    precond_want want = o->krylov == KRYLOV_CG       ? WANT_SYMMETRIC
                        : o->krylov == KRYLOV_MINRES ? WANT_DEFINITE
                                                     : WANT_ANY;
    e->problem = (method_problem){sh, share_traits_measure(sh), .want = want};
    e->current = e->fallback = TRY_NOTHING;
    e->columns = 1;
    e->seeks_accuracy = o->seeks_accuracy;

    text words = {0};
    share_traits_describe(&words, &e->problem.traits);
    const char *traits = words.failed ? NULL : arena_string(&sh->memory, words.data);
    text_free(&words);
    e->operations = (escalation_ops){e, traits, choose, should_abandon};
    return traits ? MMK_OK : OUT_OF_MEMORY(ctx);
}

void escalation_free(escalation *e)
{
    mumps_free(&e->problem.mumps);
}
