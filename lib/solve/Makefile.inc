plain_sources += \
    lib/solve/attempts.c lib/solve/attempts.h \
    lib/solve/method.c \
    lib/solve/partners.h \
    lib/solve/record.c \
    lib/solve/report.c lib/solve/report.h \
    lib/solve/solve.c lib/solve/solve.h \
    lib/solve/solver.c \
    lib/solve/spectrum.c lib/solve/spectrum.h \
    lib/solve/system.c lib/solve/system.h
scalar_sources += \
    lib/solve/columns.c lib/solve/driver.h lib/solve/iterate.c lib/solve/look.c lib/solve/run.c \
    lib/solve/weights.c \
    lib/solve/eigen_dense.c lib/solve/eigen_dense.h lib/solve/lapack.h \
    lib/solve/eigen_operator.c lib/solve/eigen_operator.h \
    lib/solve/spectrum_all.c lib/solve/spectrum_ritz.c
