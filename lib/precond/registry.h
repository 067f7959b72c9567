/* The table of all methods. */
#ifndef MMK_PRECOND_REGISTRY_H
#define MMK_PRECOND_REGISTRY_H

#include "precond/method.h"

/* Each row holds a method for real numbers and its twin for complex ones. The last row is NULL. */
extern const precond_method *const method_registry[][2];

/* The row of the method whose name is the first `length` bytes of `name`, or NULL. */
const precond_method *const *method_find(const char *name, size_t length);

/* What builds and loads a spec that has presolve=yes, around the spec's own method. */
extern const precond_method *const presolve_methods[2];

#endif
