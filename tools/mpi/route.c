#include "route.h"

PetscSF route_new(mmk_index held, mmk_offset count, const mmk_index *places)
{
    PetscLayout layout;
    PetscSF route;
    PetscInt leaves, *wide = toolkit_indices(count, places);
    PetscIntCast(count, &leaves);
    PetscLayoutCreateFromSizes(PETSC_COMM_WORLD, held, PETSC_DETERMINE, 1, &layout);
    PetscSFCreate(PETSC_COMM_WORLD, &route);
    PetscSFSetGraphLayout(route, layout, leaves, NULL, PETSC_OWN_POINTER, wide);
    PetscLayoutDestroy(&layout);
    PetscFree(wide);
    return route;
}

static MPI_Datatype item_type(mmk_field field)
{
    return (MPI_Datatype[]){MPI_INT, MPI_DOUBLE, MPIU_SCALAR}[field];
}

void route_fetch(PetscSF route, mmk_field field, const void *held, void *wanted)
{
    PetscSFBcastBegin(route, item_type(field), held, wanted, MPI_REPLACE);
    PetscSFBcastEnd(route, item_type(field), held, wanted, MPI_REPLACE);
}

void route_store(PetscSF route, mmk_field field, const void *wanted, void *held)
{
    PetscSFReduceBegin(route, item_type(field), wanted, held, MPI_REPLACE);
    PetscSFReduceEnd(route, item_type(field), wanted, held, MPI_REPLACE);
}

void route_look_up(mmk_index held, const mmk_index *list, mmk_offset count, mmk_index *places)
{
    PetscSF route = route_new(held, count, places);
    route_fetch(route, MMK_INTEGER, list, places);
    PetscSFDestroy(&route);
}
