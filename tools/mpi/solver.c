#include "solver.h"

#include <stdlib.h>
#include <string.h>

#include "base/machine.h"
#include "base/random.h"
#include "io/formats/read.h"
#include "sparse/matvec.h"
#include "sparse/symmetry.h"
#include "specs.h"

static double reduce(reduction_kind how, double mine)
{
    if (how == REDUCE_NORM)
        return ranks_norm(mine);
    MPI_Op operation = how == REDUCE_SUM ? MPI_SUM : how == REDUCE_MAX ? MPI_MAX : MPI_MIN;
    MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
    return mine;
}

/* Rank 0 reads the file, and sends each rank its rows. */
static mmk_status read_own_vectors(mmk_context *ctx, void *data, const char *path, vector_role role,
                                   matrix *vectors)
{
    const share *sh = &((solver *)data)->share;
    mmk_status status = world_rank() == 0
                            ? read_vectors(ctx, path, vector_attachment(role), sh->n, vectors)
                            : MMK_OK;
    TRY(ranks_agree(ctx, status == MMK_OK ? petsc_check_field(ctx, path, vectors->field) : status));
    return share_scatter(ctx, sh->rows, role == VECTOR_RHS ? sh->row_names : sh->column_names,
                         vectors);
}

static mmk_status gather(mmk_context *ctx, void *data, const matrix *x, matrix *whole)
{
    return share_gather(ctx, &((solver *)data)->share, x, whole);
}

static const void *with_ghosts(void *data, const void *x)
{
    const solver *s = data;
    memcpy(s->padded, x, (size_t)s->share.rows * sizeof(scalar));
    sf_broadcast(s->share.ghosts, SCALAR_FIELD, x, s->padded + s->share.rows);
    return s->padded;
}

static void add_ghosts(void *data, double *sums)
{
    const share *sh = &((solver *)data)->share;
    PetscSFReduceBegin(sh->ghosts, MPI_DOUBLE, sums + sh->rows, sums, MPI_SUM);
    PetscSFReduceEnd(sh->ghosts, MPI_DOUBLE, sums + sh->rows, sums, MPI_SUM);
}

/* y = D_out^-1 op(body) D_in^-1 x. PETSc has only the scaled body, so the scalings are undone on
 * the vectors. */
static void multiply_unscaled(const solver *s, PetscErrorCode product(Mat, Vec, Vec),
                              const double *in_scale, const scalar *x, const double *out_scale,
                              scalar *y)
{
    mmk_index n = s->share.rows;
    for (mmk_index i = 0; in_scale && i < n; i++)
        s->padded[i] = x[i] / in_scale[i];
    VecPlaceArray(s->x, in_scale ? s->padded : x);
    VecPlaceArray(s->y, y);
    product(s->share.body, s->x, s->y);
    VecResetArray(s->x);
    VecResetArray(s->y);
    for (mmk_index i = 0; out_scale && i < n; i++)
        y[i] /= out_scale[i];
}

static void multiply(void *data, const void *x, void *y)
{
    const solver *s = data;
    multiply_unscaled(s, MatMult, s->scalings.col_scale, x, s->scalings.row_scale, y);
}

/* Whether A^H v = A v for a random positive v, to rounding in every row. */
static bool is_hermitian(mmk_context *ctx, void *data, const matrix *a)
{
    const solver *s = data;
    transformation t = s->scalings;
    scalar *v, *transposed, *difference, *size;
    PetscMalloc4(a->rows + 1, &v, a->rows + 1, &transposed, a->rows + 1, &difference, a->rows + 1,
                 &size);
    for (mmk_index i = 0; i < a->rows; i++)
        v[i] = 1 + random_uniform(&(uint64_t){(uint64_t)s->share.column_names[i]});
    multiply_unscaled(s, MatMultHermitianTranspose, t.row_scale, v, t.col_scale, transposed);
    matrix_residual(ctx, a, with_ghosts(data, v), transposed, difference, size);

    bool holds = true;
    for (mmk_index i = 0; i < a->rows; i++) {
        double rounding =
            SYMMETRY_TOLERANCE + (double)(a->start[i + 1] - a->start[i]) * DBL_EPSILON;
        holds = holds && magnitude(difference[i]) <= rounding * real_part(size[i]);
    }
    PetscFree4(v, transposed, difference, size);
    return reduce(REDUCE_MIN, holds) > 0;
}

static mmk_status precondition(mmk_context *ctx, void *data, const precond_setup *setup,
                               precond **m, const char **resolved)
{
    solver *s = data;
    distributed_pc *w = &s->preconditioner;
    escalation *e = &s->escalation;
    pc_free(w);
    TRY(ranks_agree(ctx, s->operations.escalation
                             ? method_build(ctx, &e->problem, e->current, setup, w, m, resolved)
                             : pc_make(ctx, &s->share, s->spec, setup, w, m, resolved)));
    s->operations.precond = w->foreign[0] ? arena_string(&s->share.memory, w->foreign) : NULL;
    return s->share.memory.failed ? OUT_OF_MEMORY(ctx) : MMK_OK;
}

/* With overlap, Schwarz's sum can be singular though its blocks are not; without, it cannot. So
 * where a stream has blocks, and the user has chosen neither the method nor the overlap, block
 * Jacobi gets a turn. */
