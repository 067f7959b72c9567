plain_sources += \
    lib/gen/generate.c lib/gen/generate.h \
    lib/gen/grid.c lib/gen/grid.h \
    lib/gen/poisson.c
