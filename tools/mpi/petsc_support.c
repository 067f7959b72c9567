#include "petsc_support.h"

#include <stdlib.h>
#include <string.h>

#include "dense/blas.h"

bool petsc_is_option(const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    return word[0] == '-' && !word[1 + strspn(word + 1, plain)] && strchr(word, '_');
}

/* The exit status for one of PETSc's errors. The others are put down to a bad option. */
static mmk_status status_of(PetscErrorCode code)
{
    switch (code) {
    case PETSC_ERR_INT_OVERFLOW:
        return MMK_TOO_LARGE;
    case PETSC_ERR_MAT_LU_ZRPVT:
    case PETSC_ERR_MAT_CH_ZRPVT:
    case PETSC_ERR_FP:
    case PETSC_ERR_CONV_FAILED:
    case PETSC_ERR_NOT_CONVERGED:
    case PETSC_ERR_LIB:
        return MMK_BREAKDOWN;
    case PETSC_ERR_SYS:
    case PETSC_ERR_FILE_OPEN:
    case PETSC_ERR_FILE_READ:
    case PETSC_ERR_FILE_WRITE:
        return MMK_BAD_INPUT;
    default:
        return MMK_BAD_USAGE;
    }
}

/* PETSc's error handler, which never returns. Two errors have no code of their own, and can be told
 * only by PETSc's text. */
static PetscErrorCode handle_error(MPI_Comm comm, int line, const char *function, const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *message,
                                   void *data)
{
    (void)comm, (void)line, (void)file, (void)type;
    mmk_context *ctx = data;

    /* Some versions of PETSc's allocator give a line number for the code. */
    if (code == PETSC_ERR_MEM || strstr(function, "allocAlign"))
        ranks_abort(ctx, OUT_OF_MEMORY(ctx));

    /* A factorisation that finds no diagonal entry has broken down, whatever its code says. */
    if (!message || strlen(message) < 2)
        PetscErrorMessage(code, &message, NULL);
    mmk_status status = strstr(message, "missing diagonal") ? MMK_BREAKDOWN : status_of(code);
    ranks_abort(ctx, FAIL(ctx, status, "PETSc, in %s: %.*s", function, (int)strcspn(message, "\n"),
                          message));
}

mmk_status petsc_try_set_up(mmk_context *ctx, PC pc)
{
    PCType type;
    const char *message = NULL;
    PCGetType(pc, &type);
    PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
    PetscErrorCode code = PCSetUp(pc);
    PetscPopErrorHandler();
    if (code == 0)
        return ranks_agree(ctx, MMK_OK);
    PetscErrorMessage(code, &message, NULL);
    return ranks_agree(ctx, FAIL(ctx, code == PETSC_ERR_MEM ? MMK_TOO_LARGE : MMK_BREAKDOWN,
                                 "PETSc could not set up %s (%s)", type,
                                 message ? message : "an unknown error"));
}

mmk_status petsc_start(mmk_context *ctx, arena *memory, int count, const char **words)
{
    static int argc;
    static char **argv;
    argc = count + 2;
    if (!(argv = ARENA_ZEROED(memory, argc + 1, char *)))
        return OUT_OF_MEMORY(ctx);
    argv[0] = "mmsolve-mpi";
    argv[1] = "-no_signal_handler";
    memcpy(argv + 2, words, (size_t)count * sizeof *words);

    /* The partitioner's own threads would crowd the ranks, and change its result. */
    setenv("SCOTCH_PTHREAD_NUMBER", "1", false);
    PetscPushErrorHandler(handle_error, ctx);
    PetscInitialize(&argc, &argv, NULL, NULL);
    PETSC_STDOUT = stderr;
    blas_set_threads(ctx->threads);
    return MMK_OK;
}

/* Whether PETSc reads this option only as it finalises, so that it is not yet known
 * to be unused. */
static bool is_read_at_exit(const char *name)
{
    static const char *const prefixes[] = {"options_", "log_", "memory_"};
    for (size_t k = 0; k < sizeof prefixes / sizeof *prefixes; k++)
        if (strncmp(name, prefixes[k], strlen(prefixes[k])) == 0)
            return true;
    return false;
}

void petsc_warn_unused_options(mmk_context *ctx)
{
    PetscInt count;
    char **names, **values;
    PetscOptionsLeftGet(NULL, &count, &names, &values);
    for (PetscInt k = 0; k < count; k++)
        if (!is_read_at_exit(names[k]))
            log_message(ctx, MMK_WARNING, "PETSc had no use for -%s; is it misspelt?", names[k]);
    PetscOptionsLeftRestore(NULL, &count, &names, &values);
}

void petsc_stop(void)
{
    if (PetscInitializeCalled)
        PetscFinalize();
}

const char *petsc_option(const char *prefix, const char *name)
{
    const char *value;
    PetscBool given;
    PetscOptionsFindPair(NULL, prefix, name, &value, &given);
    return !given ? NULL : value ? value : "";
}

mmk_status petsc_check_field(mmk_context *ctx, const char *name, mmk_field field)
{
    if (field <= SCALAR_FIELD)
        return MMK_OK;
    return FAIL(ctx, MMK_BAD_INPUT,
                "%s: complex numbers need a complex PETSc, but this mmsolve-mpi was built with a "
                "real one; use mmsolve, or see --with-petsc in mmsolve-mpi(1)",
                name);
}

PetscInt *petsc_indices(mmk_offset count, const mmk_index *indices)
{
    PetscInt *copy;
    PetscMalloc1(count, &copy);
    for (mmk_offset k = 0; k < count; k++)
        copy[k] = indices[k];
    return copy;
}

IS petsc_index_set(mmk_index count, const mmk_index *indices)
{
    IS set;
    ISCreateGeneral(PETSC_COMM_SELF, count, petsc_indices(count, indices), PETSC_OWN_POINTER, &set);
    return set;
}

Vec petsc_empty_vec(mmk_index rows)
{
    Vec v;
    if (world_size() == 1)
        VecCreateSeqWithArray(PETSC_COMM_WORLD, 1, rows, NULL, &v);
    else
        VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, rows, PETSC_DETERMINE, NULL, &v);
    return v;
}

Mat petsc_matrix(const matrix *rows)
{
    mmk_offset entries = matrix_entries(rows);
    PetscInt *start, *index = petsc_indices(entries, rows->index);
    PetscMalloc1((size_t)rows->rows + 1, &start);
    for (mmk_index i = 0; i <= rows->rows; i++)
        PetscIntCast(rows->start[i], &start[i]);

    /* A complex PETSc needs a real matrix promoted. */
    PetscScalar *promoted = NULL;
    if (rows->field != SCALAR_FIELD)
        PetscMalloc1(entries, &promoted);
    for (mmk_offset p = 0; promoted && p < entries; p++)
        promoted[p] = ((const double *)rows->value)[p];

    /* MATAIJ is sequential on one rank, and PETSc ignores the preallocation for the other type. */
    Mat a;
    MatCreate(PETSC_COMM_WORLD, &a);
    MatSetSizes(a, rows->rows, rows->rows, rows->cols, rows->cols);
    MatSetType(a, MATAIJ);
    MatSeqAIJSetPreallocationCSR(a, start, index, promoted ? promoted : rows->value);
    MatMPIAIJSetPreallocationCSR(a, start, index, promoted ? promoted : rows->value);
    PetscFree(start);
    PetscFree(index);
    PetscFree(promoted);
    return a;
}
