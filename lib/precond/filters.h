/* For a method that runs filters itself, on a stream of its own. */
#ifndef MMK_PRECOND_FILTERS_H
#define MMK_PRECOND_FILTERS_H

#include "precond/precond.h"

enum { SETTING_SIZE = 32 };

/* A stream that borrows the matrix, and has no attachments. */
mmk_status precond_scratch_stream(mmk_context *ctx, const precond_setup *setup, mmk_stream **s);
/* Let `to` borrow an attachment, if `from` has it. */
mmk_status precond_lend(mmk_context *ctx, const mmk_stream *from, const char *name, mmk_stream *to);
/* "key=value" in the room given. */
const char *precond_setting(char room[SETTING_SIZE], const char *key, int value);

#endif
