#include "subdomains.h"

#include <string.h>

#include "dense/blas.h"
#include "precond/apply.h"
#include "rows.h"

/* By default the blocks get one level of overlap, and more, up to MAX_LEVELS, while they should add
 * no more than SMALL_OVERLAP n unknowns in all. Both were simply found to
 * work; see mmsolve-mpi(1). */
static const double SMALL_OVERLAP = 0.15;
enum { MAX_LEVELS = 8 };

/* An index set with the global numbers of block k, or of its core alone. */
static IS block_as_set(const block_set *b, mmk_index k, bool core)
{
    const matrix *members = &b->members;
    PetscInt count = 0, *global;
    PetscMalloc1((size_t)(members->start[k + 1] - members->start[k]), &global);
    for (mmk_offset p = members->start[k]; p < members->start[k + 1]; p++)
        if (!core || ((const mmk_index *)members->value)[p] == 0)
            global[count++] = b->subdomain.items[members->index[p]];
    IS set;
    ISCreateGeneral(PETSC_COMM_SELF, count, global, PETSC_OWN_POINTER, &set);
    return set;
}

/* PETSc wants at least one set on each rank. */
static PetscInt set_count(const block_set *b)
{
    return b->members.rows > 0 ? b->members.rows : 1;
}

/* set_count() index sets, for PCASMDestroySubdomains(). */
static IS *blocks_as_sets(const block_set *b, bool core)
{
    IS *sets;
    PetscMalloc1(set_count(b), &sets);
    for (mmk_index k = 0; k < set_count(b); k++)
        sets[k] = k < b->members.rows ? block_as_set(b, k, core) : petsc_index_set(0, NULL);
    return sets;
}

/* Turn the grown index sets into a matrix of members with global columns. An entry is 0 for a
 * member of the core, which is the block as it was, and 1 for an overlap row. */
static mmk_status list_grown(mmk_context *ctx, const share *sh, IS *sets, matrix *grown)
{
    const matrix *cores = &sh->blocks.members;
    mmk_offset total = 0;
    PetscInt count;
    for (mmk_index k = 0; k < cores->rows; k++, total += count)
        ISGetLocalSize(sets[k], &count);
    TRY(matrix_new_sparse(ctx, NULL, cores->rows, sh->n, total, MMK_INTEGER, grown));

    /* Merge each sorted set with its core, which is sorted too. */
    for (mmk_index k = 0; k < cores->rows; k++) {
        const PetscInt *global;
        mmk_offset p = cores->start[k], q = grown->start[k];
        ISSort(sets[k]);
        ISGetLocalSize(sets[k], &count);
        ISGetIndices(sets[k], &global);
        for (PetscInt i = 0; i < count; i++, q++) {
            bool in_core =
                p < cores->start[k + 1] && sh->blocks.subdomain.items[cores->index[p]] == global[i];
            p += in_core;
            grown->index[q] = (mmk_index)global[i];
            ((mmk_index *)grown->value)[q] = !in_core;
        }
        ISRestoreIndices(sets[k], &global);
        grown->start[k + 1] = q;
    }
    return MMK_OK;
}

/* Add a level at a time, while one more that adds as much as the last would keep
 * the overlap small. */
