plain_sources += \
    lib/multigrid/row_blocks.c lib/multigrid/row_blocks.h
scalar_sources += \
    lib/multigrid/aggregate.c lib/multigrid/aggregate.h \
    lib/multigrid/coarsest.c lib/multigrid/coarsest.h \
    lib/multigrid/cycle.c lib/multigrid/cycle.h \
    lib/multigrid/galerkin.c lib/multigrid/galerkin.h \
    lib/multigrid/multigrid.c lib/multigrid/multigrid.h \
    lib/multigrid/prepare.c lib/multigrid/prepare.h \
    lib/multigrid/prolongation.c lib/multigrid/prolongation.h \
    lib/multigrid/restriction.c lib/multigrid/restriction.h \
    lib/multigrid/smoother.c lib/multigrid/smoother.h \
    lib/multigrid/strength.h \
    lib/multigrid/sweeps.c lib/multigrid/sweeps.h
