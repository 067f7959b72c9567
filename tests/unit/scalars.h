/* For the tests that are compiled twice: between the truth's numbers and the library's scalars. */
#ifndef MMK_TESTS_SCALARS_H
#define MMK_TESTS_SCALARS_H

#include "base/scalar.h"

#include "support.h"

/* The symmetry of a matrix that equals its conjugate transpose. */
#define SELF_ADJOINT (SCALAR_PARTS == 2 ? SYMMETRY_HERMITIAN : SYMMETRY_SYMMETRIC)

static inline scalar *scalars_of(fixture *t, int n, const number *x)
{
    scalar *y = ZEROS(t, n, scalar);
    for (int i = 0; i < n; i++)
        y[i] = (scalar)x[i];
    return y;
}

static inline number *numbers_of(fixture *t, int n, const scalar *x)
{
    number *y = ZEROS(t, n, number);
    for (int i = 0; i < n; i++)
        y[i] = x[i];
    return y;
}

static inline scalar *random_scalars(fixture *t, int n)
{
    scalar *x = ZEROS(t, n, scalar);
    for (int i = 0; i < n; i++)
        x[i] = (scalar)random_number(t, SCALAR_FIELD);
    return x;
}

static inline scalar *copy_scalars(fixture *t, int n, const scalar *x)
{
    return memcpy(ZEROS(t, n, scalar), x, (size_t)n * sizeof *x);
}

static inline bool same_scalars(int n, const scalar *x, const scalar *y)
{
    return memcmp((const void *)x, (const void *)y, (size_t)n * sizeof *x) == 0;
}

static inline double scalar_error(fixture *t, int n, const scalar *x, const number *truth)
{
    return relative_error(n, numbers_of(t, n, x), truth);
}

#endif
