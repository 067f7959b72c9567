#include "cli/cli.h"

static mmk_status run(session *s)
{
    TRY(cli_read(s, 0));
    return cli_write(s, s->input);
}

int main(int argc, char **argv)
{
    static const tool mmconvert = {
        .name = "mmconvert",
        .summary = "Write any readable input as clean Matrix Market, or in the binary form.",
        .example = "mmconvert west0479.rua -o west0479.mtx.gz",
        .run = run,
    };
    return cli_main(&mmconvert, argc, argv);
}
