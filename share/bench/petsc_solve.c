/* The peer of mmsolve: PETSc's GMRES(50), with multiplicative PCASM and LU if the stream has a
 * cover, and otherwise with what the options say. It solves A x = A 1 to a true residual of 1e-8,
 * preconditioned on the right.
 *
 *     petsc_solve STREAM [PETSc option]...
 *
 * prints the set-up and solve seconds, the iterations, the true relative residual and the peak
 * memory in bytes. */
#include <petscksp.h>
#include <sys/resource.h>

#include "order/partition.h"

/* The user's matrix, in the stream's order. */
static PetscErrorCode make_matrix(mmk_context *ctx, mmk_stream *s, Mat *a)
{
    matrix *body = &s->body;
    transformation t = stream_transformation(s);
    matrix_unscale(ctx, body, &t, body->value);
    PetscInt *start;
    PetscCall(PetscMalloc1(body->rows + 1, &start));
    for (mmk_index i = 0; i <= body->rows; i++)
        start[i] = (PetscInt)body->start[i];
    PetscCall(MatCreate(PETSC_COMM_SELF, a));
    PetscCall(MatSetSizes(*a, body->rows, body->rows, body->rows, body->rows));
    PetscCall(MatSetType(*a, MATSEQAIJ));
    PetscCall(MatSetOption(*a, MAT_IGNORE_ZERO_ENTRIES, PETSC_TRUE));
    PetscCall(MatSeqAIJSetPreallocationCSR(*a, start, body->index, body->value));
    return PetscFree(start);
}

static PetscErrorCode use_cover(PC pc, const matrix *members)
{
    IS *sets;
    PetscCall(PetscMalloc1(members->rows, &sets));
    for (mmk_index k = 0; k < members->rows; k++)
        PetscCall(ISCreateGeneral(PETSC_COMM_SELF,
                                  (PetscInt)(members->start[k + 1] - members->start[k]),
                                  members->index + members->start[k], PETSC_USE_POINTER, &sets[k]));
    PetscCall(PCSetType(pc, PCASM));
    PetscCall(PCASMSetType(pc, PC_ASM_BASIC));
    PetscCall(PCASMSetLocalType(pc, PC_COMPOSITE_MULTIPLICATIVE));
    PetscCall(PCASMSetOverlap(pc, 0));
    PetscCall(PCASMSetLocalSubdomains(pc, members->rows, sets, NULL));
    for (mmk_index k = 0; k < members->rows; k++)
        PetscCall(ISDestroy(&sets[k]));
    return PetscFree(sets);
}

static PetscErrorCode make_solver(Mat a, const matrix *members, KSP *ksp)
{
    PC pc;
    PetscCall(KSPCreate(PETSC_COMM_SELF, ksp));
    PetscCall(KSPSetOperators(*ksp, a, a));
    PetscCall(KSPSetType(*ksp, KSPGMRES));
    PetscCall(KSPGMRESSetRestart(*ksp, 50));
    PetscCall(KSPSetNormType(*ksp, KSP_NORM_UNPRECONDITIONED));
    PetscCall(KSPSetTolerances(*ksp, 1e-8, 0, PETSC_DEFAULT, 1000));
    PetscCall(KSPGetPC(*ksp, &pc));
    if (members->start)
        PetscCall(use_cover(pc, members));
    return KSPSetFromOptions(*ksp);
}

static PetscErrorCode measure(Mat a, KSP ksp)
{
    Vec x, b, r;
    PetscCall(MatCreateVecs(a, &x, &b));
    PetscCall(VecDuplicate(b, &r));
    PetscCall(VecSet(r, 1));
    PetscCall(MatMult(a, r, b));
    double begun = clock_seconds();
    PetscCall(KSPSetUp(ksp));
    PetscCall(KSPSetUpOnBlocks(ksp));
    double ready = clock_seconds();
    PetscCall(KSPSolve(ksp, b, x));
    double solved = clock_seconds();
    PetscInt iterations;
    PetscReal r_norm, b_norm;
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    PetscCall(MatResidual(a, b, x, r));
    PetscCall(VecNorm(r, NORM_2, &r_norm));
    PetscCall(VecNorm(b, NORM_2, &b_norm));
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("%.6f %.6f %d %.3g %ld\n", ready - begun, solved - ready, (int)iterations,
           r_norm / b_norm, 1024 * usage.ru_maxrss);
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&b));
    return VecDestroy(&r);
}

int main(int argc, char **argv)
{
    mmk_context ctx = worker_context();
    mmk_stream *s = NULL;
    matrix members = {0};
    if (argc < 2 || mmk_read(&ctx, argv[1], NULL, &s) != MMK_OK || s->body.field != MMK_REAL ||
        (stream_matrix(s, "cover") &&
         list_members(&ctx, NULL, stream_matrix(s, "cover"), &members) != MMK_OK)) {
        fprintf(stderr, "petsc_solve: needs a real stream. %s\n", ctx.message);
        return 1;
    }
    /* PETSc's LU does not pivot, and by default gives up on a pivot that is merely small. */
    PetscCall(PetscOptionsInsertString(NULL, "-sub_pc_type lu -sub_pc_factor_zeropivot 1e-300 "
                                             "-sub_pc_factor_shift_type inblocks"));
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    Mat a;
    KSP ksp;
    PetscCall(make_matrix(&ctx, s, &a));
    PetscCall(make_solver(a, &members, &ksp));
    PetscCall(measure(a, ksp));
    PetscCall(KSPDestroy(&ksp));
    PetscCall(MatDestroy(&a));
    matrix_free(&members);
    mmk_stream_free(s);
    return PetscFinalize();
}
