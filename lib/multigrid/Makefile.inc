scalar_sources += \
    lib/multigrid/aggregate.c lib/multigrid/aggregate.h \
    lib/multigrid/coarsest.c lib/multigrid/coarsest.h \
    lib/multigrid/cycle.c \
    lib/multigrid/levels.c \
    lib/multigrid/multigrid.h \
    lib/multigrid/prepare.c lib/multigrid/prepare.h \
    lib/multigrid/smoother.c lib/multigrid/smoother.h \
    lib/multigrid/sweeps.c \
    lib/multigrid/transfer.c lib/multigrid/transfer.h
