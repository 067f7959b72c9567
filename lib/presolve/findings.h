/* What presolve finds out about a matrix. */
#ifndef MMK_PRESOLVE_FINDINGS_H
#define MMK_PRESOLVE_FINDINGS_H

#include "sparse/matrix.h"

/* What an unknown is, with the row of the same number. The values are stored in streams. */
typedef enum {
    ROLE_KEPT = 0,
    ROLE_FIXED = 1,      /* its row has nothing but its diagonal entry */
    ROLE_PENALTY = 2,    /* its diagonal entry is so large that it might as well have */
    ROLE_EMPTY = 3,      /* its row and its column are zero */
    ROLE_MULTIPLIER = 4, /* its row prescribes one other unknown, and its column is in that row */
    ROLE_PRESCRIBED = 5, /* that other unknown */
    ROLE_BORDER = 6,     /* one of a few whose rows or columns are dense, or are constraints */
    ROLES
} unknown_role;

/* Whether the unknown leaves the system. The border is set aside later, and only for some methods.
 */
static inline bool is_eliminated(unsigned char role)
{
    return role != ROLE_KEPT && role != ROLE_BORDER;
}

typedef struct {
    unsigned char *role; /* an unknown_role for each unknown */
    bool *negated;       /* the rows whose signs are to be flipped, or NULL for none */
    mmk_index count[ROLES], negated_rows;
    bool eliminates; /* it pays to form the reduced matrix */

    /* Of the reduced matrix if so, and otherwise of A. The counts leave out the border. */
    symmetry_kind symmetry;
    bool positive_diagonal;       /* border and all */
    mmk_index zero_diagonals;     /* those that are zero, or negligible in their rows */
    mmk_index negative_diagonals; /* the others whose real part is not positive */
} presolve_findings;

/* Whether the symmetry that was found is A^H = A. */
static inline bool findings_are_hermitian(const presolve_findings *f, mmk_field field)
{
    return f->symmetry == (field == MMK_REAL ? SYMMETRY_SYMMETRIC : SYMMETRY_HERMITIAN);
}

#endif
