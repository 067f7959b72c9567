plain_sources += \
    lib/precond/amg_nodal.c lib/precond/amg_nodal.h \
    lib/precond/filters.c lib/precond/filters.h \
    lib/precond/forecast.c lib/precond/forecast.h \
    lib/precond/method.h \
    lib/precond/precond.c lib/precond/precond.h \
    lib/precond/precondition.c lib/precond/precondition.h \
    lib/precond/registry.c lib/precond/registry.h \
    lib/precond/spec.c lib/precond/spec.h \
    lib/precond/spec_complete.c \
    lib/precond/store.c lib/precond/store.h \
    lib/precond/variable_map.c lib/precond/variable_map.h
scalar_sources += \
    lib/precond/amg.c lib/precond/amg.h \
    lib/precond/amg_store.c lib/precond/amg_store.h \
    lib/precond/apply.c lib/precond/apply.h \
    lib/precond/direct.c \
    lib/precond/factors.c lib/precond/factors.h \
    lib/precond/jacobi.c \
    lib/precond/none.c
