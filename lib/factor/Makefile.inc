plain_sources += \
    lib/factor/blas.c lib/factor/blas.h
scalar_sources += \
    lib/factor/backend.h \
    lib/factor/backend_cholmod.c lib/factor/backend_klu.c lib/factor/backend_umfpack.c \
    lib/factor/exact.c lib/factor/exact.h \
    lib/factor/lu.c lib/factor/lu.h \
    lib/factor/triangle.c lib/factor/triangle.h
