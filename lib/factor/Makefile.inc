plain_sources += \
    lib/factor/allocator.c lib/factor/allocator.h \
    lib/factor/blas.c lib/factor/blas.h \
    lib/factor/index_set.h \
    lib/factor/row_queue.c lib/factor/row_queue.h \
    lib/factor/strands.h
scalar_sources += \
    lib/factor/backend.h \
    lib/factor/backend_cholmod.c lib/factor/backend_klu.c lib/factor/backend_umfpack.c \
    lib/factor/bilu.c lib/factor/bilu.h lib/factor/bilu_solve.c \
    lib/factor/dense.c lib/factor/dense.h \
    lib/factor/diagonals.c lib/factor/diagonals.h \
    lib/factor/elimination.h \
    lib/factor/exact.c lib/factor/exact.h lib/factor/exact_choice.c lib/factor/exact_choice.h \
    lib/factor/incomplete.c lib/factor/incomplete.h \
    lib/factor/line.c lib/factor/line.h lib/factor/line_solve.c \
    lib/factor/lu.c lib/factor/lu.h \
    lib/factor/row_finish.c lib/factor/row_fixed.c lib/factor/row_level.c lib/factor/row_threshold.c \
    lib/factor/row_store.c lib/factor/row_store.h \
    lib/factor/row_update.c lib/factor/row_update.h \
    lib/factor/schedule.c lib/factor/schedule.h \
    lib/factor/stages.c lib/factor/stages.h \
    lib/factor/triangle.c lib/factor/triangle.h lib/factor/triangle_solve.c
