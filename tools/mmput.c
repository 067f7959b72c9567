#include "cli/cli.h"
#include "stream/put.h"

static mmk_status run(session *s)
{
    if (s->operand_count < 2)
        return FAIL(s->ctx, MMK_BAD_USAGE, "usage: mmput NAME FILE [STREAM]");
    TRY(cli_check_inputs(s, 2, 1, &s->operands[1]));
    TRY(put_check(s->ctx, s->operands[0], s->settings.items, &(put_options){0}));
    TRY(cli_read(s, 2));
    TRY(mmk_put(s->ctx, s->input, s->operands[0], s->operands[1], s->settings.items));
    return cli_write(s, s->input);
}

int main(int argc, char **argv)
{
    static const tool mmput = {
        .name = "mmput",
        .summary = "Attach to a stream what was made elsewhere. NAME is blocks, cover, levels,\n"
                   "block-colors, colors, fields, schur, stripes, rhs, solution, coordinates or\n"
                   "near-null; or perm, row-perm, col-perm, row-scale or col-scale, which are\n"
                   "applied to the matrix.",
        .example = "mmput blocks A.graph.part.8 A.mtx | mmoverlap-obgp | mmsolve > x.mtx",
        .operand = "NAME FILE",
        .leading_operands = 2,
        .input = "STREAM",
        .options = put_option_table,
        .complete_operand = put_complete_name,
        .run = run,
    };
    return cli_main(&mmput, argc, argv);
}
