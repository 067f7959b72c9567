/* A unit lower triangular factor T, packed for solves with T and with its transpose. An upper
 * factor is held as its transpose, so this is the one triangular kernel.
 *
 * Up to four consecutive columns with one pattern form a panel, which shares one list of rows and
 * so one gather or scatter. The values lie just as in compressed columns, so stored factors are
 * used where they lie. */
#ifndef MMK_FACTOR_TRIANGLE_H
#define MMK_FACTOR_TRIANGLE_H

#include "base/scalar.h"
#include "sparse/matrix.h"

#define triangle_pack TYPED(triangle_pack)
#define triangle_borrow TYPED(triangle_borrow)
#define triangle_unpack TYPED(triangle_unpack)
#define triangle_solve TYPED(triangle_solve)
#define triangle_solve_transposed TYPED(triangle_solve_transposed)
#define triangle_solve_adjoint TYPED(triangle_solve_adjoint)

typedef struct {
    mmk_index first; /* column */
    uint32_t shape;  /* 4 * (rows below the panel) + (columns - 1) */
} panel;

typedef struct {
    mmk_index n, panel_count; /* an empty column is in no panel */
    mmk_offset entries, row_count;
    panel *panels;
    mmk_index *rows;
    scalar *value;
} triangle;

/* In these, row j of `columns` is column j of T. */

/* Copy the entries below the diagonal, dividing column j by divisor[j] unless that is NULL. */
mmk_status triangle_pack(mmk_context *ctx, arena *memory, const matrix *columns,
                         const scalar *divisor, triangle *t);
/* Use the values in place. MMK_BAD_INPUT if an entry is not below the diagonal. */
mmk_status triangle_borrow(mmk_context *ctx, arena *memory, const matrix *columns, triangle *t);
/* The reverse: `columns` borrows the values. */
mmk_status triangle_unpack(mmk_context *ctx, arena *memory, const triangle *t, matrix *columns);

/* x := T^-1 x, T^-T x and T^-H x */
void triangle_solve(const triangle *t, scalar *x);
void triangle_solve_transposed(const triangle *t, scalar *x);
void triangle_solve_adjoint(const triangle *t, scalar *x);

#endif
