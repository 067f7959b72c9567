/* Weighted bipartite matching by shortest augmenting paths (Duff and Koster, SIAM J. Matrix Anal.
 * Appl. 22, 2001; Fritzsche 2010, section 3.2). Stored zeros are not edges. */
#ifndef MMK_SCALE_MATCHING_H
#define MMK_SCALE_MATCHING_H

#include "sparse/matrix.h"

typedef enum {
    MATCH_PRODUCT,    /* the largest product of magnitudes */
    MATCH_BOTTLENECK, /* the largest smallest magnitude */
    MATCH_ANY         /* as many entries as possible, whatever their values */
} matching_goal;

typedef struct {
    mmk_index rank;
    mmk_index *row_of, *column_of; /* the partner of each column and each row, or -1 */
    /* For a perfect product matching: with r and c the exponentials of these, |r(i) a(i, j) c(j)|
     * is 1 on the matching and at most 1 elsewhere. */
    double *log_row, *log_column;
} matching;

/* A is square and sparse. The result and the workspace come from `memory`. */
mmk_status matching_find(mmk_context *ctx, arena *memory, const matrix *a, matching_goal goal,
                         matching *m);

/* Fail with MMK_BREAKDOWN unless the matching is perfect, naming a row and a column left over.
 * The names map A's numbering to the user's, and may be NULL. */
mmk_status matching_require_perfect(mmk_context *ctx, const matching *m, mmk_index n,
                                    const mmk_index *row_names, const mmk_index *column_names);

/* Both of the above, for the verdict alone. */
mmk_status require_structural_rank(mmk_context *ctx, const matrix *a, const mmk_index *row_names,
                                   const mmk_index *column_names);

#endif
