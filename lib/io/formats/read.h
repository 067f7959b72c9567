/* Reading a file of any format into a stream. The formats are listed in table.c. */
#ifndef MMK_IO_FORMATS_READ_H
#define MMK_IO_FORMATS_READ_H

#include "io/formats/reader.h"
#include "stream/vectors.h"

/* --format, --zero-based and --mirror, for a read_options. */
extern const option read_option_table[];

/* Read and validate a file, or standard input if the path is NULL or "-". The caller frees
 * *stream, which is NULL after a failure. */
mmk_status read_path(mmk_context *ctx, const char *path, const read_options *options,
                     mmk_stream **stream);

/* The same from an open source. This pushes layers on *input, which the caller closes. If the input
 * is a `member` of an archive, it is refused should it be an archive itself. */
mmk_status read_source(mmk_context *ctx, source **input, const read_options *options, bool member,
                       mmk_stream **stream);

/* Read right-hand sides or starting vectors as a dense matrix of n rows, which the caller frees.
 * They are the file's attachment `name` if it has one, or else its body. See take_vectors(). */
mmk_status read_vectors(mmk_context *ctx, const char *path, const char *name, mmk_index n,
                        matrix *vectors);

/* Read the coordinates, or the near-null vectors, of a system with n unknowns as a dense real
 * matrix, which the caller frees. They are the file's attachment of that name if it has one, or
 * else its body. See take_coordinates() and take_near_null(). */
mmk_status read_coordinates(mmk_context *ctx, const char *path, mmk_index n, matrix *c);
mmk_status read_near_null(mmk_context *ctx, const char *path, mmk_index n, matrix *v);

/* Keep only the attachments that a distributed solve reads: the known ones that grow with the rows
 * and not with the entries. If a stored preconditioner is lost, log a note on the file `name`. */
void read_keep_slim(mmk_context *ctx, const char *name, mmk_stream *s);

/* The first half of read_source(): detect the format, call its reader, and validate the result.
 * *stream may be partly filled after a failure. */
mmk_status read_by_content(mmk_context *ctx, source **input, const read_request *request,
                           mmk_stream **stream);

/* The second half: undo throttle_threads(), and after a failure free *stream and set it to NULL.
 * Returns `status`. */
mmk_status read_finish(mmk_context *ctx, mmk_status status, mmk_stream **stream);

/* Fail with the message that several ranks cannot read the file `name`, since it is `what`. */
mmk_status refuse_to_share(mmk_context *ctx, const char *name, const char *what);

#endif
