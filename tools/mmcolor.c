#include "cli/cli.h"
#include "color/color.h"

int main(int argc, char **argv)
{
    static const tool color = {
        .name = "mmcolor",
        .summary = "Colour the blocks of a matrix so that those of one colour are independent.",
        .example = "mmorder-metis --parts 30 A.mtx | mmcolor --graph blocks | mmsolve > x.mtx",
        .options = color_option_table,
        .check = color_check,
        .step = mmk_color,
    };
    return cli_main(&color, argc, argv);
}
