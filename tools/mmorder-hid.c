#include "cli/cli.h"
#include "order/hid.h"

int main(int argc, char **argv)
{
    static const tool hid = {
        .name = "mmorder-hid",
        .summary = "Order a matrix into independent blocks and the levels of separators between.",
        .example = "mmorder-hid --levels 6 A.mtx | mmprecond -p gmslr,rank=50 | mmsolve > x.mtx",
        .options = hid_option_table,
        .step = mmk_order_hid,
    };
    return cli_main(&hid, argc, argv);
}
