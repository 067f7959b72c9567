#include "presolve/reduce.h"

#include "base/threads.h"

static void count_entries(mmk_context *ctx, const matrix *a, reduced_matrix *b)
{
    mmk_offset *start = b->a.start;
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index k = 0; k < b->a.rows; k++) {
        mmk_offset count = 0;
        for (mmk_offset p = a->start[b->kept[k]], end = a->start[b->kept[k] + 1]; p < end; p++)
            count += b->place[a->index[p]] >= 0;
        start[k + 1] = count;
    }
    start[0] = 0;
    for (mmk_index k = 0; k < b->a.rows; k++)
        start[k + 1] += start[k];
}

static inline void copy_row(const matrix *a, int parts, double sign, mmk_index k, reduced_matrix *b)
{
    const double *from = a->value;
    double *to = b->a.value;
    mmk_offset q = b->a.start[k];
    for (mmk_offset p = a->start[b->kept[k]], end = a->start[b->kept[k] + 1]; p < end; p++) {
        mmk_index j = b->place[a->index[p]];
        if (j < 0)
            continue;
        for (int part = 0; part < parts; part++)
            to[parts * q + part] = sign * from[parts * p + part];
        b->a.index[q++] = j;
    }
}

mmk_status reduce_matrix(mmk_context *ctx, arena *memory, const matrix *a,
                         const unsigned char *role, unsigned keep, const bool *negated,
                         reduced_matrix *b)
{
    mmk_index n = 0;
    b->kept = ARENA_NEW(memory, a->rows, mmk_index);
    b->place = ARENA_NEW(memory, a->rows, mmk_index);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    for (mmk_index i = 0; i < a->rows; i++) {
        b->kept[n] = i;
        b->place[i] = keep >> role[i] & 1 ? n++ : -1;
    }

    TRY(matrix_new_sparse(ctx, memory, n, n, matrix_entries(a), a->field, &b->a));
    count_entries(ctx, a, b);
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, matrix_entries(a)))
    for (mmk_index k = 0; k < n; k++) {
        double sign = negated && negated[b->kept[k]] ? -1 : 1;
        if (a->field == MMK_REAL)
            copy_row(a, 1, sign, k, b);
        else
            copy_row(a, 2, sign, k, b);
    }
    return MMK_OK;
}

mmk_status presolve_matrix(mmk_context *ctx, arena *memory, const matrix *a, symmetry_kind known,
                           bool plain, presolved_matrix *p)
{
    const presolve_findings *f = &p->findings;
    TRY(presolve_survey(ctx, memory, a, known, plain, &p->findings));
    p->reduced = (reduced_matrix){.a = *a};
    p->reduced.a.borrowed = true;
    return f->eliminates
               ? reduce_matrix(ctx, memory, a, f->role, KEEP_WITH_BORDER, f->negated, &p->reduced)
               : MMK_OK;
}
