/* mmkit: orderings, preconditioners and Krylov solvers for large sparse linear systems.
 *
 * Each step of a pipeline is one function on a stream. The library never prints or exits.
 * Threads that use separate contexts and streams do not interfere. The manual is mmkit(3).
 *
 * A step's `settings` are a NULL-terminated list of "key=value" strings, or NULL for the defaults.
 * The keys are the long options of the step's tool, and a flag is its key alone:
 *
 *     mmk_overlap_obgp(ctx, stream, (const char *[]){"rounds=5", NULL});
 */
#ifndef MMKIT_H
#define MMKIT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

typedef int32_t mmk_index;  /* a row or column, from 0 */
typedef int64_t mmk_offset; /* a position among the entries, or a count of them */

/* The tools' exit statuses are these values. */
typedef enum {
    MMK_OK = 0,
    MMK_BAD_INPUT = 1,     /* bad input or failed I/O */
    MMK_BAD_USAGE = 2,     /* an unknown setting, a bad value or an unsound combination */
    MMK_NOT_CONVERGED = 3, /* the best iterate is still returned */
    MMK_BREAKDOWN = 4,     /* singular, or a numerical breakdown */
    MMK_TOO_LARGE = 5      /* out of memory, or past a stated limit */
} mmk_status;

/* Values are int32_t, double, or pairs of doubles. */
typedef enum { MMK_INTEGER = 0, MMK_REAL = 1, MMK_COMPLEX = 2 } mmk_field;

const char *mmk_version(void);

/* A context holds the thread count, the callbacks and the message of the last failure. */

typedef struct mmk_context mmk_context;
typedef enum { MMK_WARNING = 0, MMK_NOTE = 1, MMK_DETAIL = 2 } mmk_log_level;
typedef void mmk_log_callback(void *data, mmk_log_level level, const char *message);
/* total is 0 when the amount of work is unknown. */
typedef void mmk_progress_callback(void *data, const char *task, int64_t done, int64_t total);

mmk_context *mmk_context_new(void); /* NULL when out of memory */
void mmk_context_free(mmk_context *ctx);
void mmk_set_threads(mmk_context *ctx, int threads); /* 0 restores the default */
/* Callbacks run on the thread that called the library. */
void mmk_set_log(mmk_context *ctx, mmk_log_callback *callback, void *data);
void mmk_set_progress(mmk_context *ctx, mmk_progress_callback *callback, void *data);
const char *mmk_message(const mmk_context *ctx);
/* Make the context's present or next solve stop iterating, and return its best iterate with
 * MMK_NOT_CONVERGED. A signal handler or another thread may call this. */
void mmk_interrupt(mmk_context *ctx);

/* A stream is a matrix with its comments, history and attachments: see mmkit(5). */

typedef struct mmk_stream mmk_stream;

/* A path of NULL or "-" is standard input or output. mmk_write() takes the setting "binary",
 * "text" or "plain"; the default is the form that the stream was read in. */
mmk_status mmk_read(mmk_context *ctx, const char *path, const char *const *settings,
                    mmk_stream **stream);
mmk_status mmk_write(mmk_context *ctx, const mmk_stream *stream, const char *path,
                     const char *const *settings);
void mmk_stream_free(mmk_stream *stream);

/* A matrix in memory. Sparse: row i has entries start[i] to start[i + 1] - 1, and index holds their
 * columns. Dense: start and index are NULL, and the values run down the columns. */
typedef struct {
    mmk_index rows, cols;
    mmk_field field;
    const mmk_offset *start;
    const mmk_index *index;
    const void *values;
} mmk_matrix;

/* A stream with a copy of a real or complex matrix. A row's columns may come in any order, and
 * duplicates are summed. With the setting "mirror", one triangle stands for a symmetric matrix. */
mmk_status mmk_stream_new(mmk_context *ctx, const mmk_matrix *body, const char *const *settings,
                          mmk_stream **stream);
/* The stream's own arrays, which last until it is next given to a step or a solver, or freed. */
mmk_matrix mmk_stream_body(const mmk_stream *stream);

/* The named attachment, "matrix" or "original", as a new stream of its own. */
mmk_status mmk_get(mmk_context *ctx, const mmk_stream *stream, const char *name,
                   mmk_stream **piece);
/* The name of attachment k, counting from 0, or NULL past the last. */
const char *mmk_attachment_name(const mmk_stream *stream, int64_t k);

/* Write what mminfo and mmspy write. */
mmk_status mmk_describe(mmk_context *ctx, const mmk_stream *stream, const char *path,
                        const char *const *settings);
mmk_status mmk_spy(mmk_context *ctx, const mmk_stream *stream, const char *path,
                   const char *const *settings);

/* The steps. One that fails leaves the stream fit only to be freed. */

mmk_status mmk_generate(mmk_context *ctx, const char *problem, const char *const *settings,
                        mmk_stream **stream);
mmk_status mmk_put(mmk_context *ctx, mmk_stream *stream, const char *name, const char *path,
                   const char *const *settings);
mmk_status mmk_scale(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_order_xpablo(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_order_upablo(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
/* METIS draws on rand(), so these two repeat only if no other thread calls rand() meanwhile. */
mmk_status mmk_order_metis(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_order_hid(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_order_rcm(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_order_amd(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_order_stripes(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_overlap_obgp(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
mmk_status mmk_color(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
/* A Schur complement is attached to the stream, and *fresh is then NULL; any other operator gives a
 * new stream. With "command" and "pattern", the stream may be NULL. */
mmk_status mmk_probe(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                     mmk_stream **fresh);
mmk_status mmk_precondition(mmk_context *ctx, mmk_stream *stream, const char *const *settings);
/* *solution is set for MMK_OK and MMK_NOT_CONVERGED; the stream stays fit for another solve. */
mmk_status mmk_solve(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                     mmk_stream **solution);
/* What mmeig writes, as a new stream; the stream stays fit for other steps. */
mmk_status mmk_eigenvalues(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                           mmk_stream **eigenvalues);

/* A solver keeps a preconditioner in memory, for one right-hand side after another. */

typedef struct mmk_solver mmk_solver;

/* The settings are mmk_solve()'s without "rhs" and "x0", and "solves=N", the number to plan for.
 * The stream must outlive the solver, and stay unchanged meanwhile. */
mmk_status mmk_solver_new(mmk_context *ctx, mmk_stream *stream, const char *const *settings,
                          mmk_solver **solver);
void mmk_solver_free(mmk_solver *solver);
/* Solve A x = b from x0, or from zero if that is NULL. The vectors are in the original variables
 * and the matrix's field, and may overlap. x is set for MMK_OK and MMK_NOT_CONVERGED; whatever the
 * status, the solver stays fit for another solve. */
mmk_status mmk_solver_solve(mmk_context *ctx, mmk_solver *solver, const void *b, const void *x0,
                            void *x);
/* A fact about the last solve, such as the number "iterations" or "relative_residual", or the
 * string "preconditioner": see mmkit(3). NAN or NULL if there is none by that key. */
double mmk_solver_number(const mmk_solver *solver, const char *key);
const char *mmk_solver_string(const mmk_solver *solver, const char *key);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
#endif
