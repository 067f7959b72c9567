/* The preconditioner specs that ranks can share. `words` are the user's, or NULL. */
#ifndef MMK_TOOLS_MPI_SPECS_H
#define MMK_TOOLS_MPI_SPECS_H

#include "share.h"

mmk_status specs_check(mmk_context *ctx, const char *words);
bool specs_want_overlap(const char *words);
/* The user's keys, after the defaults that differ from mmsolve's. */
mmk_status specs_parse(mmk_context *ctx, arena *memory, const char *words, bool additive,
                       share_structure structure, spec **s);

bool spec_is_named(const char *words, const char *name);
/* Whether the outer method has this key, and this choice for it. */
bool spec_says(const spec *s, const char *key, const char *choice);

#endif
