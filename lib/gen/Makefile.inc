plain_sources += \
    lib/gen/generate.c lib/gen/generate.h \
    lib/gen/poisson.c
