#include "auto/candidates.h"

#include "scale/scale.h"

enum { UNSCALED = OPT_UNSET, USUAL = OPT_UNSET };

// clang-format off
const candidate candidates[CANDIDATES] = {
/*   method, scale, keys, max-fill, serves, krylov, fail_fast, reason */
    {"direct", UNSCALED, NULL, 0, WANT_DEFINITE, KRYLOV_FGMRES, false,
     "a complete factorisation is cheapest"},
    {"jacobi", UNSCALED, NULL, 0, WANT_SYMMETRIC, KRYLOV_BICGSTAB, false,
     "it looks well conditioned"},
    {"amg", UNSCALED, NULL, 0, WANT_DEFINITE, KRYLOV_BICGSTAB, false,
     "it is like diffusion or elasticity"},
    {"none", UNSCALED, NULL, 0, WANT_DEFINITE, KRYLOV_MINRES, false,
     "it is like a Laplacian with a negative shift"},
    {"ic", UNSCALED, NULL, 0, WANT_DEFINITE, USUAL, false,
     "it looks positive definite"},
    {"ilu", UNSCALED, NULL, 0, WANT_ANY, KRYLOV_BICGSTAB, true,
     "it has a full diagonal"},
    {"ilu", SCALE_PRODUCT, NULL, 0, WANT_ANY, KRYLOV_BICGSTAB, true,
     "its rows are out of place, but each has a dominant entry"},
    {"ilu", UNSCALED, "shift=1", 0, WANT_ANY, KRYLOV_BICGSTAB, true,
     "a shift may steady the factors of a weak diagonal"},
    {"ict", SCALE_SYMMETRIC, "drop=1e-3", 10, WANT_DEFINITE, USUAL, false,
     "it looks positive definite, but needs some fill"},
    {"saddle", UNSCALED, "form=triangular,approximation=lumped,splitting=amg", 0, WANT_ANY, USUAL,
     false, "it is like Stokes flow"},
    {"saddle", UNSCALED, "form=triangular,approximation=augmented,splitting=amg", 0, WANT_ANY,
     USUAL, false, "it is like a body that multipliers tie or hold"},
    {"saddle", UNSCALED, "form=triangular,approximation=commutator,splitting=amg,"
     "splitting.sweeps=2,schur=amg,schur.sweeps=2", 0, WANT_ANY, USUAL, false,
     "it is like incompressible flow"},
    {"saddle", UNSCALED, "splitting=amg,schur=ilut,schur.drop=1e-2,power=0", 0, WANT_ANY, USUAL,
     false, "it is like a saddle point, whose Schur complement can be probed"},
    {"ilut", SCALE_PRODUCT, NULL, 10, WANT_ANY, USUAL, true,
     "matching and threshold ILU suit most matrices"},
    {"ilut", SCALE_PRODUCT, "drop=1e-3,order=rcm", 10, WANT_ANY, USUAL, false,
     "a coarser threshold, with a shift if need be, may do"},
    {"schwarz", SCALE_PRODUCT, NULL, 0, WANT_ANY, USUAL, false,
     "exact solves of overlapping blocks cannot be unstable, as ILU can"},
    {"gmslr", UNSCALED, NULL, 0, WANT_ANY, USUAL, false,
     "low-rank Schur complements cope with indefiniteness"},
    {"ilutp", SCALE_PRODUCT, "drop=1e-6", 40, WANT_ANY, USUAL, false,
     "pivoting and more fill come near a complete factorisation"},
    {"none", SCALE_SYMMETRIC, NULL, 0, WANT_DEFINITE, KRYLOV_MINRES, false,
     "MINRES needs nothing but symmetry"}};
// clang-format on
