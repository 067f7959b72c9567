/* The preconditioner of a stream: choosing, building or loading it, and warning of its repairs. */
#ifndef MMK_PRECOND_PRECONDITION_H
#define MMK_PRECOND_PRECONDITION_H

#include "precond/precond.h"

/* The row for -p in the option table of a struct that has a member `precond`. */
#define PRECOND_OPTION(type)                                                                       \
    {                                                                                              \
        "precond", OPT_TEXT, offsetof(type, precond), "SPEC",                                      \
            .is_spec = true, .letter = 'p',                                                        \
            .help = "the preconditioner (default: the stored one, else what the stream's last "    \
                    "structure suggests, else auto)"                                               \
    }

/* Likewise for the members `coordinates` and `near_null`. */
#define GEOMETRY_OPTIONS(type)                                                                     \
    {"coordinates", OPT_TEXT, offsetof(type, coordinates), "FILE",                                 \
     .help = "the nodes of an elastic body, one to a row, for its rigid-body modes"},              \
    {                                                                                              \
        "near-null", OPT_TEXT, offsetof(type, near_null), "FILE",                                  \
            .help = "vectors that A takes nearly to zero, one to a column, for multigrid"          \
    }

typedef struct {
    const char *precond, *coordinates, *near_null;
} precondition_options;

extern const option precondition_option_table[];

/* Fail as spec_parse() would, without building anything. NULL passes. */
mmk_status spec_check(mmk_context *ctx, const char *words);

/* The spec that a tool takes when it is given none: the one that suits the stream's latest
 * structure, or else "auto". NULL means that the stream has a stored preconditioner to use. */
const char *default_spec(const mmk_stream *s, precond_want want);

/* Build the preconditioner that `words` names; for NULL, load the stored one or build the default.
 * In `setup` the caller gives the matrix (the body, perhaps made complex), use, want and memory.
 * Repairs are logged; after any, a structurally singular matrix is refused. */
mmk_status stream_preconditioner(mmk_context *ctx, const mmk_stream *s, const char *words,
                                 precond_setup setup, precond **m);

/* Fill in what the stream knows of its body: the symmetry, the structure, whether it has been
 * ordered, and the user's numbering. The setup then borrows from the stream. */
void setup_from_stream(const mmk_stream *s, precond_setup *setup);

/* After that: take the stream's coordinates and near-null vectors, unless the set-up has either. */
mmk_status setup_take_geometry(mmk_context *ctx, const mmk_stream *s, precond_setup *setup);

/* Or read them from these files, either of which may be NULL, into `memory`. Fails with
 * MMK_BAD_INPUT if they do not fit the matrix. */
mmk_status geometry_read(mmk_context *ctx, arena *memory, const char *coordinates,
                         const char *near_null, precond_setup *setup);

/* precond_build() for a splitting F of a saddle point's block A, where F is not nested in another
 * method. It warns of any repairs. */
mmk_status precond_build_splitting(mmk_context *ctx, const spec *wanted, const precond_setup *setup,
                                   precond **m);

/* Whether the node was repaired: a pivot perturbed, or a diagonal block perturbed or replaced. */
bool precond_was_repaired(const precond *m);

/* Log the node's repairs and shifts, with rows in the numbering of `row_names`. If `splitting` is
 * set, the node's matrix is called the block A of a saddle point. */
void precond_log_repairs(mmk_context *ctx, mmk_log_level level, const precond *m,
                         const mmk_index *row_names, bool splitting);

#endif
