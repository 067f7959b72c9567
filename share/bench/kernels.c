/* The hot kernels' speed on the Poisson problem of a cube, beside that of the memory.
 *
 *     kernels SIDE RUNS
 *
 * prints a line for a triad and one for each kernel: its name, the bytes that it must move, and its
 * median seconds. A triad runs before every measurement, and so empties the caches. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/simd.h"
#include "ilu/incomplete.h"
#include "presolve/nodes.h"
#include "presolve/presolve.h"
#include "sparse/matvec.h"
#include "sparse/vector.h"
#include "stream/stream.h"

/* The basis is that of GMRES(50) halfway through a cycle. */
enum { TRIAD_LENGTH = 1 << 25, TRIAD_PART = 1 << 15, BASIS = 24, MAX_RUNS = 1000 };
typedef enum {
    TRIAD,
    MULTIPLY,
    DOT,
    AXPBY,
    PROJECT,
    ACCUMULATE,
    ILU,
    IC,
    PRESOLVE,
    KERNELS
} kernel;

static const char *const names[KERNELS] = {"triad",        "matrix_multiply", "vec_dot",
                                           "vec_axpby",    "vec_project",     "vec_accumulate",
                                           "ILU(0) solve", "IC(0) solve",     "presolve"};

typedef struct {
    const matrix *a;
    incomplete_factors ilu, ic;
    double *triad[3], *basis[BASIS], *x, *y, *dots;
} operands;

/* It reads what it writes, so the cache moves no bytes beyond those counted. */
VECTORISED static void triad_part(double *a, const double *b, const double *c)
{
#pragma omp simd
    for (int i = 0; i < TRIAD_PART; i++)
        a[i] += b[i] * c[i];
}

static void triad(mmk_context *ctx, double *const v[3])
{
#pragma omp parallel for schedule(static) num_threads(team_size(ctx, TRIAD_LENGTH))
    for (int at = 0; at < TRIAD_LENGTH; at += TRIAD_PART)
        triad_part(v[0] + at, v[1] + at, v[2] + at);
}

/* Each sweep reads a triangle, and reads and writes x; one reads the pivots. */
static double solve(mmk_context *ctx, const lu_factors *f, mmk_index n, double *x)
{
    lu_solve(ctx, f, x);
    const triangle *upper = f->hermitian ? &f->lower : &f->upper;
    return 12.0 * (double)(f->lower.entries + upper->entries) + 40.0 * n;
}

/* The whole search, on a matrix that is not known to be symmetric. */
static void presolve(mmk_context *ctx, const matrix *a)
{
    arena scratch = {0};
    presolve_findings findings;
    node_layout nodes;
    if (presolve_survey(ctx, &scratch, a, SYMMETRY_GENERAL, false, &findings) == MMK_OK)
        nodes_find(ctx, &scratch, &(problem_origin){.a = a}, 0, &nodes);
    arena_free(&scratch);
}

/* Returns the bytes read plus those written, were each array passed over once. */
static double run(mmk_context *ctx, kernel k, const operands *o)
{
    mmk_index n = o->a->rows;
    switch (k) {
    case MULTIPLY:
        matrix_times_vector(ctx, o->a, o->x, o->y);
        return 12.0 * (double)matrix_entries(o->a) + 24.0 * n;
    case DOT:
        o->dots[0] = vec_dot(ctx, n, o->x, o->y);
        return 16.0 * n;
    case AXPBY:
        vec_axpby(ctx, n, 0.5, o->x, 0.5, o->y);
        return 24.0 * n;
    case PROJECT:
        vec_multi_dot(ctx, n, BASIS, o->basis, o->x, o->y, o->dots);
        return 8.0 * (BASIS + 2) * n;
    case ACCUMULATE:
        vec_multi_axpy(ctx, n, BASIS, o->basis, o->dots, o->y);
        return 8.0 * (BASIS + 2) * n;
    case ILU:
        return solve(ctx, &o->ilu.lu, n, o->y);
    case IC:
        return solve(ctx, &o->ic.lu, n, o->y);
    case PRESOLVE:
        presolve(ctx, o->a);
        return 2 * (12.0 * (double)matrix_entries(o->a) + 24.0 * n);
    default:
        triad(ctx, o->triad);
        return 32.0 * TRIAD_LENGTH;
    }
}