static void grow_while_small(mmk_context *ctx, const share *sh, IS *sets)
{
    PetscInt count = set_count(&sh->blocks), size;
    int64_t before, members = sh->n;
    int levels = 0;
    do {
        MatIncreaseOverlap(sh->body, count, sets, 1);
        before = members;
        members = 0;
        for (PetscInt k = 0; k < count; k++, members += size)
            ISGetLocalSize(sets[k], &size);
        MPI_Allreduce(MPI_IN_PLACE, &members, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    } while (++levels < MAX_LEVELS && members > before &&
             (double)(2 * members - before) <= (1 + SMALL_OVERLAP) * sh->n);
    log_message(ctx, MMK_DETAIL, "levels of overlap: %d, which add %.2g%% to the blocks", levels,
                100 * (double)(members - sh->n) / sh->n);
}

void subdomains_shrink(share *sh)
{
    if (!sh->cores.members.start)
        return;
    matrix_free(&sh->blocks.members);
    sh->blocks = sh->cores;
    sh->cores = (block_set){0};
}

mmk_status subdomains_grow(mmk_context *ctx, share *sh, PetscInt levels)
{
    block_set *b = &sh->blocks;
    matrix grown;
    subdomains_shrink(sh);
    IS *sets = blocks_as_sets(b, true);
    if (levels < 0)
        grow_while_small(ctx, sh, sets);
    else
        MatIncreaseOverlap(sh->body, set_count(b), sets, levels);
    mmk_status status = list_grown(ctx, sh, sets, &grown);
    PCASMDestroySubdomains(set_count(b), sets, NULL);
    TRY(status);
    sh->cores = *b;
    b->members = grown;
    return rows_localise(ctx, &sh->memory, &b->members, 0, 0, &b->subdomain);
}

/* z = M^-1 r on this rank's subdomain. */
static PetscErrorCode apply(PC pc, Vec r, Vec z)
{
    subdomain_solver *s;
    const PetscScalar *in;
    PetscScalar *out;
    PCShellGetContext(pc, &s);
    VecGetArrayRead(r, &in);
    VecGetArrayWrite(z, &out);
    if (s->solver)
        precond_apply(s->ctx, s->solver, in, out, s->work);
    VecRestoreArrayRead(r, &in);
    return VecRestoreArrayWrite(z, &out);
}

/* Copy a sequential n x n Mat into A, which the caller frees. */
static mmk_status copy_matrix(mmk_context *ctx, Mat from, mmk_index n, matrix *a)
{
    MatInfo info;
    MatGetInfo(from, MAT_LOCAL, &info);
    TRY(matrix_new_sparse(ctx, NULL, n, n, (mmk_offset)info.nz_used, SCALAR_FIELD, a));
    for (mmk_index i = 0; i < n; i++) {
        PetscInt length;
        const PetscInt *index;
        const PetscScalar *value;
        MatGetRow(from, i, &length, &index, &value);
        for (PetscInt k = 0; k < length; k++) {
            a->index[a->start[i] + k] = (mmk_index)index[k];
            ((scalar *)a->value)[a->start[i] + k] = value[k];
        }
        a->start[i + 1] = a->start[i] + length;
        MatRestoreRow(from, i, &length, &index, &value);
    }
    return MMK_OK;
}

/* Make a stream of the subdomain's matrix and its blocks, for the library's method. An overlap row
 * that another rank owns is in no block's core. */
static mmk_status subdomain_stream(mmk_context *ctx, const block_set *b, const spec *method, Mat a,
                                   mmk_stream *local)
{
    matrix cover;
    TRY(copy_matrix(ctx, a, b->subdomain.count, &local->body));
    TRY(matrix_transpose(ctx, NULL, &b->members, &cover));
    if (method->method[0]->needs == NEEDS_COVER)
        return stream_attach(ctx, local, "cover", &cover, NULL, false);

    /* Without overlap each row of the cover has one entry, whose column is the block's number. */
    matrix blocks = {cover.rows, 1, MMK_INTEGER, .value = cover.index};
    cover.index = NULL;
    matrix_free(&cover);
    return stream_attach(ctx, local, "blocks", &blocks, NULL, false);
}

/* Build `method` on the subdomain's matrix A. */
static mmk_status build_solver(mmk_context *ctx, const share *sh, const spec *method,
                               const precond_setup *whole, Mat a, subdomain_solver *s)
{
    mmk_stream *local;
    if (!(s->work = ARENA_NEW(whole->memory, sh->blocks.subdomain.count, scalar)))
        return OUT_OF_MEMORY(ctx);
    TRY(stream_new(ctx, &local));
    precond_setup setup = {.a = &local->body,
                           .structure = local,
                           .block = sh->blocks.subdomain.count < sh->n,
                           .blocks_ordered = sh->blocks_ordered,
                           .want = whole->want,
                           .memory = whole->memory};

    int before = blas_set_threads(1);
    mmk_status status = subdomain_stream(ctx, &sh->blocks, method, a, local);
    if (status == MMK_OK)
        status = precond_build(ctx, method, &setup, &s->solver);
    blas_set_threads(before);
    mmk_stream_free(local);
    return status;
}

/* One PETSc subdomain for each block, with the solver that -sub_pc_type names. */
static void install_each_block(const block_set *b, PC pc)
{
    PCASMType type;
    PCASMGetType(pc, &type);
    IS *sets = blocks_as_sets(b, false), *cores = blocks_as_sets(b, true);
    PCASMSetLocalSubdomains(pc, set_count(b), sets, type == PC_ASM_RESTRICT ? cores : NULL);
    PCASMDestroySubdomains(set_count(b), sets, cores);
    PCSetUp(pc);
    PCSetUpOnBlocks(pc);
}

mmk_status subdomains_install(mmk_context *ctx, const share *sh, const spec *method,
                              const precond_setup *whole, PC pc, subdomain_solver *s)
{
    /* The stream's order inside a block matters to incomplete factors. */
    PCASMSetSortIndices(pc, PETSC_FALSE);
    if (!method) {
        install_each_block(&sh->blocks, pc);
        return MMK_OK;
    }

    /* One subdomain. PCSetUp() fetches its overlap rows, and extracts its matrix. */
    IS subdomain = petsc_index_set(sh->blocks.subdomain.count, sh->blocks.subdomain.items);
    PCASMSetLocalSubdomains(pc, 1, &subdomain, NULL);
    ISDestroy(&subdomain);
    PCSetUp(pc);

    /* Its solver is the library's. */
    KSP *inner;
    PC shell;
    Mat a;
    PCASMGetSubKSP(pc, NULL, NULL, &inner);
    KSPGetPC(inner[0], &shell);
    PCGetOperators(shell, NULL, &a);
    PCSetType(shell, PCSHELL);
    PCShellSetName(shell, "mmkit's solvers of the rank's blocks");
    PCShellSetContext(shell, s);
    PCShellSetApply(shell, apply);
    s->ctx = ctx;
    return ranks_agree(ctx, sh->blocks.members.rows > 0 ? build_solver(ctx, sh, method, whole, a, s)
                                                        : MMK_OK);
}
