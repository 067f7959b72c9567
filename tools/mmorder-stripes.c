#include "cli/cli.h"
#include "order/stripes.h"

int main(int argc, char **argv)
{
    static const tool stripes = {
        .name = "mmorder-stripes",
        .summary = "Order a five-point grid into twisted stripes of lines, interfaces last.",
        .example = "mmgen poisson -n 200 | mmorder-stripes --parts 4 | mmsolve > x.mtx",
        .options = stripe_option_table,
        .step = mmk_order_stripes,
    };
    return cli_main(&stripes, argc, argv);
}
