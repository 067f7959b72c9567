/* The scalar type of a source that is compiled twice. TYPED(f) is f_real or f_complex; a header
 * hides that with "#define f TYPED(f)", and code compiled once picks a twin by the field. */
#ifndef MMK_BASE_SCALAR_H
#define MMK_BASE_SCALAR_H

#include <complex.h>
#include <math.h>

#include "mmkit.h"

#ifdef MMK_COMPLEX_SCALAR

typedef double complex scalar;
typedef long double complex long_scalar;
#define SCALAR_FIELD MMK_COMPLEX
#define SCALAR_PARTS 2 /* doubles in a scalar */
#define TYPED(name) name##_complex

static inline scalar conjugate(scalar x)
{
    return conj(x);
}

/* cabs() is slow for its care about overflow and underflow, so it serves only near them. */
static inline double magnitude(scalar x)
{
    double square = creal(x) * creal(x) + cimag(x) * cimag(x);
    return square > 1e-290 && square < 1e290 ? sqrt(square) : cabs(x);
}

/* Cheaper, and at most sqrt(2) times too large. */
static inline double rough_magnitude(scalar x)
{
    return fabs(creal(x)) + fabs(cimag(x));
}

static inline double real_part(scalar x)
{
    return creal(x);
}

#else

typedef double scalar;
typedef long double long_scalar;
#define SCALAR_FIELD MMK_REAL
#define SCALAR_PARTS 1
#define TYPED(name) name##_real

static inline scalar conjugate(scalar x)
{
    return x;
}

static inline double magnitude(scalar x)
{
    return fabs(x);
}

static inline double rough_magnitude(scalar x)
{
    return fabs(x);
}

static inline double real_part(scalar x)
{
    return x;
}

#endif
#endif
