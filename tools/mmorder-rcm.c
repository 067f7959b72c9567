#include "cli/cli.h"

int main(int argc, char **argv)
{
    static const tool rcm = {
        .name = "mmorder-rcm",
        .summary = "Order a matrix, or each of its blocks, into a narrow band.",
        .example = "mmorder-rcm -v A.mtx | mmspy",
        .step = mmk_order_rcm,
    };
    return cli_main(&rcm, argc, argv);
}
