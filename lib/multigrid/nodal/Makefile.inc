plain_sources += \
    lib/multigrid/nodal/adaptive.c lib/multigrid/nodal/adaptive.h \
    lib/multigrid/nodal/block_galerkin.c \
    lib/multigrid/nodal/block_matrix.c lib/multigrid/nodal/block_matrix.h \
    lib/multigrid/nodal/block_prolongation.c lib/multigrid/nodal/block_prolongation.h \
    lib/multigrid/nodal/block_smoother.c lib/multigrid/nodal/block_smoother.h \
    lib/multigrid/nodal/by_nodes.c lib/multigrid/nodal/by_nodes.h \
    lib/multigrid/nodal/kernels.h \
    lib/multigrid/nodal/near_null.c \
    lib/multigrid/nodal/nodal.c lib/multigrid/nodal/nodal.h \
    lib/multigrid/nodal/packed.c lib/multigrid/nodal/packed.h \
    lib/multigrid/nodal/tentative.c lib/multigrid/nodal/tentative.h
