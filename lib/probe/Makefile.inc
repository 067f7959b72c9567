plain_sources += \
    lib/probe/command.c lib/probe/command.h \
    lib/probe/fields.c lib/probe/fields.h \
    lib/probe/pattern.c lib/probe/pattern.h \
    lib/probe/plan.c lib/probe/plan.h
scalar_sources += \
    lib/probe/probe.c lib/probe/probe.h
