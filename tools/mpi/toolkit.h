/* PETSc. An error inside it ends the run through ranks_give_up(), so its calls go unchecked. The
 * tool is compiled for PETSc's own scalar type. */
#ifndef MMK_TOOLS_MPI_TOOLKIT_H
#define MMK_TOOLS_MPI_TOOLKIT_H

#include <petscksp.h>

#include "base/scalar.h"
#include "ranks.h"
#include "sparse/matrix.h"

_Static_assert(sizeof(PetscScalar) == sizeof(scalar) && sizeof(PetscReal) == sizeof(double),
               "PETSc must be built for double precision");

/* Whether a word of the command line is spelled like an option of PETSc's, such as -pc_type. */
bool toolkit_is_option(const char *word);
/* `words` are options and their values; they and the context must last until toolkit_stop(). */
mmk_status toolkit_start(mmk_context *ctx, arena *memory, int count, const char **words);
/* Warn of each option that nothing has asked for. */
void toolkit_check_options(mmk_context *ctx);
void toolkit_stop(void);

/* The value of an option, "" if it has none, or NULL if it was not given. */
const char *toolkit_option(const char *prefix, const char *name);
/* Refuse what this PETSc cannot compute with. */
mmk_status toolkit_check_field(mmk_context *ctx, const char *name, mmk_field field);

/* A copy, for PetscFree(). */
PetscInt *toolkit_indices(mmk_offset count, const mmk_index *indices);
IS toolkit_index_set(mmk_index count, const mmk_index *indices);
/* A vector with no numbers of its own, for VecPlaceArray(). */
Vec toolkit_frame(mmk_index rows);
/* The square matrix of which these are this rank's rows. */
Mat toolkit_matrix(const matrix *rows);

#endif
