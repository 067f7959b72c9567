/* Writing a stream. */
#ifndef MMK_IO_WRITE_H
#define MMK_IO_WRITE_H

#include "io/sink.h"
#include "io/stream.h"

typedef struct {
    bool binary, text;
} write_options;

extern const option write_option_table[];

mmk_status write_options_check(mmk_context *ctx, const write_options *options);
mmk_status text_write(mmk_context *ctx, sink *output, const mmk_stream *s);

#endif
