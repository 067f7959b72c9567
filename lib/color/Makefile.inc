plain_sources += \
    lib/color/blocks.c lib/color/blocks.h \
    lib/color/color.c lib/color/color.h \
    lib/color/greedy.c lib/color/greedy.h
