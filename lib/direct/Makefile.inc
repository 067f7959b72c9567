plain_sources += \
    lib/direct/allocator.c lib/direct/allocator.h \
    lib/direct/balance.c lib/direct/balance.h
scalar_sources += \
    lib/direct/backend.h \
    lib/direct/backend_cholmod.c \
    lib/direct/backend_klu.c \
    lib/direct/backend_umfpack.c \
    lib/direct/certify.c lib/direct/certify.h \
    lib/direct/choice.c lib/direct/choice.h \
    lib/direct/direct.c lib/direct/direct.h \
    lib/direct/forecast.h \
    lib/direct/multifrontal.c lib/direct/multifrontal.h \
    lib/direct/native.h \
    lib/direct/survey.c lib/direct/survey.h \
    lib/direct/trial.c lib/direct/trial.h
