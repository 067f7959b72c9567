/* The driven cavity on [-1, 1]^2, with n cells a side, assembled a row at a time. The unknowns are
 * the x velocities, the y velocities and the pressures, each with x running fastest. */
#ifndef MMK_GEN_CAVITY_H
#define MMK_GEN_CAVITY_H

#include <float.h>

#include "sparse/matrix.h"

typedef enum { WIND_RECIRCULATING, WIND_UNIT, WIND_NONE } wind_kind;

typedef struct {
    int n;
    wind_kind wind;
    double viscosity, beta;
    mmk_index primal; /* the number of velocities */
    matrix *a;        /* the columns past its last are left out */
    double *b;
    mmk_index row; /* the one being written */
    mmk_offset entries;
} cavity;

/* Each fills `a` and `b`, which have room for so many entries in each row. */
enum { ELEMENT_ROW_ENTRIES = 13, STAGGERED_ROW_ENTRIES = 7 };
void cavity_elements(cavity *c);
void cavity_staggered(cavity *c);

/* A coefficient of the momentum equation. Both parts are whole multiples of units that the scheme
 * chooses, so they add up exactly. They stay below 100 n^3, and n below 26,000. */
typedef struct {
    int64_t diffusion, convection;
} coefficient;

/* The value, or 0 where the two parts cancel to within their own rounding. */
static inline double coefficient_value(coefficient k, double diffusion_unit, double convection_unit)
{
    double diffusion = (double)k.diffusion * diffusion_unit;
    double sum = diffusion + (double)k.convection * convection_unit;
    return fabs(sum) <= 4 * DBL_EPSILON * fabs(diffusion) ? 0 : sum;
}

static inline mmk_index cavity_pressure(const cavity *c, int i, int j)
{
    return c->primal + j * c->n + i;
}

/* Append to the current row, columns ascending. Zeros are not stored. */
static inline void cavity_put(cavity *c, mmk_index column, double value)
{
    if (value == 0 || column >= c->a->cols)
        return;
    c->a->index[c->entries] = column;
    ((double *)c->a->value)[c->entries++] = value;
}

static inline void cavity_end_row(cavity *c, double rhs)
{
    if (c->b)
        c->b[c->row] = rhs;
    c->a->start[++c->row] = c->entries;
}

#endif
