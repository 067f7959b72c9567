#include "precond/saddle/block_setup.h"

precond_setup setup_for_block(const precond_setup *whole, const saddle_blocks *blocks,
                              mmk_index first, const matrix *block)
{
    mmk_index *rows = ARENA_NEW(whole->memory, block->rows, mmk_index);
    mmk_index *columns = ARENA_NEW(whole->memory, block->rows, mmk_index);
    for (mmk_index i = 0; rows && columns && i < block->rows; i++) {
        rows[i] = permuted(whole->row_names, permuted(blocks->order, first + i));
        columns[i] = permuted(whole->column_names, permuted(blocks->order, first + i));
    }

    /* A has the symmetry of the whole matrix, but a probed Schur complement need not. */
    return (precond_setup){block,
                           first == 0 ? whole->symmetry : SYMMETRY_GENERAL,
                           .row_names = rows,
                           .column_names = columns,
                           .origin = first == 0 ? whole->origin : (problem_origin){0},
                           .row_scale = whole->row_scale,
                           .col_scale = whole->col_scale,
                           .use = nested_use(whole->use),
                           .outer_solves = expected_solves(whole),
                           .want = whole->want,
                           .memory = whole->memory,
                           .stored = whole->stored};
}
