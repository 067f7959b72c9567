/* The Krylov methods by name, and how a run of one ends, for code that is compiled once. */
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

typedef enum {
    RUN_STOPPED,      /* by the monitor */
    RUN_RESTART,      /* a cycle is over, or a recurrence needs a fresh start */
    RUN_SINGULAR,     /* A M^-1 maps some vector to nothing */
    RUN_INDEFINITE_A, /* for CG */
    RUN_INDEFINITE_M, /* for CG and MINRES */
    RUN_NOT_FINITE,
    RUN_OUT_OF_MEMORY
} run_outcome;

#endif
