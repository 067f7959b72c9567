/* The Krylov methods by name, for code that is compiled once. */
#ifndef MMK_KRYLOV_KINDS_H
#define MMK_KRYLOV_KINDS_H

#define KRYLOV_NAMES "gmres|fgmres|cg|minres|bicgstab|richardson"

typedef enum {
    KRYLOV_GMRES,
    KRYLOV_FGMRES,
    KRYLOV_CG,
    KRYLOV_MINRES,
    KRYLOV_BICGSTAB,
    KRYLOV_RICHARDSON
} krylov_kind;

static inline const char *krylov_name(krylov_kind kind)
{
    return (const char *[]){"gmres", "fgmres", "cg", "minres", "bicgstab", "richardson"}[kind];
}

#endif
