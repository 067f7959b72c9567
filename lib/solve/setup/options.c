#include "solve/setup/options.h"

#include <limits.h>
#include <math.h>

#include "base/machine.h"
#include "krylov/kinds.h"
#include "precond/precondition.h"

#define AT(member) offsetof(solve_options, member)

const option solve_option_table[] = {
    {"rhs", OPT_TEXT, AT(rhs), "FILE", .letter = 'b',
     .help =
         "the right-hand sides, one to a column (default: the stream's rhs, else A times ones)"},
    {"x0", OPT_TEXT, AT(x0), "FILE", .help = "start from this vector (default: zero)"},
    PRECOND_OPTION(solve_options),
    {"precond-from", OPT_TEXT, AT(precond_from), "FILE",
     .help = "use the preconditioner that mmprecond stored with a nearby matrix"},
    GEOMETRY_OPTIONS(solve_options),
    {"krylov", OPT_CHOICE, AT(krylov), KRYLOV_NAMES,
     .help = "the iteration (default: fitted to the matrix and the preconditioner)"},
    {"restart", OPT_INTEGER, AT(restart), "N", "50", .min = 1, .max = INT_MAX,
     .help = "steps in a cycle of GMRES"},
    {"max-iter", OPT_INTEGER, AT(max_iter), "N", .max = INT_MAX - 1,
     .help = "steps in all, for each right-hand side (default: 1000; auto takes what it needs)"},
    {"tol", OPT_REAL, AT(tol), "X", .max = 1,
     .help = "the tolerance of the stopping test (default: 1e-8, or rounding level if x is good)"},
    {"stop", OPT_CHOICE, AT(stop), "true|preconditioned|backward|scaled",
     .help =
         "test the true relative residual, the left-preconditioned one, the backward error, or the "
         "true one both plain and with its rows scaled (default: scaled under auto or presolve, "
         "else true)"},
    {"max-memory", OPT_TEXT, AT(max_memory), "SIZE",
     .help = "such as 500M or 8G (default: what the machine or its cgroup allows)"},
    {0}};
_Static_assert(sizeof solve_option_table == (SOLVE_OPTION_COUNT + 1) * sizeof(option),
               "SOLVE_OPTION_COUNT must count this table");

mmk_status solve_options_parse(mmk_context *ctx, const char *const *settings, solve_options *o)
{
    TRY(options_parse(ctx, solve_option_table, settings, o));
    return solve_options_check(ctx, o);
}

mmk_status solve_options_check(mmk_context *ctx, solve_options *o)
{
    if (o->precond && o->precond_from)
        return FAIL(ctx, MMK_BAD_USAGE, "--precond and --precond-from exclude each other");
    o->seeks_accuracy = isnan(o->tol) && o->stop == OPT_UNSET;
    o->tol = isnan(o->tol) ? DEFAULT_TOLERANCE : o->tol;
    o->memory_cap = 0;
    if (o->max_memory && !memory_parse_size(o->max_memory, &o->memory_cap))
        return FAIL(ctx, MMK_BAD_USAGE, "--max-memory needs a size such as 500M or 8G, not '%.60s'",
                    o->max_memory);
    return spec_check(ctx, o->precond);
}
