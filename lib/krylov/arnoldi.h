/* The orthonormal basis of the Arnoldi process.
 *
 * Each step reads the basis twice, as classical Gram-Schmidt does, yet keeps it orthogonal: the
 * first pass also measures the newest vector against the others, and the coefficients then solve
 * the Gram system by two Gauss-Seidel sweeps (Thomas, Carson, Rozloznik, Carr and Swirydowicz,
 * "Iterated Gauss-Seidel GMRES"). */
#ifndef MMK_KRYLOV_ARNOLDI_H
#define MMK_KRYLOV_ARNOLDI_H

#include "base/memory.h"
#include "sparse/vector.h"

#define arnoldi_start TYPED(arnoldi_start)
#define arnoldi_vector TYPED(arnoldi_vector)
#define arnoldi_step TYPED(arnoldi_step)
#define arnoldi_step_thoroughly TYPED(arnoldi_step_thoroughly)

#define ARNOLDI_NOISE 1e-13 /* what is left of a vector below this share is not a new direction */

typedef struct {
    mmk_index n;
    scalar **v;
    scalar **gram; /* gram[j][i] = v[i]^H v[j], for i < j */
    scalar *dots, *negated;
    /* For the inner product x^H K y, the caller sets this to the vectors K v[j], and rescales each
     * new vector to length 1 in that product. Otherwise NULL. */
    scalar **dual;
} arnoldi;

/* For up to `steps` steps. A failure shows in the arena. */
void arnoldi_start(arena *memory, mmk_index n, int steps, arnoldi *basis);
/* v[j], allocated on first use; NULL when out of memory. */
scalar *arnoldi_vector(arena *memory, arnoldi *basis, int j);

/* Make v[j + 1], which holds the operator times v[j], orthonormal to v[0], ..., v[j]. Sets
 * h[0], ..., h[j], and returns h[j + 1]; that is 0 if the vector lay in their span, to rounding. */
double arnoldi_step(mmk_context *ctx, arnoldi *basis, int j, scalar *h);
/* The same, for where the basis must be orthonormal to full accuracy, as it must for Ritz values. A
 * good preconditioner cancels most of each vector, and then a second pass is made. `spare` has room
 * like h. */
double arnoldi_step_thoroughly(mmk_context *ctx, arnoldi *basis, int j, scalar *h, scalar *spare);

#endif
