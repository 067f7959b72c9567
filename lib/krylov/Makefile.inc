scalar_sources += \
    lib/krylov/arnoldi.c lib/krylov/arnoldi.h \
    lib/krylov/bicgstab.c lib/krylov/cg.c lib/krylov/gmres.c \
    lib/krylov/krylov.c lib/krylov/krylov.h lib/krylov/kinds.h \
    lib/krylov/minres.c lib/krylov/richardson.c
