#include "cli/cli.h"
#include "color/color.h"

int main(int argc, char **argv)
{
    static const tool color = {
        .name = "mmcolor",
        .summary = "Colour the columns, the graph or the blocks of a matrix.",
        .example = "mmcolor --order smallest-last A.mtx | mmget colors > colors.mtx",
        .options = color_option_table,
        .check = color_check,
        .step = mmk_color,
    };
    return cli_main(&color, argc, argv);
}
