#include "solve/setup/method.h"

#include <string.h>

#include "precond/precondition.h"
#include "sparse/permute.h"
#include "sparse/symmetry.h"

/* Up to this many right-hand sides, a quick set-up matters more than a quick application. */
enum { FEW_COLUMNS = 8 };

/* Whether A is Hermitian. What is known of a scaled body says nothing of A. */
static bool is_hermitian(mmk_context *ctx, const linear_system *sys)
{
    if (sys->ranks)
        return sys->ranks->is_hermitian(ctx, sys->ranks->data, &sys->a);
    return precond_matrix_is_hermitian(
        ctx, &(precond_setup){&sys->a,
                              .symmetry = sys->uncertainty > 0 ? SYMMETRY_GENERAL : sys->symmetry});
}

/* A row whose diagonal entry is not positive, in the user's numbering from 1; or 0. */
static mmk_index bad_diagonal(const linear_system *sys)
{
    mmk_index i = matrix_first_nonpositive_diagonal(&sys->a);
    const mmk_index *names = sys->ranks ? sys->ranks->row_names : sys->order.row_perm;
    double row =
        allreduce(sys->ranks, REDUCE_MIN, i < 0 ? (double)INFINITY : permuted(names, i) + 1);
    return isinf(row) ? 0 : (mmk_index)row;
}

/* Whether the rows and the columns of the body were scaled alike, so that it has A's symmetry. */
static bool is_scaled_alike(const linear_system *sys)
{
    transformation t = stream_transformation(sys->stream);
    for (mmk_index i = 0; sys->uncertainty > 0 && i < sys->n; i++)
        if (row_factor(&t, i) != column_factor(&t, i))
            return false;
    return true;
}

/* The same two tests for the matrix that the Krylov method sees through m. */
static bool works_on_hermitian(mmk_context *ctx, const linear_system *sys, const precond *m)
{
    return m->eliminated ? m->eliminated->hermitian && is_scaled_alike(sys)
                         : is_hermitian(ctx, sys);
}

static bool works_on_positive_diagonal(const linear_system *sys, const precond *m)
{
    return m->eliminated ? m->eliminated->positive_diagonal : !bad_diagonal(sys);
}

static mmk_status check_krylov_on_whole(mmk_context *ctx, const linear_system *sys)
{
    if (sys->given.krylov != KRYLOV_CG && sys->given.krylov != KRYLOV_MINRES)
        return MMK_OK;

    krylov_kind kind = (krylov_kind)sys->given.krylov;
    const transformation *t = &sys->order;
    if (!is_hermitian(ctx, sys)) {
        bool rows_moved = sys->ranks ? sys->stream->provenance.matched
                                     : !permutations_agree(sys->n, t->row_perm, t->col_perm);
        return FAIL(
            ctx, MMK_BAD_USAGE,
            "--krylov %s needs a %s matrix, and this one is not%s; use "
            "--krylov gmres or bicgstab",
            krylov_name(kind), sys->real_answer ? "symmetric" : "symmetric (if complex, Hermitian)",
            rows_moved ? " (matching moved its rows; mmscale --method symmetric does not)" : "");
    }

    mmk_index row = kind == KRYLOV_CG ? bad_diagonal(sys) : 0;
    if (row)
        return FAIL(ctx, MMK_BREAKDOWN,
                    "the matrix is not positive definite, as CG needs: the "
                    "diagonal entry of row %d is not positive; use --krylov minres or gmres",
                    row);
    return MMK_OK;
}

mmk_status method_check_krylov(mmk_context *ctx, const linear_system *sys, bool may_presolve)
{
    mmk_status status = check_krylov_on_whole(ctx, sys);
    if (status == MMK_OK || !may_presolve || !is_scaled_alike(sys))
        return status;
    arena scratch = {0};
    presolve_findings f;
    mmk_status surveyed = presolve_survey(ctx, &scratch, &sys->body, sys->symmetry, false, &f);
    arena_free(&scratch);
    TRY(surveyed);
    bool suits = findings_are_hermitian(&f, sys->a.field) &&
                 (f.positive_diagonal || sys->given.krylov != KRYLOV_CG);
    return f.eliminates && suits ? MMK_OK : status;
}

