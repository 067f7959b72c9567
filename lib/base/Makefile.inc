plain_sources += \
    lib/base/context.c lib/base/context.h \
    lib/base/json.c lib/base/json.h \
    lib/base/machine.c lib/base/machine.h \
    lib/base/memory.c lib/base/memory.h \
    lib/base/number.cc lib/base/number.h \
    lib/base/options.c lib/base/options.h \
    lib/base/random.h \
    lib/base/scalar.h \
    lib/base/simd.h \
    lib/base/text.c lib/base/text.h \
    lib/base/threads.c lib/base/threads.h \
    lib/base/unicode.c lib/base/unicode.h
