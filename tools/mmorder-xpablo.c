#include "cli/cli.h"
#include "order/pablo_options.h"

static mmk_status check(mmk_context *ctx, const char *const *settings)
{
    return pablo_options_parse(ctx, settings, &(pablo_options){0});
}

int main(int argc, char **argv)
{
    static const tool xpablo = {
        .name = "mmorder-xpablo",
        .summary = "Order a scaled matrix into diagonal blocks that hold its large entries.",
        .example = "mmscale A.mtx | mmorder-xpablo --max-block 500 | mmget blocks",
        .options = pablo_option_table,
        .check = check,
        .step = mmk_order_xpablo,
    };
    return cli_main(&xpablo, argc, argv);
}
