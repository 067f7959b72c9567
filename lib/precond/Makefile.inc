plain_sources += \
    lib/precond/costs.c lib/precond/costs.h \
    lib/precond/filters.c lib/precond/filters.h \
    lib/precond/frame.c lib/precond/frame.h \
    lib/precond/grid.h \
    lib/precond/planner.c lib/precond/planner.h \
    lib/precond/policy.c lib/precond/policy.h \
    lib/precond/precond.c lib/precond/precond.h \
    lib/precond/precondition.c lib/precond/precondition.h \
    lib/precond/probing.c lib/precond/probing.h lib/precond/probing_options.c \
    lib/precond/registry.c \
    lib/precond/spec.c lib/precond/spec.h lib/precond/spec_complete.c \
    lib/precond/store.c lib/precond/store.h \
    lib/precond/traits.c lib/precond/traits.h
scalar_sources += \
    lib/precond/additive.c \
    lib/precond/amg.c lib/precond/amg.h lib/precond/amg_store.c \
    lib/precond/apply.c lib/precond/apply.h \
    lib/precond/auto.c \
    lib/precond/commutator.c lib/precond/commutator.h \
    lib/precond/damping.c lib/precond/damping.h \
    lib/precond/direct.c \
    lib/precond/factors.c lib/precond/factors.h \
    lib/precond/gmslr.c \
    lib/precond/groups.c lib/precond/groups.h lib/precond/groups_store.c \
    lib/precond/hierarchy.c lib/precond/hierarchy.h \
    lib/precond/ilu.c \
    lib/precond/incomplete.c lib/precond/incomplete.h \
    lib/precond/jacobi.c \
    lib/precond/none.c \
    lib/precond/operators.c lib/precond/operators.h \
    lib/precond/parbilu.c \
    lib/precond/paric.c \
    lib/precond/saddle.c \
    lib/precond/schwarz.c lib/precond/schwarz.h lib/precond/schwarz_coarse.c \
    lib/precond/smlr.c \
    lib/precond/subdomains.c \
    lib/precond/sweep.c
