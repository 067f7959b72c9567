#include "cli/cli.h"

int main(int argc, char **argv)
{
    static const tool amd = {
        .name = "mmorder-amd",
        .summary = "Order a matrix, or each of its blocks, so that its factors fill little.",
        .example = "mmscale A.mtx | mmorder-amd -v -o ordered.mtx",
        .step = mmk_order_amd,
    };
    return cli_main(&amd, argc, argv);
}
