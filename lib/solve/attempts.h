/* Solving under `auto`: one method after another, each going on from the best iterate so far. */
#ifndef MMK_SOLVE_ATTEMPTS_H
#define MMK_SOLVE_ATTEMPTS_H

#include "solve/system.h"

enum { LONGEST_ATTEMPT = 10000 }; /* steps */

/* Fills in the result's columns and attempts. A solve that does not converge is no failure here. */
mmk_status solve_by_attempts(mmk_context *ctx, const spec *wanted, linear_system *sys,
                             solve_result *result);

#endif
