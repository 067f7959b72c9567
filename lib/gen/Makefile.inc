plain_sources += \
    lib/gen/cavity.h lib/gen/cavity_elements.c lib/gen/cavity_staggered.c \
    lib/gen/cloud.c lib/gen/cloud.h \
    lib/gen/elasticity.c \
    lib/gen/flow.c \
    lib/gen/generate.c lib/gen/generate.h \
    lib/gen/grid.c lib/gen/grid.h \
    lib/gen/helmholtz.c \
    lib/gen/meshfree.c \
    lib/gen/meshfree_stencil.c lib/gen/meshfree_stencil.h \
    lib/gen/parbilu.c \
    lib/gen/poisson.c \
    lib/gen/problem.c lib/gen/problem.h \
    lib/gen/series.h