static bool has_another(mmk_context *ctx, void *data)
{
    solver *s = data;
    share *sh = &s->share;
    if (s->spec || !sh->cores.members.start || s->preconditioner.foreign[0] ||
        petsc_option(NULL, "-pc_asm_overlap") || petsc_option(NULL, "-pc_type"))
        return false;

    log_message(ctx, MMK_DETAIL, "Schwarz has failed; trying its blocks without overlap");
    subdomains_shrink(sh);
    s->spec = "block-jacobi";
    return true;
}

static run_outcome run(mmk_context *ctx, void *data, krylov_kind kind, const krylov_system *system,
                       void *r, void *d)
{
    return ksp_run(ctx, &((solver *)data)->iteration, kind, system, r, d);
}

static void report(void *data, json *j)
{
    const solver *s = data;
    json_integer(j, "ranks", world_size());
    json_integer(j, "blocks", s->preconditioner.block_count);
    for (int kind = 0; s->memory && kind < 2; kind++) {
        json_open(j, kind == 0 ? "rank_startup_bytes" : "rank_peak_bytes", '[');
        for (int rank = 0; rank < world_size(); rank++)
            json_integer(j, NULL, (int64_t)s->memory[2 * rank + kind]);
        json_close(j, ']');
    }
}

/* An empty row or column is the one structural singularity that shows without a matching. */
static mmk_status refuse_empty_lines(mmk_context *ctx, solver *s)
{
    const share *sh = &s->share;
    const matrix *a = &sh->stream->body;
    double *sums = (double *)s->padded, row = INFINITY, column = INFINITY;
    memset(sums, 0, (size_t)a->cols * sizeof *sums);
    for (mmk_offset p = 0; p < matrix_entries(a); p++)
        sums[a->index[p]] += !matrix_is_zero(a, p);
    add_ghosts(s, sums);

    for (mmk_index i = 0; i < a->rows; i++) {
        if (matrix_row_max_abs(a, i) == 0)
            row = fmin(row, sh->row_names[i] + 1);
        if (sums[i] == 0)
            column = fmin(column, sh->column_names[i] + 1);
    }
    row = reduce(REDUCE_MIN, row);
    column = reduce(REDUCE_MIN, column);
    if (isinf(row) && isinf(column))
        return MMK_OK;
    return FAIL(ctx, MMK_BREAKDOWN, "the matrix is structurally singular: %s %.0f has no nonzero",
                isinf(row) ? "column" : "row", isinf(row) ? column : row);
}

mmk_status solver_prepare(mmk_context *ctx, mmk_stream *stream, const solve_options *o,
                          solve_result *result, solver *s)
{
    share *sh = &s->share;
    gamg_role gamg = pc_gamg_role();
    bool escalates = escalation_is_wanted(o->precond, stream);
    const share_request request = {specs_want_overlap(o->precond), escalates || gamg != GAMG_UNUSED,
                                   gamg == GAMG_ALONE, o->coordinates, o->near_null};
    TRY(share_make(ctx, stream, &request, sh));
    s->operations = (distributed_ops){s,
                                      SCALAR_FIELD,
                                      sh->row_names,
                                      s->operations.command,
                                      s->operations.krylov,
                                      .allreduce = reduce,
                                      .read_vectors = read_own_vectors,
                                      .gather = gather,
                                      .with_ghosts = with_ghosts,
                                      .add_ghosts = add_ghosts,
                                      .multiply = multiply,
                                      .is_hermitian = is_hermitian,
                                      .precondition = precondition,
                                      .has_another = has_another,
                                      .run = run,
                                      .report = report};

    s->spec = o->precond;
    s->scalings = stream_transformation(stream);
    s->iteration = (iteration){&result->options, sh->rows, .inner = &s->preconditioner.pc};
    s->x = petsc_empty_vec(sh->rows);
    s->y = petsc_empty_vec(sh->rows);
    if (!(s->padded = ARENA_NEW(&sh->memory, stream->body.cols, scalar)))
        return OUT_OF_MEMORY(ctx);
    result->ranks = &s->operations;
    TRY(refuse_empty_lines(ctx, s));
    if (!escalates)
        return MMK_OK;
    s->operations.escalation = &s->escalation.operations;
    TRY(escalation_start(ctx, sh, o, &s->escalation));
    if (s->escalation.problem.traits.constants_null)
        result->singularity = "its rows sum to zero";
    return MMK_OK;
}

void solver_measure(solver *s, double startup_bytes, solve_result *result)
{
    double mine[2] = {startup_bytes, memory_peak()};
    PetscMalloc1(world_rank() == 0 ? 2 * world_size() : 0, &s->memory);
    MPI_Gather(mine, 2, MPI_DOUBLE, s->memory, 2, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    result->peak_elsewhere = reduce(REDUCE_MAX, mine[1]);
}

void solver_free(solver *s)
{
    ksp_free(&s->iteration);
    pc_free(&s->preconditioner);
    escalation_free(&s->escalation);
    VecDestroy(&s->x);
    VecDestroy(&s->y);
    PetscFree(s->memory);
    share_free(&s->share);
}
