/* The registry of model problems. Each problem's file begins with its PDE and its stencil. */
#ifndef MMK_GEN_GENERATE_H
#define MMK_GEN_GENERATE_H

#include "gen/problem.h"

extern const model_problem poisson_problem, helmholtz_problem, parbilu1_problem, parbilu2_problem,
    meshfree_problem, oseen_problem, stokes_problem, elasticity_problem;
extern const model_problem *const model_problems[]; /* ends with NULL */

/* Look a problem up by its name. An unknown name is MMK_BAD_USAGE, with a likely spelling. */
mmk_status model_problem_find(mmk_context *ctx, const char *name, const model_problem **problem);

#endif
