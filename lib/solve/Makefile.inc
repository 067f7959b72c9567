plain_sources += \
    lib/solve/report.c lib/solve/report.h \
    lib/solve/solve.c lib/solve/solve.h \
    lib/solve/system.c lib/solve/system.h
scalar_sources += \
    lib/solve/driver.h lib/solve/iterate.c lib/solve/look.c lib/solve/run.c
