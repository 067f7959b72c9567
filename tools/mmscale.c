#include "cli/cli.h"
#include "scale/scale.h"

int main(int argc, char **argv)
{
    static const tool mmscale = {
        .name = "mmscale",
        .summary = "Move large entries to the diagonal, and scale the rows and columns.",
        .example = "mmscale A.mtx | mmorder-xpablo | mmsolve > x.mtx",
        .options = scale_option_table,
        .step = mmk_scale,
    };
    return cli_main(&mmscale, argc, argv);
}
