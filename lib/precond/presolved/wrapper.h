/* What the two nodes of the key `presolve` share. Each wraps the spec's own method, which it builds
 * on a part of its matrix, and passes for that method in messages and reports. */
#ifndef MMK_PRECOND_WRAPPER_H
#define MMK_PRECOND_WRAPPER_H

#include "precond/precond.h"

/* The first member of such a node's state. */
typedef struct {
    precond_method method;
    precond *inner;
    variable_map map; /* from the node's variables to those of inner's apply() */
    mmk_index *roles; /* as they are stored: the unknown_role, plus NEGATED */
} wrapper;

enum { NEGATED = 8 };

/* The set-up for the part B, whose arrays live in `scratch`. Running out of memory sets
 * scratch->failed. */
precond_setup setup_for_part(const precond_setup *whole, arena *scratch, const reduced_matrix *b);

/* Load the inner node for that set-up. */
mmk_status wrapper_load_inner(mmk_context *ctx, precond_setup part, wrapper *w);

/* Read the stored roles into `scratch`. *negated is NULL if no row is. */
mmk_status wrapper_load_roles(mmk_context *ctx, const precond_setup *setup, arena *scratch,
                              const char *piece, unsigned char **role, bool **negated);

/* Once w->inner is made: give m its properties, repairs, name and spec, and `apply`. */
mmk_status wrapper_install(mmk_context *ctx, const precond_setup *setup, const reduced_matrix *b,
                           const unsigned char *role, const bool *negated, wrapper *w, precond *m);

/* Store the roles as `piece`, and the inner node. */
mmk_status wrapper_save(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name,
                        const char *piece);

#endif
