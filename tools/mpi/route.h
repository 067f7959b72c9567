/* Reaching into a list whose items are spread over the ranks, in order. */
#ifndef MMK_TOOLS_MPI_ROUTE_H
#define MMK_TOOLS_MPI_ROUTE_H

#include <petscsf.h>

#include "toolkit.h"

/* This rank has `held` items of the list, and wants those at the `count` places given. */
PetscSF route_new(mmk_index held, mmk_offset count, const mmk_index *places);
/* wanted := the items at those places; or the other way, where no place is wanted twice. */
void route_fetch(PetscSF route, mmk_field field, const void *held, void *wanted);
void route_store(PetscSF route, mmk_field field, const void *wanted, void *held);

/* Replace each of `places` by the integer that the list has there. */
void route_look_up(mmk_index held, const mmk_index *list, mmk_offset count, mmk_index *places);

#endif
