/* Products with the small dense blocks of nodal multigrid. A block is stored by columns with no
 * padding, but is read in quads. So every array of blocks ends in OVERRUN more numbers, and the
 * lanes of a result beyond the block's height hold nothing of use. */
#ifndef MMK_MULTIGRID_NODAL_KERNELS_H
#define MMK_MULTIGRID_NODAL_KERNELS_H

#include "base/simd.h"
#include "presolve/nodes.h"

enum { OVERRUN = 3, MAX_QUADS = (MAX_NODE + 3) / 4 };

/* The quads that hold a column of h numbers. */
INLINED int quads_in(int h)
{
    return (h + 3) / 4;
}

/* A column of a block, or the part of a vector at one node. */
typedef union {
    quad q[MAX_QUADS];
    double at[4 * MAX_QUADS];
} node_column;

INLINED quad load_single_quad(const float *x)
{
    return (quad){x[0], x[1], x[2], x[3]};
}

/* y += A x, for an h x w block in double precision, and for one in single. */
INLINED void add_block_product(int h, int w, const double *a, const double *x, quad *y)
{
#pragma GCC unroll 2
    for (int q = 0; q < quads_in(h); q++, a += 4) {
        quad sum = load_quad(a) * x[0];
#pragma GCC unroll 6
        for (int j = 1; j < w; j++)
            sum += load_quad(a + (ptrdiff_t)j * h) * x[j];
        y[q] += sum;
    }
}

INLINED void add_single_product(int h, int w, const float *a, const double *x, quad *y)
{
#pragma GCC unroll 2
    for (int q = 0; q < quads_in(h); q++, a += 4) {
        quad sum = load_single_quad(a) * x[0];
#pragma GCC unroll 6
        for (int j = 1; j < w; j++)
            sum += load_single_quad(a + (ptrdiff_t)j * h) * x[j];
        y[q] += sum;
    }
}

/* C += A B, where A is h x m and B is m x w. The columns of B start `stride` numbers apart, and
 * those of C are whole quads. */
INLINED void add_blocks_product(int h, int m, int w, const double *a, const double *b, int stride,
                                quad *c)
{
#pragma GCC unroll 6
    for (int j = 0; j < w; j++)
        add_block_product(h, m, a, b + (ptrdiff_t)j * stride, c + (ptrdiff_t)j * quads_in(h));
}

/* Call kernel(h, w, ...), with constants for the usual shapes so that its loops unroll. Nodes have
 * 2, 3 or 6 unknowns, and their aggregates as many, or 3 in the plane and 6 in space. */
#define SHAPE_CASE(H, W, kernel, ...)                                                              \
    case (H) * (MAX_NODE + 1) + (W):                                                               \
        kernel(H, W, __VA_ARGS__);                                                                 \
        break;
#define WITH_SHAPE(h, w, kernel, ...)                                                              \
    switch ((h) * (MAX_NODE + 1) + (w)) {                                                          \
        SHAPE_CASE(2, 2, kernel, __VA_ARGS__)                                                      \
        SHAPE_CASE(2, 3, kernel, __VA_ARGS__)                                                      \
        SHAPE_CASE(3, 2, kernel, __VA_ARGS__)                                                      \
        SHAPE_CASE(3, 3, kernel, __VA_ARGS__)                                                      \
        SHAPE_CASE(3, 6, kernel, __VA_ARGS__)                                                      \
        SHAPE_CASE(6, 3, kernel, __VA_ARGS__)                                                      \
        SHAPE_CASE(6, 6, kernel, __VA_ARGS__)                                                      \
    default:                                                                                       \
        kernel(h, w, __VA_ARGS__);                                                                 \
    }

#endif
