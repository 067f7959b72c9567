/* The keys of the method saddle, and what it expects to cost with them. */
#ifndef MMK_PRECOND_SADDLE_SADDLE_ESTIMATE_H
#define MMK_PRECOND_SADDLE_SADDLE_ESTIMATE_H

#include "precond/method.h"

/* The choices of the options `form` and `approximation`, in order. */
enum { RELATED, DIAGONAL, TRIANGULAR };
enum { SPARSE, COMMUTATOR, LUMPED, AUGMENTED };

typedef struct {
    int form, approximation, split, power, max_row;
} saddle_options;

/* The spec must name a splitting that has an estimate of its own. */
cost_estimate saddle_estimate(const spec *s, const evidence *e);

#endif