/* The map from this stream's order, through the user's variables, to the nearby stream's body. */
static mmk_status bridge_to_nearby(mmk_context *ctx, arena *memory, const linear_system *sys,
                                   variable_map *bridge)
{
    mmk_index *p = ARENA_NEW(memory, sys->n, mmk_index), *q = ARENA_NEW(memory, sys->n, mmk_index);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    permutation_invert(sys->n, sys->order.row_perm, p);
    permutation_invert(sys->n, sys->order.col_perm, q);
    transformation t = stream_transformation(sys->nearby);
    variable_map theirs = variable_map_of(memory, sys->n, &t);
    *bridge = variable_map_compose(memory, sys->n, &(variable_map){.from = p, .to = q}, &theirs);
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* Load the preconditioner of a nearby matrix. Its factors are not A's, so no product is fused with
 * them. It is symmetric only if that matrix is, and if the map permutes both sides alike. */
static mmk_status borrow_preconditioner(mmk_context *ctx, precond_setup setup,
                                        const linear_system *sys, precond *borrowed,
                                        variable_map *outer)
{
    matrix body, theirs;
    precond *m;
    TRY(system_promote(ctx, setup.memory, &sys->nearby->body, sys->a.field, &body));
    setup.a = &body;
    setup.use = USE_APPLY;
    TRY(stream_preconditioner(ctx, sys->nearby, NULL, setup, &m));
    TRY(bridge_to_nearby(ctx, setup.memory, sys, outer));
    *borrowed = *m;
    borrowed->eliminated = NULL;
    borrowed->symmetric = m->symmetric && !m->eliminated;

    if (borrowed->symmetric) {
        TRY(system_unscale(ctx, setup.memory, sys->nearby, &body, &theirs));
        borrowed->symmetric =
            memcmp(outer->from, outer->to, (size_t)sys->n * sizeof(mmk_index)) == 0 &&
            matrix_is_hermitian(ctx, &theirs, SYMMETRY_TOLERANCE);
    }
    return MMK_OK;
}

precond_setup method_precond_setup(const linear_system *sys)
{
    const solve_options *o = &sys->given;
    precond_setup setup = {&sys->body,
                           .symmetry = sys->symmetry,
                           .few_solves = sys->planned_columns <= FEW_COLUMNS,
                           .columns = sys->planned_columns,
                           .memory_cap = o->memory_cap,
                           .origin = sys->origin};
    if (o->krylov == KRYLOV_CG || o->krylov == KRYLOV_MINRES)
        setup.want = o->krylov == KRYLOV_CG ? WANT_SYMMETRIC : WANT_DEFINITE;
    else if (o->stop == STOP_PRECONDITIONED)
        setup.use = USE_LEFT_PRODUCT;
    else if (o->krylov == KRYLOV_GMRES || o->krylov == OPT_UNSET)
        setup.use = USE_RIGHT_PRODUCT;
    return setup;
}

/* M is made for the stream's scaled body. Composing its variable map with the scalings makes it a
 * preconditioner for A. Only a distributed solve sets *resolved, to the spec that it used. */
static mmk_status make_preconditioner(mmk_context *ctx, const linear_system *sys,
                                      const method_request *request, arena *memory,
                                      solve_method *method, const char **resolved)
{
    const mmk_stream *s = sys->stream;
    precond_setup setup = method_precond_setup(sys);
    setup.memory = memory;
    setup.hints = request->hints;
    setup.origin.nodes = request->hints.nodes;
    setup.nullity = known_nullity(&sys->null);

    variable_map outer = {0};
    method->stored = sys->nearby || (!request->spec && stream_attachment(s, "precond"));
    method->borrowed = sys->nearby;
    if (sys->nearby) {
        setup.symmetry = SYMMETRY_GENERAL;
        setup.columns = 0;
        setup.origin = (problem_origin){0};
        TRY(borrow_preconditioner(ctx, setup, sys, &method->m, &outer));
    } else {
        precond *m;
        TRY(sys->ranks ? sys->ranks->precondition(ctx, sys->ranks->data, &setup, &m, resolved)
                       : stream_preconditioner(ctx, s, request->spec, setup, &m));
        method->m = *m;
        transformation t = stream_transformation(s);
        outer = variable_map_of(memory, sys->n, &t);
        outer.from = outer.to = NULL;
    }
    method->m.map = variable_map_compose(memory, sys->n, &outer, &method->m.map);
    return memory->failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* The Krylov method where the user names none: the shortest recurrence that A and M allow. With
 * M = A one step is the rule, and GMRES then asks nothing of either. */
static krylov_kind fit_krylov(mmk_context *ctx, const linear_system *sys, const precond *m,
                              int preferred)
{
    bool left = sys->given.stop == STOP_PRECONDITIONED;
    if (m->variable || (m->costly && !left)) /* FGMRES spares the solve with which GMRES ends */
        return KRYLOV_FGMRES;
    if (preferred != OPT_UNSET && preferred != KRYLOV_MINRES && !left)
        return (krylov_kind)preferred;
    if (!m->symmetric || m->exact || left || !works_on_hermitian(ctx, sys, m))
        return KRYLOV_GMRES;
    if (preferred != KRYLOV_MINRES && works_on_positive_diagonal(sys, m))
        return KRYLOV_CG;
    return m->definite ? KRYLOV_MINRES : KRYLOV_GMRES;
}

/* What to advise in place of a preconditioner that is not symmetric. */
static const char *symmetric_choices(const linear_system *sys, const precond *m)
{
    if (sys->ranks)
        return "schwarz,variant=additive with a symmetric local method";
    return m->method->symmetric_form ? m->method->symmetric_form
                                     : "ict, block-gs,sweep=symmetric or schwarz,variant=symmetric";
}

static mmk_status choose_krylov(mmk_context *ctx, const linear_system *sys, int preferred,
                                solve_method *method)
{
    const solve_options *o = &sys->given;
    const precond *m = &method->m;
    method->may_switch = o->krylov == OPT_UNSET;
    method->krylov =
        method->may_switch ? fit_krylov(ctx, sys, m, preferred) : (krylov_kind)o->krylov;
    bool short_recurrence = method->krylov == KRYLOV_CG || method->krylov == KRYLOV_MINRES;
    method->left = o->stop == STOP_PRECONDITIONED && !short_recurrence;

    if (short_recurrence && !m->symmetric)
        return FAIL(ctx, MMK_BAD_USAGE,
                    "--krylov %s needs a symmetric preconditioner, and %s %s is not; use -p %s, or "
                    "--krylov gmres",
                    krylov_name(method->krylov), method->stored ? "the stored" : "this",
                    m->method->name, symmetric_choices(sys, m));
    if (m->variable &&
        (method->left || (method->krylov != KRYLOV_FGMRES && method->krylov != KRYLOV_RICHARDSON)))
        return FAIL(ctx, MMK_BAD_USAGE,
                    "%s varies from step to step, so it needs --krylov fgmres "
                    "and a stopping test other than the preconditioned one",
                    m->method->name);
    return MMK_OK;
}

void method_drop(solve_method *method, solve_result *result)
{
    arena_free(&result->method_memory);
    result->m = NULL;
    *method = (solve_method){0};
}

/* The result keeps a copy of the preconditioner's root, since it outlives the job. */
static mmk_status record_method(mmk_context *ctx, const precond *m, const char *resolved,
                                solve_result *result)
{
    resolved = resolved ? resolved : spec_string(&result->choice_memory, m->spec);
    precond *kept = ARENA_NEW(&result->method_memory, 1, precond);
    if (!resolved || !kept)
        return OUT_OF_MEMORY(ctx);
    *kept = *m;
    result->m = kept;
    result->setups++;
    result->options.precond = resolved;
    result->method_name = m->method->name;
    result->fill = m->entries < 0 ? NAN : (double)m->entries / result->nonzeros;
    return MMK_OK;
}

mmk_status method_set_up(mmk_context *ctx, const linear_system *sys, const method_request *request,
                         solve_method *method, solve_result *result)
{
    method_drop(method, result);
    const char *resolved = NULL;
    bool details_only = ctx->details_only;
    ctx->details_only = details_only || request->quiet;
    mmk_status status =
        make_preconditioner(ctx, sys, request, &result->method_memory, method, &resolved);
    ctx->details_only = details_only;

    /* After an interrupt, the iteration need only judge the x that there is. */
    if (status == MMK_NOT_CONVERGED) {
        method_drop(method, result);
        method->stopgap = true;
        status = make_preconditioner(ctx, sys, &(method_request){.spec = "none"},
                                     &result->method_memory, method, &resolved);
    }
    TRY(status);

    TRY(choose_krylov(ctx, sys, request->krylov, method));
    TRY(record_method(ctx, &method->m, resolved, result));
    if (result->fill > request->max_fill)
        return FAIL(ctx, MMK_BAD_USAGE, "its fill of %.3g is past max-fill", result->fill);
    return MMK_OK;
}
