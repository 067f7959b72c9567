/* An operator that is the user's own program. */
#ifndef MMK_PROBE_COMMAND_H
#define MMK_PROBE_COMMAND_H

#include "probe/plan.h"

/* Run a shell command with all the plan's vectors on its standard input, as one Matrix Market
 * array, and read the products from its standard output. The caller frees them. */
mmk_status command_multiply(mmk_context *ctx, const char *command, const probe_plan *plan,
                            matrix *products);

#endif
