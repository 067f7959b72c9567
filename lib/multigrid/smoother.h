/* A level's matrix, split for relaxation as A = L + D + U, with L and U in single precision. A
 * sweep divides by the pivots E, a diagonal matrix that is D or a damped D. sweeps.h applies it.
 * L holds the entries whose unknowns a forward sweep has already updated, in the order of
 * row_blocks.h. */
#ifndef MMK_MULTIGRID_SMOOTHER_H
#define MMK_MULTIGRID_SMOOTHER_H

#include "base/scalar.h"
#include "multigrid/row_blocks.h"

#define smoother_split TYPED(smoother_split)
#define smoother_choose_pivots TYPED(smoother_choose_pivots)
#define smoother_set_pivots TYPED(smoother_set_pivots)

#ifdef MMK_COMPLEX_SCALAR
typedef float complex single_scalar;
#else
typedef float single_scalar;
#endif

typedef enum { SMOOTH_GAUSS_SEIDEL, SMOOTH_JACOBI } smoother_kind;

typedef struct {
    mmk_index index;
    single_scalar value;
} single_entry;

/* The number of a row's entries in L and in U. */
typedef struct {
    mmk_index lower, upper;
} row_lengths;

/* The rows from `first` to `end`. Their entries in L are stored upwards from `lower`, and those in
 * U downwards from `upper_end`. So one pass fills a block, and a sweep can read either triangle
 * without the other. */
typedef struct {
    mmk_index first, end;
    single_entry *lower, *lower_end, *upper, *upper_end;
} row_block;

typedef struct {
    smoother_kind kind;
    int sweeps;
    mmk_index n;
    mmk_offset entries;
    int colors, color_start[MAX_ROW_BLOCKS + 1]; /* where each colour starts in `blocks` */
    row_block blocks[MAX_ROW_BLOCKS];            /* by colour */
    row_lengths *lengths;
    const scalar *diagonal; /* D */
    const scalar *pivot;    /* E; the same array as `diagonal` if they are equal */
    scalar *inverse;        /* E^-1 */
} smoother;

/* Fill in all but the pivots, given kind, sweeps and diagonal. Every row of A stores its diagonal.
 * Returns MMK_BREAKDOWN, with no message, if an entry is beyond single precision. */
mmk_status smoother_split(mmk_context *ctx, arena *memory, const matrix *a, smoother *s);

/* Set E = D / omega. If omega is NaN, E is D, enlarged in rows where relaxation might diverge. */
mmk_status smoother_choose_pivots(mmk_context *ctx, arena *memory, const matrix *a, bool hermitian,
                                  double omega, smoother *s);

/* Set E = diag(pivot). The array has no zero, and must outlive the smoother. */
mmk_status smoother_set_pivots(mmk_context *ctx, arena *memory, const scalar *pivot, smoother *s);

#endif
