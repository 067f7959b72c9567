/* What mminfo measures. Stored zeros count for nothing in any of it. */
#ifndef MMK_INSPECT_FACTS_H
#define MMK_INSPECT_FACTS_H

#include "sparse/matrix.h"

typedef struct {
    mmk_offset nonzeros;
    double frobenius_norm, smallest, largest; /* magnitudes */
    double lowest, highest;                   /* real parts */
    mmk_index lower_bandwidth, upper_bandwidth;
    mmk_offset shortest_row, longest_row;
    mmk_index empty_rows, empty_columns;
    mmk_index structural_rank;
    mmk_index zero_diagonals, positive_diagonals;
    mmk_index dominant_rows, strictly_dominant_rows;
    mmk_index components; /* of the graph of A + A^T; of the bipartite graph unless A is square */

    /* For a square matrix */
    symmetry_kind symmetry;
    double pattern_symmetry, value_symmetry; /* shares of the nonzeros off the diagonal */
    mmk_index irreducible_blocks;            /* in the block triangular form; 0 if singular */
} matrix_facts;

/* A is sparse, and real or complex. */
mmk_status measure_matrix(mmk_context *ctx, const matrix *a, matrix_facts *f);

typedef struct {
    mmk_index count;
    mmk_offset smallest, median, largest, total;
} size_facts;

/* Shares of the nonzeros, and of the sum of their magnitudes. */
typedef struct {
    double entries, weight;
} share;

typedef struct {
    size_facts sizes;
    bool contiguous;
    share inside, below, above;
} partition_facts;

typedef struct {
    size_facts sizes;
    mmk_index rounds, most_blocks; /* the last round, and the most blocks that hold one unknown */
    share inside;
} cover_facts;

/* For a column of labels such as blocks; the shares are set only if A is square. */
mmk_status measure_partition(mmk_context *ctx, const matrix *a, const matrix *labels,
                             partition_facts *f);
mmk_status measure_cover(mmk_context *ctx, const matrix *a, const matrix *cover, cover_facts *f);

#endif
