/* Every preconditioner. To add one, write its file and give it a row here. */
#include "precond/registry.h"

#include <string.h>

#define METHODS(ROW)                                                                               \
    ROW(none)                                                                                      \
    ROW(jacobi)                                                                                    \
    ROW(direct)                                                                                    \
    ROW(band)                                                                                      \
    ROW(ilu)                                                                                       \
    ROW(ic)                                                                                        \
    ROW(ilut)                                                                                      \
    ROW(ilutp)                                                                                     \
    ROW(ict)                                                                                       \
    ROW(block_jacobi)                                                                              \
    ROW(block_gs)                                                                                  \
    ROW(schwarz)                                                                                   \
    ROW(parbilu)                                                                                   \
    ROW(paric)                                                                                     \
    ROW(invp)                                                                                      \
    ROW(gmslr)                                                                                     \
    ROW(mslr)                                                                                      \
    ROW(smlr)                                                                                      \
    ROW(saddle)                                                                                    \
    ROW(amg)                                                                                       \
    ROW(auto)

#define DECLARE(name) extern const precond_method name##_method_real, name##_method_complex;
METHODS(DECLARE)

DECLARE(presolve)

#define TWINS(name) {&name##_method_real, &name##_method_complex},
const precond_method *const method_registry[][2] = {METHODS(TWINS){NULL, NULL}};
const precond_method *const presolve_methods[2] = {&presolve_method_real, &presolve_method_complex};

const precond_method *const *method_find(const char *name, size_t length)
{
    for (int k = 0; method_registry[k][0]; k++) {
        const char *candidate = method_registry[k][0]->name;
        if (strlen(candidate) == length && strncmp(candidate, name, length) == 0)
            return method_registry[k];
    }
    return NULL;
}
