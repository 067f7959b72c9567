/* The types that every preconditioner shares.
 *
 * A method is a table of operations in one file, compiled for real and for complex numbers, and
 * one row of the registry. A spec names a method and gives its options. Building a spec for a
 * matrix A gives a node, which applies M^-1. Methods nest, so specs and nodes both form trees. */
#ifndef MMK_PRECOND_METHOD_H
#define MMK_PRECOND_METHOD_H

#include "base/json.h"
#include "base/memory.h"
#include "base/options.h"
#include "precond/forecast.h"
#include "precond/variable_map.h"
#include "presolve/origin.h"
#include "presolve/reduce.h"
#include "stream/stream.h"

/* No method nests more than two others: saddle has one for A and one for the Schur complement. */
enum { MAX_NESTED = 2 };

typedef struct precond_method precond_method;

/* A parsed spec, such as schwarz,local=ilut,local.drop=1e-3. */
typedef struct spec {
    const precond_method *const *method; /* the real one, then the complex one */
    void *options;                       /* the struct that the method's option table describes */
    int scale;    /* a method of mmscale to apply first, or OPT_UNSET; every spec takes this key */
    int presolve; /* likewise: whether to presolve before that, or OPT_UNSET for no */
    struct spec *nested[MAX_NESTED]; /* one for each of the method's nested keys, or NULL */
} spec;

/* What the caller will do with the node, so that a method prepares no more than that. */
typedef enum {
    USE_APPLY,         /* z = M^-1 r */
    USE_RIGHT_PRODUCT, /* that, and A M^-1 v in one fused operation if the method has one */
    USE_LEFT_PRODUCT,  /* that, and M^-1 A v likewise */
    USE_STORE,         /* only save it: such a node must not be applied */
    USE_APPLY_AND_STORE
} precond_use;

/* Whether the node will be saved in a stream. */
static inline bool use_stores(precond_use use)
{
    return use == USE_STORE || use == USE_APPLY_AND_STORE;
}

/* The use of a nested node: it is stored if its parent is, and its products are never fused. */
static inline precond_use nested_use(precond_use use)
{
    return use_stores(use) ? use : USE_APPLY;
}

/* What the Krylov method needs of M. It only guides defaults; the solver checks the result. */
typedef enum { WANT_ANY, WANT_SYMMETRIC, WANT_DEFINITE } precond_want;

/* Work that the automatic choice has done already, and a limit that it sets. Any may be zero. */
typedef struct {
    const node_layout *nodes; /* of the whole matrix */
    /* For a spec with presolve=yes. The hints below are then for the reduced matrix. */
    const presolved_matrix *presolved;
    const mmk_stream *matched; /* A after scale=product, for a spec that has that key */
    void *analysis;            /* from the method's own analyse(); one set-up uses it up */
    /* If this is set, an incomplete factorisation makes only one attempt, and fails once it has
     * taken this many multiply-adds. */
    double max_work;
} precond_hints;

/* Everything from which a node is built or loaded. */
typedef struct {
    const matrix *a;             /* square and sparse; its field is the preconditioner's */
    symmetry_kind symmetry;      /* SYMMETRY_GENERAL if it is not known */
    const mmk_stream *structure; /* holds A's blocks, cover and so on; may be NULL */
    /* For messages: the user's number of each row and column of A. NULL is the identity. */
    const mmk_index *row_names, *column_names;
    /* The whole problem, if A's unknowns are some of its own; and the scalings that have made A
     * from it, by the user's numbers. */
    problem_origin origin;
    const double *row_scale, *col_scale;
    bool is_part;        /* presolve has removed some of the root's unknowns, or negated rows */
    bool block;          /* A is a diagonal block of a larger matrix, so it may well be singular */
    bool ordered;        /* a filter has chosen the order of A's unknowns */
    bool blocks_ordered; /* it has also chosen their order inside each block */
    bool few_solves;     /* a quick set-up matters more than a quick apply() */
    bool is_root;        /* the node is not nested in another */
    int columns;         /* the right-hand sides of the solve whose own matrix A is; or 0 */
    double outer_solves; /* for a nested node: its parent's expected_solves(), or 0 */
    mmk_index nullity;   /* null vectors that the solve knows of, and will itself report */
    double memory_cap;   /* bytes for the whole process, or 0 for all that it is allowed */
    precond_hints hints;
    precond_use use;
    precond_want want;
    arena *memory; /* owns all that the node keeps: there is nothing else to free */

    /* Only for loading: the stream, which must outlive the node, and the node's name in it. */
    const mmk_stream *stored;
    const char *name;
} precond_setup;

enum { MANY_SOLVES = 20 }; /* what a preconditioner that is kept or stored is taken to serve */

/* The solves that a set-up should plan for. */
static inline double expected_solves(const precond_setup *setup)
{
    if (setup->outer_solves > 0)
        return setup->outer_solves;
    return setup->columns > 0 ? setup->columns : setup->few_solves ? 1 : MANY_SOLVES;
}

/* The unknowns that presolve has eliminated. While x satisfies their rows, so does x + M^-1 r, and
 * a Krylov method in effect works on the reduced matrix alone. */
typedef struct {
    mmk_index count, *row, *column; /* of the pivots, in the order of their use */
    const double *sign;             /* of each row in the reduced matrix; NULL if none is negated */
    bool hermitian, positive_diagonal; /* of the reduced matrix */
} elimination;