static double *ones(mmk_context *ctx, arena *memory, mmk_index n)
{
    double *v = ARENA_NEW(memory, n, double);
    if (!v)
        return NULL;
#pragma omp parallel for schedule(static) num_threads(vec_team(ctx, n))
    for (mmk_index i = 0; i < n; i++)
        v[i] = 1;
    return v;
}

static mmk_status factorise(mmk_context *ctx, arena *memory, const matrix *a, bool cholesky,
                            incomplete_factors *f)
{
    incomplete_rules rules = {.width = INT_MAX,
                              .max_row = INT_MAX,
                              .max_entries = INT64_MAX,
                              .hermitian = cholesky,
                              .definite = cholesky};
    TRY(factor_incompletely(ctx, memory, a, &rules, f));
    return lu_schedule_solves(ctx, memory, &f->lu);
}

static mmk_status prepare(mmk_context *ctx, arena *memory, const matrix *a, operands *o)
{
    o->a = a;
    for (int k = 0; k < 3; k++)
        o->triad[k] = ones(ctx, memory, TRIAD_LENGTH);
    for (int k = 0; k < BASIS; k++)
        o->basis[k] = ones(ctx, memory, a->rows);
    o->x = ones(ctx, memory, a->rows);
    o->y = ones(ctx, memory, a->rows);
    o->dots = ones(ctx, memory, 2 * BASIS * VEC_MAX_CHUNKS);
    if (memory->failed)
        return OUT_OF_MEMORY(ctx);
    TRY(factorise(ctx, memory, a, false, &o->ilu));
    return factorise(ctx, memory, a, true, &o->ic);
}

static int compare(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static void measure(mmk_context *ctx, const operands *o, long runs)
{
    double seconds[KERNELS][MAX_RUNS], bytes[KERNELS];
    for (long turn = 0; turn < runs; turn++) {
        for (kernel k = 0; k < KERNELS; k++) {
            vec_copy(ctx, o->a->rows, o->x, o->y);
            triad(ctx, o->triad);
            double begun = clock_seconds();
            bytes[k] = run(ctx, k, o);
            seconds[k][turn] = clock_seconds() - begun;
        }
    }
    for (kernel k = 0; k < KERNELS; k++) {
        qsort(seconds[k], (size_t)runs, sizeof(double), compare);
        printf("%s\t%.0f\t%.9f\n", names[k], bytes[k],
               (seconds[k][(runs - 1) / 2] + seconds[k][runs / 2]) / 2);
    }
}

int main(int argc, char **argv)
{
    long runs = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    if (runs < 1 || runs > MAX_RUNS) {
        fprintf(stderr, "usage: kernels SIDE RUNS, with 1 to %d runs\n", MAX_RUNS);
        return MMK_BAD_USAGE;
    }
    mmk_context *ctx = mmk_context_new();
    if (!ctx)
        return MMK_TOO_LARGE;
    char size[32];
    snprintf(size, sizeof size, "size=%s", argv[1]);
    mmk_stream *s = NULL;
    arena memory = {0};
    operands o;
    mmk_status status = mmk_generate(ctx, "poisson", (const char *[]){size, "dim=3", NULL}, &s);
    if (status == MMK_OK)
        status = prepare(ctx, &memory, &s->body, &o);
    if (status == MMK_OK)
        measure(ctx, &o, runs);
    else
        fprintf(stderr, "kernels: %s\n", mmk_message(ctx));
    arena_free(&memory);
    mmk_stream_free(s);
    mmk_context_free(ctx);
    return (int)status;
}
