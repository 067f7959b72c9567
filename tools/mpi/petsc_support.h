/* Starting and stopping PETSc, its options, and conversions to its types. An error inside PETSc
 * ends the run through ranks_abort(), so its calls go unchecked. The tool is compiled for PETSc's
 * own scalar type. */
#ifndef MMK_TOOLS_MPI_PETSC_SUPPORT_H
#define MMK_TOOLS_MPI_PETSC_SUPPORT_H

#include <petscksp.h>

#include "base/scalar.h"
#include "ranks.h"
#include "sparse/matrix.h"

_Static_assert(sizeof(PetscScalar) == sizeof(scalar) && sizeof(PetscReal) == sizeof(double),
               "PETSc must be built for double precision");

/* Whether a word of the command line is spelled like an option of PETSc's, such as -pc_type. */
bool petsc_is_option(const char *word);
/* Initialise PETSc with `words`, which are its options and their values. They, `memory` and the
 * context must last until petsc_stop(). Collective; fails only for lack of memory. */
mmk_status petsc_start(mmk_context *ctx, arena *memory, int count, const char **words);
/* PCSetUp(), but an error on any rank is returned on all, and does not end the run. The PC must
 * then be neither used nor destroyed: hypre, for one, repeats its error from every later call. */
mmk_status petsc_try_set_up(mmk_context *ctx, PC pc);
/* Warn of each option that PETSc has not read. */
void petsc_warn_unused_options(mmk_context *ctx);
/* Finalise PETSc, if it was initialised. Collective. */
void petsc_stop(void);

/* The value of an option, "" if it has none, or NULL if it was not given. */
const char *petsc_option(const char *prefix, const char *name);
/* Fail with MMK_BAD_INPUT if the data called `name` are complex and this PETSc is real. */
mmk_status petsc_check_field(mmk_context *ctx, const char *name, mmk_field field);

/* A copy of the indices as PetscInt, for PetscFree(). */
PetscInt *petsc_indices(mmk_offset count, const mmk_index *indices);
/* A sequential index set with a copy of the indices, for ISDestroy(). */
IS petsc_index_set(mmk_index count, const mmk_index *indices);
/* A distributed vector with so many local rows and no array of its own, for VecPlaceArray(). The
 * caller destroys it. Collective. */
Vec petsc_empty_vec(mmk_index rows);
/* The square MATAIJ matrix of which each rank passes its own rows, with global columns. The entries
 * are copied, and the caller destroys the result. Collective. */
Mat petsc_matrix(const matrix *rows);

#endif
