/* The row of `auto` in the registry of methods. A solve goes on from one choice to the next (see
 * choose.h); any other tool, and a nested `auto`, takes the first choice through this row. */
#include "auto/choose.h"
#include "base/scalar.h"

static const option options[] = {
    {"direct", OPT_CHOICE, offsetof(auto_options, direct), "no|yes", "yes",
     .help = "whether the whole matrix may be factorised completely"},
    {"max-fill", OPT_REAL, offsetof(auto_options, max_fill), "F", "inf", .min = 1, .max = INFINITY,
     .help = "the most entries to store, over those of A"},
    {0}};

static mmk_status choose(mmk_context *ctx, const spec *wanted, const precond_setup *setup,
                         spec **chosen)
{
    plan first;
    TRY(auto_first_choice(ctx, (auto_problem){*setup, wanted, .columns = expected_solves(setup)},
                          true, &first, NULL));
    return spec_parse(ctx, setup->memory, first.spec, chosen);
}

const precond_method TYPED(auto_method) = {
    .name = "auto",
    .summary = "the cheapest promising method, and in mmsolve the next if that falters",
    .options = options,
    .options_size = sizeof(auto_options),
    .choose = choose,
};
