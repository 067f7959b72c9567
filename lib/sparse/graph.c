#include "sparse/graph.h"

mmk_status digraph_build(mmk_context *ctx, const matrix *a, symmetry_kind symmetry, digraph *g)
{
    g->out = *a;
    g->out.borrowed = true;
    g->in = g->out;
    return symmetry == SYMMETRY_GENERAL ? matrix_transpose(ctx, NULL, a, &g->in) : MMK_OK;
}

void digraph_free(digraph *g)
{
    matrix_free(&g->in);
}
