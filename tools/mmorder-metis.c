#include "cli/cli.h"
#include "order/kway.h"

int main(int argc, char **argv)
{
    static const tool metis = {
        .name = "mmorder-metis",
        .summary = "Order a matrix into blocks of equal size with few entries between them.",
        .example = "mmorder-metis --parts 8 A.mtx | mmoverlap-obgp | mmsolve > x.mtx",
        .options = kway_option_table,
        .step = mmk_order_metis,
    };
    return cli_main(&metis, argc, argv);
}