typedef struct {
    mmk_index count;
    mmk_index *items;
} index_list;

/* A node: one built preconditioner M of order n. */
typedef struct precond {
    const precond_method *method;
    const spec *spec; /* with the defaults that the method chose filled in */
    mmk_index n;
    transformation prepared; /* the scalings and permutations of A before the method saw it */
    /* From the caller's variables to those of apply(). A method sets this to its own permutations
     * and scalings, and `prepared` is then composed with it. */
    variable_map map;
    void *state;                   /* the method's own */
    const elimination *eliminated; /* or NULL; if set, `symmetric` speaks of the reduced matrix */

    /* Properties of M, which the method sets. */
    mmk_offset entries; /* stored numbers, or -1 if unknown */
    bool exact;         /* M = A */
    bool approximate;   /* M is far from A, though its method is complete */
    bool symmetric;     /* M is Hermitian if A is */
    bool definite;      /* M is positive definite whatever A is */
    bool variable;      /* M^-1 is no fixed linear operator, so it needs a flexible method */
    bool costly;        /* apply() takes so long that to save one is worth more vectors */
    bool fused;         /* defect() is ready for the use that was asked for */

    /* The repairs that the method had to make, for warnings and the report. */
    bool looks_singular; /* its complete factors have a pivot that is zero, or as good as zero */
    bool shifted;        /* its own incomplete factors needed a diagonal shift */
    mmk_index shifted_blocks;          /* the number of nested nodes whose factors did */
    mmk_index nested_perturbed_pivots; /* the number of pivots that nested nodes perturbed */
    index_list perturbed_rows;   /* the rows, of the method's matrix, whose pivots it perturbed */
    index_list perturbed_blocks; /* the diagonal blocks whose solvers were repaired */
    index_list replaced_blocks;  /* those that were replaced by a triangle or the diagonal */
    /* The message of the first local method that broke down, unless it was `direct`; or NULL. */
    const char *refusal;
} precond;

/* The number of pivots that were perturbed in the node and in those nested in it. */
static inline mmk_index precond_perturbed_pivots(const precond *m)
{
    return m->perturbed_rows.count + m->nested_perturbed_pivots;
}

/* The structure that a method needs. If the stream lacks it, it is computed before build(). */
typedef enum { NEEDS_NOTHING, NEEDS_BLOCKS, NEEDS_COVER } precond_needs;

/* A key whose value is a method, such as local=direct. `default_spec` names the default method; if
 * it is NULL, the key may stay unset. */
typedef struct {
    const char *key, *default_spec, *help;
} nested_method;

struct precond_method {
    const char *name, *summary;
    const option *options;
    size_t options_size; /* of the struct that the options are parsed into */
    nested_method nested[MAX_NESTED];
    precond_needs needs;
    const char *symmetric_form; /* what to advise when CG or MINRES refuses it; may be NULL */
    bool complete; /* it pivots and drops nothing, so a breakdown means that A is singular */
    bool loads_without_matrix; /* load() reads only the shape of A, not its entries */
    bool shareable; /* apply() has no workspace, so threads with worker contexts may share it */

    /* A method either has only choose(), which gives the spec of another to build instead, ... */
    mmk_status (*choose)(mmk_context *ctx, const spec *wanted, const precond_setup *setup,
                         spec **chosen);
    /* ... or it fills in the node's state and properties: build() from A, and load() from the
     * pieces that save() stored under `name`. A method with nothing to store has no save(). */
    mmk_status (*build)(mmk_context *ctx, const precond_setup *setup, precond *m);
    mmk_status (*load)(mmk_context *ctx, const precond_setup *setup, precond *m);
    mmk_status (*save)(mmk_context *ctx, const precond *m, mmk_stream *s, const char *name);

    /* For a method that auto may choose: what it would cost. It gets the spec that it would be
     * built by, and does not read the matrix. */
    cost_estimate (*estimate)(const spec *s, const evidence *e);
    /* Optional: do the first part of the set-up, after which the rest can be priced closely. The
     * work is kept in setup->memory, and build() takes it up from hints.analysis. */
    mmk_status (*analyse)(mmk_context *ctx, const spec *s, const precond_setup *setup,
                          const evidence *e, void **analysis, cost_estimate *rest);

    /* x := M^-1 x, for n scalars in the node's own variables (see `map`). Unless the method is
     * shareable, only one thread at a time may call this or defect(). */
    void (*apply)(mmk_context *ctx, const precond *m, void *x);
    /* Optional: the same for `count` columns at once. *workspace is NULL at the first call, and
     * the method may keep there what it takes from `scratch`. */
    mmk_status (*apply_block)(mmk_context *ctx, const precond *m, arena *scratch, void **workspace,
                              mmk_index count, void *x);
    /* Optional, for a fused node: x := (I - A M^-1) x under USE_RIGHT_PRODUCT, and
     * x := (I - M^-1 A) x under USE_LEFT_PRODUCT. */
    void (*defect)(mmk_context *ctx, const precond *m, void *x);

    /* Optional: add keys to the report of a solve with a matrix of this many nonzeros. */
    void (*report)(const precond *m, double nonzeros, json *j);
};

#endif
