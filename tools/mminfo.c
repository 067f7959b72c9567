#include "cli/cli.h"
#include "inspect/describe.h"

static mmk_status run(session *s)
{
    TRY(cli_read(s, 0));
    return mmk_describe(s->ctx, s->input, s->common.output, s->settings.items);
}

int main(int argc, char **argv)
{
    static const tool mminfo = {
        .name = "mminfo",
        .summary = "Describe a matrix, its history and its attachments.",
        .example = "mmscale A.mtx | mmorder-xpablo | mminfo",
        .writes = WRITES_OTHER,
        .options = describe_option_table,
        .run = run,
    };
    return cli_main(&mminfo, argc, argv);
}
