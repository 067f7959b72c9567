plain_sources += \
    lib/auto/candidates.c lib/auto/candidates.h \
    lib/auto/choose.c lib/auto/choose.h \
    lib/auto/evidence.c lib/auto/evidence.h \
    lib/auto/planner.c lib/auto/planner.h
scalar_sources += \
    lib/auto/auto.c
