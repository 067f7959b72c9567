plain_sources += \
    lib/presolve/border_search.c lib/presolve/border_search.h \
    lib/presolve/extent.c lib/presolve/extent.h \
    lib/presolve/findings.h \
    lib/presolve/irregular_nodes.c lib/presolve/irregular_nodes.h \
    lib/presolve/node_layout.h \
    lib/presolve/nodes.c lib/presolve/nodes.h \
    lib/presolve/numbering.h \
    lib/presolve/origin.h \
    lib/presolve/presolve.c lib/presolve/presolve.h \
    lib/presolve/reduce.c lib/presolve/reduce.h \
    lib/presolve/signs.c lib/presolve/signs.h \
    lib/presolve/summary.c lib/presolve/summary.h \
    lib/presolve/traits.c lib/presolve/traits.h
