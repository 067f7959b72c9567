plain_sources += \
    lib/order/criterion.c lib/order/criterion.h \
    lib/order/cuthill_mckee.c \
    lib/order/minimum_degree.c \
    lib/order/obgp.c lib/order/obgp.h \
    lib/order/pablo.c lib/order/pablo.h \
    lib/order/pablo_options.c lib/order/pablo_options.h \
    lib/order/partition.c lib/order/partition.h \
    lib/order/reorder.h \
    lib/order/xpablo.c
