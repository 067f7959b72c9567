/* The problem that auto is given, and what it finds out before it weighs any method. */
#ifndef MMK_AUTO_EVIDENCE_H
#define MMK_AUTO_EVIDENCE_H

#include "precond/precond.h"
#include "presolve/summary.h"

/* The keys of the spec `auto`. */
typedef struct {
    int direct; /* "no|yes" */
    double max_fill;
} auto_options;

/* What auto is to choose a method for. */
typedef struct {
    precond_setup setup; /* its arena holds all that auto works out */
    const spec *wanted;  /* `auto`, with its keys */
    double columns;      /* right-hand sides */
    double memory_cap;   /* bytes for the whole process, or 0 for all that it is allowed */
    double memory_used;  /* bytes that the process holds already */
    bool seeks_all;      /* presolve is to find even what cannot change the choice */
} auto_problem;

typedef struct {
    auto_problem problem; /* for the matrix that presolve has left */
    const presolved_matrix *presolved;
    const node_layout *nodes; /* NULL if they were not sought */
    presolve_summary found;
    evidence evidence;

    const mmk_stream *matched; /* A after a matching, or NULL if there is none */
    bool has_matched;
    double least_memory_refused; /* the least that a method left out for its size needs, or 0 */
} auto_study;

/* Presolve the problem, unless its spec forbids that, and measure what is left. */
mmk_status study_problem(mmk_context *ctx, const auto_problem *problem, auto_study *s);

/* Whether there is room for so many more bytes, and so many vectors. If there is not, the need is
 * noted in least_memory_refused. */
bool fits_in_memory(auto_study *s, double bytes, double vectors);

/* A after scale=product, which is made once for the several methods that start from it. It is NULL
 * if the matching fails; each method then meets that failure itself, and reports it. */
const mmk_stream *matched_stream(mmk_context *ctx, auto_study *s);

#endif
