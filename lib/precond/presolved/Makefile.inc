plain_sources += \
    lib/precond/presolved/wrapper.c lib/precond/presolved/wrapper.h
scalar_sources += \
    lib/precond/presolved/border.c lib/precond/presolved/border.h \
    lib/precond/presolved/presolved.c
